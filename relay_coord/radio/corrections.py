"""What measured signal adds to the radio model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from relay_coord.geometry import Point

Ends = frozenset[str]
"""The two names of a link."""

NOISE = 2.0
"""dB."""

KEEP_CLEAR = 0.3
"""Metres between a place and an unmapped wall."""


@dataclass(frozen=True)
class UnmappedWall:
    """A loss that lies somewhere across the line from `start` to `end`."""

    start: Point
    end: Point
    decibels: float
    right: float
    left: float
    """How far it is taken to reach to each side of that line."""
    inside: tuple[Point, ...] = ()
    """Points that are known to lie in it."""

    def overlap(
        self, a: Any, b: Any, within: tuple[float, float] = (0, 1)
    ) -> tuple[Any, Any, Any, Any]:
        """Return whether a link passes through, between which shares of the line, and its side.

        The side is in metres to the left. Only the part `within` two shares counts.
        """
        span = self.end - self.start
        a, b = (a - self.start) / span, (b - self.start) / span
        first = np.maximum(np.minimum(a.real, b.real), within[0])
        last = np.minimum(np.maximum(a.real, b.real), within[1])
        run = np.where(a.real == b.real, 1.0, (b - a).real)
        side = abs(span) * (a.imag + (b - a).imag * ((first + last) / 2 - a.real) / run)
        return (first < last) & (-self.right <= side) & (side <= self.left), first, last, side

    def loss(self, a: Any, b: Any) -> Any:
        return self.decibels * self.overlap(a, b, self._assumed_extent())[0]

    def _assumed_extent(self) -> tuple[float, float]:
        """The middle third, or half way out from what is known: a measurement then narrows it."""
        shares = [((point - self.start) / (self.end - self.start)).real for point in self.inside]
        shares = [share for share in shares if 0 <= share <= 1]
        first, last = (min(shares) / 2, (max(shares) + 1) / 2) if shares else (1 / 3, 2 / 3)
        extra = KEEP_CLEAR / abs(self.end - self.start)
        return first - extra, last + extra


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

    def resembles(self, other: "Corrections") -> bool:
        """Tell whether the two differ only by the noise of the readings."""
        if (len(self.links), len(self.walls)) != (len(other.links), len(other.walls)):
            return False
        return all(
            a[0] == b[0] and abs(a[1] - b[1]) < NOISE
            for a, b in zip(self.links, other.links, strict=True)
        ) and all(
            abs(a.start - b.start) + abs(a.end - b.end) < KEEP_CLEAR
            and abs(a.decibels - b.decibels) < NOISE
            and (a.left, a.right, a.inside) == (b.left, b.right, b.inside)
            for a, b in zip(self.walls, other.walls, strict=True)
        )

    def link_loss(self, a: str, b: str) -> float:
        return sum(decibels for ends, decibels in self.links if ends == {a, b})

    def local_loss(self, a: Any, b: Any) -> Any:
        return sum((wall.loss(a, b) for wall in self.walls), 0.0)
