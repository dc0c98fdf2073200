"""The geometry of a geofence: any simple polygon, in either winding."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from relay_coord.geometry import Point, cross, dot, nearest_on, unit, xy

Edge = tuple[Point, Point]


class Fence:
    def __init__(self, corners: Sequence[Point]) -> None:
        """A corner given twice running, as when the last repeats the first, counts once."""
        ring = zip(corners, [*corners[1:], corners[0]], strict=True)
        self.edges = [(a, b) for a, b in ring if a != b]
        self.area = sum(cross(a - corners[0], b - corners[0]) for a, b in self.edges) / 2
        """Negative if the corners run clockwise."""

    def contains(self, point: Point) -> bool:
        inside = False
        for a, b in self.edges:
            if (a.imag > point.imag) != (b.imag > point.imag):
                inside ^= (cross(b - a, point - a) > 0) == (b.imag > a.imag)
        return inside

    def bearings(self, point: Point) -> Iterator[tuple[float, Point]]:
        """Yield the distance and direction to each edge. On an edge, the direction is outward."""
        for a, b in self.edges:
            offset = nearest_on(a, b, point) - point
            if abs(offset) > 1e-9:
                yield abs(offset), unit(offset)
            else:
                yield 0.0, unit(b - a) * (-1j if self.area > 0 else 1j)

    def depth(self, point: Point) -> float:
        """Return the distance to the fence, negative outside."""
        distance = min(distance for distance, _ in self.bearings(point))
        return distance if self.contains(point) else -distance

    def depths(self, points: np.ndarray) -> np.ndarray:
        """Return `depth` for each of an array of points."""
        nearest, is_inside = np.full(points.shape, np.inf), np.zeros(points.shape, bool)
        for a, b in self.edges:
            local = (points - a) * unit(b - a).conjugate()  # along the edge, and to its left
            np.minimum(nearest, abs(local - local.real.clip(0, abs(b - a))), out=nearest)
            is_level = (a.imag > points.imag) != (b.imag > points.imag)
            is_inside ^= is_level & ((local.imag > 0) == (b.imag > a.imag))
        return np.where(is_inside, nearest, -nearest)

    @property
    def bounds(self) -> tuple[Point, Point]:
        """The lower left and upper right corners of the box round the fence."""
        xs, ys = zip(*(xy(a) for a, _ in self.edges), strict=True)
        return complex(min(xs), min(ys)), complex(max(xs), max(ys))

    def crosses(self, a: Point, b: Point) -> bool:
        """Tell whether the line from a to b meets the fence."""
        return a != b and any(_straddles(e, (a, b)) and _straddles((a, b), e) for e in self.edges)

    def crossing(self) -> tuple[Edge, Edge] | None:
        """Return two edges that meet although they are not neighbours, if there are any."""
        last = len(self.edges) - 1
        for (i, one), (j, other) in combinations(enumerate(self.edges), 2):
            if j - i not in (1, last) and _straddles(one, other) and _straddles(other, one):
                return one, other
        return None


def _straddles(edge: Edge, other: Edge) -> bool:
    """Tell whether `other` reaches the line of `edge` or, lying on that line, the edge itself."""
    a, b = edge
    sides = [cross(b - a, end - a) for end in other]
    if any(sides):
        return min(sides) <= 0 <= max(sides)
    along = [dot(b - a, end - a) for end in other]
    return max(along) >= 0 and min(along) <= dot(b - a, b - a)
