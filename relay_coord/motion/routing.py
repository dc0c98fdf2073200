"""The way round a part of the geofence that stands between a robot and where it is drawn to."""

from itertools import accumulate

from relay_coord.geometry import Point, cross, unit
from relay_coord.world.fence import Fence


class Router:
    def __init__(self, fence: Fence, margin: float) -> None:
        """Corners are passed at a distance of `berth`."""
        self._fence = fence
        self._along = [0.0, *accumulate(abs(b - a) for a, b in fence.edges)]
        inward = 1j if fence.area > 0 else -1j
        directions = [unit(b - a) for a, b in fence.edges]
        self._waypoints = [
            corner + margin * inward * unit(directions[index - 1] + directions[index])
            for index, (corner, _) in enumerate(fence.edges)
        ]

    def waypoint(self, position: Point, direction: Point, range_: float) -> Point | None:
        """Return where to head instead, if the point `range_` away lies across the fence."""
        hits = self._hits(position, direction)
        if len(hits) < 3 or not self._fence.contains(position):
            return None
        (out, edge, leaving), (back, last_edge, returning) = hits[:2]
        if range_ < (out + back) / 2:
            return None
        count, perimeter = len(self._waypoints), self._along[-1]
        if (returning - leaving) % perimeter < perimeter / 2:
            corners = [edge + 1 + step for step in range((last_edge - edge) % count)]
        else:
            corners = [edge - step for step in range((edge - last_edge) % count)]
        waypoint = self._waypoints[corners[0] % count]
        for corner in corners[1:]:
            further = self._waypoints[corner % count]
            in_the_way = self._hits(position, unit(further - position))
            if in_the_way and in_the_way[0][0] < abs(further - position):
                break
            waypoint = further
        return waypoint

    def _hits(self, origin: Point, direction: Point) -> list[tuple[float, int, float]]:
        """Return a ray's crossings, nearest first: range, edge, and metres along the fence."""
        hits = []
        for index, (a, b) in enumerate(self._fence.edges):
            side_a, side_b = cross(direction, a - origin), cross(direction, b - origin)
            if (side_a > 0) != (side_b > 0):
                distance = cross(a - origin, b - a) / (side_b - side_a)
                along = self._along[index] + abs(b - a) * side_a / (side_a - side_b)
                if distance > 0:
                    hits.append((distance, index, along))
        return sorted(hits)
