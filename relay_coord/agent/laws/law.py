"""The base class of a relay's control laws, which is itself the law without rounds."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from relay_coord.geometry import Point
from relay_coord.protocol.gains import Gains

Values = tuple[Point, ...]
Heard = Mapping[str, Values]
Rounds = Generator[Values, Heard, Point]
"""A step: it yields what to send, is handed what the peers sent, and returns the move.

A peer that missed the deadline is absent from what it is handed.
"""

G = TypeVar("G", bound=Gains)


@dataclass(frozen=True, slots=True)
class Opening:
    """What a peer sent along with its position."""

    values: Values
    age: int
    """In steps; 0 if it was sent in this one."""


@dataclass(frozen=True, slots=True)
class View:
    """What a relay knows once positions have been exchanged."""

    here: Point
    positions: Mapping[str, Point]
    lag: int
    """The age, in steps, of the oldest position."""
    openings: Mapping[str, Opening]
    """The latest of each peer, unless it is STREAM_MAX_AGE steps old or more."""


class Law(Generic[G]):
    """u_i = Σ_j weight_j·(z_j − z_i), with no rounds. Other laws build on it."""

    def __init__(self, gains: G, name: str, peers: tuple[str, ...]) -> None:
        """`peers` are the relays among those that the gains name; the rest are bases."""
        self.gains = gains
        self.name = name
        self.peers = peers
        self.total_weight = sum(gains.weights.values())

    def opening(self) -> Values | None:
        """Return what to send along with the position, if this law sends anything then."""
        return None

    def expects(self, sender: str, values: Values) -> bool:
        return len(values) == 1

    def move(self, view: View) -> Point:
        """Return how far to move in this step, in metres."""
        return self.pull(view.here, view.positions)

    def step(self, view: View) -> Rounds:
        """Override this in place of `move` to exchange values with the peers first."""
        yield from ()
        return self.move(view)

    def fault(self) -> str:
        """Return what keeps the law from running, as words that follow the policy's name."""
        return ""

    def pull(self, here: Point, positions: Mapping[str, Point]) -> Point:
        return sum([w * (positions[name] - here) for name, w in self.gains.weights.items()], 0j)

    def imbalance(self, view: View) -> float:
        """Return the distance to the point at which the pulls cancel."""
        return abs(self.pull(view.here, view.positions)) / (self.total_weight or 1.0)
