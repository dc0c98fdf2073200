"""What measured signal adds to the radio model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from relay_coord.geometry import Point

Ends = frozenset[str]
"""The two names of a link."""


@dataclass(frozen=True)
class UnmappedWall:
    """A loss that lies somewhere across the line from `start` to `end`."""

    start: Point
    end: Point
    decibels: float
    right: float
    left: float
    """How far it is taken to reach to each side of that line."""

    def overlap(self, a: Any, b: Any, trim: float = 0.0) -> tuple[Any, Any, Any, Any]:
        """Return whether a link passes through, between which shares of the line, and its side.

        The side is in metres to the left. `trim` is the share that is left out at each end.
        """
        span = self.end - self.start
        a, b = (a - self.start) / span, (b - self.start) / span
        first = np.maximum(np.minimum(a.real, b.real), trim)
        last = np.minimum(np.maximum(a.real, b.real), 1 - trim)
        run = np.where(a.real == b.real, 1.0, (b - a).real)
        side = abs(span) * (a.imag + (b - a).imag * ((first + last) / 2 - a.real) / run)
        return (first < last) & (-self.right <= side) & (side <= self.left), first, last, side

    def loss(self, a: Any, b: Any) -> Any:
        """Take the wall to fill the middle third, so each measurement leaves a third to search."""
        return self.decibels * self.overlap(a, b, trim=1 / 3)[0]


@dataclass(frozen=True)
class Corrections:
    offset: float = 0.0
    """The dB that every link loses beyond the model. It changes margins, but no place."""
    links: tuple[tuple[Ends, float], ...] = ()
    """The dB lost between two radios wherever they are, as with a bad antenna."""
    walls: tuple[UnmappedWall, ...] = ()

    @property
    def moves_places(self) -> bool:
        return bool(self.links or self.walls)

    def link_loss(self, a: str, b: str) -> float:
        return sum(decibels for ends, decibels in self.links if ends == {a, b})

    def local_loss(self, a: Any, b: Any) -> Any:
        return sum((wall.loss(a, b) for wall in self.walls), 0.0)
