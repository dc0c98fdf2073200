"""What measured signal adds to the radio model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from relay_coord.geometry import Point


@dataclass(frozen=True)
class UnmappedWall:
    """A loss that lies somewhere across the line from `start` to `end`."""

    start: Point
    end: Point
    decibels: float
    right: float
    left: float
    """How far it is taken to reach to each side of that line."""
    seen_by: tuple[str, str]
    """The link whose readings last showed it."""

    def overlap(self, a: Any, b: Any, trim: float = 0.0) -> tuple[Any, Any, Any, Any]:
        """Return whether a link passes through, from and to which metre, and how far to the left.

        `trim` is the share of the length that is left out at each end.
        """
        length = abs(self.end - self.start)
        a, b = ((point - self.start) * length / (self.end - self.start) for point in (a, b))
        first = np.maximum(np.minimum(a.real, b.real), trim * length)
        last = np.minimum(np.maximum(a.real, b.real), (1 - trim) * length)
        run = np.where(a.real == b.real, 1.0, (b - a).real)
        side = a.imag + (b - a).imag * ((first + last) / 2 - a.real) / run
        return (first < last) & (-self.right <= side) & (side <= self.left), first, last, side

    def loss(self, a: Any, b: Any) -> Any:
        """Take the wall to fill the middle third, so each measurement leaves a third to search."""
        return self.decibels * self.overlap(a, b, trim=1 / 3)[0]


@dataclass(frozen=True)
class Corrections:
    offset: float = 0.0
    """The dB that every link loses beyond the model. It changes margins, but no place."""
    walls: tuple[UnmappedWall, ...] = ()

    def local_loss(self, a: Any, b: Any) -> Any:
        return sum((wall.loss(a, b) for wall in self.walls), 0.0)
