"""What a path must go round because it will not move: walls, the fence, and discs."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.tuning import Tuning
from relay_coord.world.fence import Fence
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.polyline import Polyline, length, sampled

Disc = tuple[Point, float]
"""A centre, and the distance that the robot's own centre keeps from it."""

_MOST_SAMPLES = 2000


class Obstacles:
    def __init__(
        self, occupancy: OccupancyMap | None, fence: Fence | None, radius: float, spacing: float
    ) -> None:
        self.map, self.fence, self.spacing = occupancy, fence, spacing
        self.radius = max(radius, spacing / 2)
        """The robot's. A point is given some size, so that no path grazes a wall."""
        self.discs: Sequence[Disc] = ()
        """Dead robots, robots that do not make way, and what only the lidar shows."""
        self.axis = cmath.rect(1.0, occupancy.origin.heading) if occupancy else 1 + 0j
        self.origin = occupancy.origin.position if occupancy else 0j
        """With `axis`, where lattices are anchored, so that all searches use the same nodes."""

    def clearance(self, points: np.ndarray) -> np.ndarray:
        """Return the metres to the nearest obstacle. The robot fits where that is `radius`."""
        room = self.wall_clearance(points)
        if self.discs and points.size:
            middle = points.flat[points.size // 2]
            reach = abs(points - middle).max() + self.radius + Tuning.COMFORT * self.spacing
            for centre, distance in self.discs:
                if abs(centre - middle) < reach + distance:
                    np.minimum(room, abs(points - centre) - (distance - self.radius), out=room)
        return room

    def wall_clearance(self, points: np.ndarray) -> np.ndarray:
        """The same for the map and the fence alone."""
        room = self.map.clearance(points) if self.map else np.full(points.shape, np.inf)
        return np.minimum(room, self.fence.depths(points)) if self.fence else room

    def costs(self, points: np.ndarray, spacing: float) -> np.ndarray:
        """Return the cost of a metre at each node of a lattice; inf where it cannot be used."""
        room = self.clearance(points)
        # An obstacle between two diagonal neighbours is nearer to the move than to either.
        is_free = room >= math.sqrt(self.radius**2 + spacing**2 / 2)
        return np.where(is_free, self.cost_of(room), np.inf)

    def cost_of(self, room: np.ndarray) -> np.ndarray:
        return 1 + np.clip(1 - (room - self.radius) / (Tuning.COMFORT * self.spacing), 0, 1) ** 2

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
        """Tell whether no wall and no edge of the fence lies between two points."""
        if self.map and self.map.walls(a, b)[0]:
            return False
        return not (self.fence and self.fence.contains(a) and self.fence.crosses(a, b))

    def _samples(self, line: Polyline) -> np.ndarray:
        return sampled(line, max(self.spacing / 2, length(line) / _MOST_SAMPLES))
