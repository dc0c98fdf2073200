"""A line through points in the plane, measured in metres along it."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate, pairwise

from relay_coord.geometry import Point, dot, unit


class Polyline:
    def __init__(self, points: Iterable[Point]) -> None:
        self.points = tuple(points)
        self.along = (0.0, *accumulate(abs(b - a) for a, b in pairwise(self.points)))
        """Metres from the first point to each."""
        self.length = self.along[-1]

    def at(self, metres: float) -> Point:
        """Return the point this far along, or the nearer end."""
        if not 0 < metres < self.length:
            return self.points[0 if metres <= 0 else -1]
        index = bisect_right(self.along, metres)
        start, end = self.points[index - 1 : index + 1]
        return start + unit(end - start) * (metres - self.along[index - 1])

    def project(self, point: Point) -> float:
        """Return how far along the nearest point of the line is."""
        nearest = (abs(point - self.points[0]), 0.0)
        for (a, b), before in zip(pairwise(self.points), self.along, strict=False):
            direction = unit(b - a)
            into = max(0.0, min(abs(b - a), dot(point - a, direction)))
            nearest = min(nearest, (abs(a + direction * into - point), before + into))
        return nearest[1]

    def beyond(self, metres: float) -> "Polyline":
        """Return what is left of the line after driving this far along it."""
        return Polyline((self.at(metres), *self.points[bisect_right(self.along, metres) :]))
