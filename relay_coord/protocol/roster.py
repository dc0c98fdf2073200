"""Who holds which post of the chain, and what a relay says of its battery."""

from dataclasses import dataclass
from typing import NamedTuple

from relay_coord.protocol.errors import BadMessage


@dataclass(frozen=True)
class Roster:
    """A post is named after the relay that holds it in the scenario. The others are off duty.

    Relays repeat the roster in their beacons, so it outlives the planner.
    """

    turn: int
    """Every change adds one. Of two rosters the higher is the later."""
    holders: tuple[str | None, ...]
    """Of each post, in the scenario's order. None leaves it vacant."""
    withdrawn: tuple[str, ...] = ()
    """Taken out of service by the operator."""
    is_recalled: bool = False
    """The operator has called the fleet home. The holders get their posts back afterwards."""
    is_recharging: bool = False
    """The same, because nobody was left to relieve them."""
    hand_overs: int = 0

    @property
    def on_duty(self) -> tuple[str, ...]:
        is_home = self.is_recalled or self.is_recharging
        return () if is_home else tuple(name for name in self.holders if name)


@dataclass(frozen=True, slots=True)
class Charge:
    level: float
    """From 0 to 1."""
    drain: float = 1.0
    """The measured drain, over the scenario's."""
    is_docked: bool = False


HOME, RESUME = "home", "resume"


class Order(NamedTuple):
    """The operator's, about one relay or the whole fleet. It travels as `home` or `home relay2`."""

    verb: str
    relay: str | None = None

    def __str__(self) -> str:
        return " ".join(filter(None, self))

    @classmethod
    def read(cls, text: str) -> "Order":
        verb, *relays = text[:200].split() or [""]
        if verb not in (HOME, RESUME) or len(relays) > 1:
            raise BadMessage("malformed")
        return cls(verb, *relays)
