"""What a path must go round because it will not move: walls, the fence, and discs."""

import cmath
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.tuning import Tuning
from relay_coord.world.drivable import Disc
from relay_coord.world.fence import Fence
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.polyline import Polyline, length, sampled


class Obstacles:
    def __init__(
        self, occupancy: OccupancyMap | None, fence: Fence | None, radius: float, spacing: float
    ) -> None:
        self.map, self.fence, self.spacing = occupancy, fence, spacing
        self.radius = max(radius, spacing / 2)
        """The robot's. A point is given some size, so that no path grazes a wall."""
        self.comfort = Tuning.COMFORT * spacing
        self.discs: Sequence[Disc] = ()
        """Dead robots, robots that do not make way, and what only the lidar shows."""
        self.axis = cmath.rect(1.0, occupancy.origin.heading) if occupancy else 1 + 0j
        self.origin = occupancy.origin.position if occupancy else 0j
        """With `axis`, where lattices are anchored, so that all searches use the same nodes."""

    def clearance(self, points: np.ndarray) -> np.ndarray:
        """Return the metres to the nearest obstacle. The robot fits where that is `radius`."""
        room = self.map.clearance(points) if self.map else np.full(points.shape, np.inf)
        if self.fence:
            room = np.minimum(room, self.fence.depths(points))
        if self.discs and points.size:
            middle = points.flat[points.size // 2]
            reach = abs(points - middle).max() + self.radius + self.comfort
            for centre, distance in self.discs:
                if abs(centre - middle) < reach + distance:
                    np.minimum(room, abs(points - centre) - (distance - self.radius), out=room)
        return room

    def is_passable(self, path: Polyline) -> bool:
        """Tell whether a path is free, but for leaving or entering an obstacle at its ends."""
        is_free = self.clearance(self._samples(path)) >= self.radius - self.spacing / 2
        return bool(np.all(np.diff(np.flatnonzero(is_free)) == 1))

    def is_clear(self, line: Polyline, slack: float = 0.0) -> bool:
        """Tell whether a line has `slack` to spare, or else as much room as its tighter end."""
        if not all(self.is_in_sight(a, b) for a, b in pairwise(line)):
            return False
        room = self.clearance(self._samples(line))
        ends = max(min(room[0], room[-1]), self.radius - self.spacing / 4)
        return bool(room.min() >= min(self.radius + slack, ends) - 1e-9)

    def is_in_sight(self, a: Point, b: Point) -> bool:
        """Tell whether no wall and no edge of the fence lies between two points.

        From inside a wall or outside the fence, those hide nothing.
        """
        if self.map and self.map.walls(a, b)[0] and not self.map.is_solid(a):
            return False
        return not (self.fence and self.fence.contains(a) and self.fence.crosses(a, b))

    def _samples(self, line: Polyline) -> np.ndarray:
        """Half a spacing apart, but no more of them than a local search has nodes."""
        return sampled(line, max(self.spacing / 2, length(line) / (2 * Tuning.WINDOW) ** 2))
