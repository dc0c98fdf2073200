"""Routes without a map: round discs nearby, and round parts of the fence."""

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.paths.lattice import Lattice
from relay_coord.motion.paths.obstacles import Obstacles
from relay_coord.motion.tuning import Tuning
from relay_coord.world.polyline import Polyline


class PlaneRouter:
    def __init__(self, obstacles: Obstacles) -> None:
        self._obstacles = obstacles

    def route(self, start: Point, goal: Point) -> Polyline | None:
        """Return a path to the goal, or None. Its last leg enters any obstacle that is on it."""
        obstacles, fence = self._obstacles, self._obstacles.fence
        widest = max([distance for _, distance in obstacles.discs], default=0.0)
        spacing = max(obstacles.spacing, 2 * widest / Tuning.WINDOW)
        near = Lattice(obstacles, start, spacing, 3 * Tuning.WINDOW // 2)
        if path := self._search(near, start, goal):
            return path
        if not fence:
            return None
        low, high = fence.bounds
        side = max((high - low).real, (high - low).imag)
        spacing = max(obstacles.spacing / 2, side / Tuning.FENCE_NODES)
        whole = Lattice(obstacles, (low + high) / 2, spacing, int(side / spacing / 2) + 2)
        return self._search(whole, start, goal)

    def _search(self, lattice: Lattice, start: Point, goal: Point) -> Polyline | None:
        first = lattice.entry(start, lattice.costs)
        if first is None:
            return None
        search, to_goal = lattice.search(first, lattice.costs), abs(lattice.points - goal)
        is_outside = self._obstacles.fence and not self._obstacles.fence.contains(goal)
        if is_outside or to_goal.min() < lattice.spacing:
            nearest = to_goal[np.isfinite(lattice.costs)].min()
            last = search.best(to_goal <= nearest + lattice.spacing, 3 * to_goal)
        else:  # what lies beyond the lattice is searched when the robot gets there
            last = search.best(lattice.is_edge, to_goal)
        if last is None:
            return None
        path = search.path_to(last)
        if not (is_outside or self._obstacles.is_in_sight(path[-1], goal)):
            return None
        return joined(start, path, goal, lattice.spacing)


def joined(start: Point, path: Polyline, goal: Point, spacing: float) -> Polyline:
    """Return a path of nodes with its true ends, which replace the nodes that stand for them."""
    inner = path[abs(path[0] - start) < spacing : len(path) - (abs(path[-1] - goal) < spacing)]
    return (start, *inner, goal)
