"""A path round the fixed obstacles. Each search is of a small area, however large the site."""

from collections.abc import Iterator

from relay_coord.geometry import Point
from relay_coord.motion.paths.lattice import Lattice
from relay_coord.motion.paths.obstacles import Obstacles
from relay_coord.motion.paths.regions import regions_of
from relay_coord.motion.tuning import Tuning
from relay_coord.world.polyline import Polyline


class Router:
    def __init__(self, obstacles: Obstacles) -> None:
        self._obstacles, self._regions = obstacles, None
        if obstacles.map:
            corners = tuple(a for a, _ in obstacles.fence.edges) if obstacles.fence else ()
            self._regions = regions_of(obstacles.map, corners, obstacles.radius, obstacles.spacing)

    def route(self, start: Point, goal: Point) -> Polyline | None:
        """Return a path to the goal, or None. Its last leg enters any obstacle that is on it."""
        paths = self._on_map(start, goal) if self._regions else self._on_plane(start, goal)
        return next(filter(None, paths), None)

    def _on_map(self, start: Point, goal: Point) -> Iterator[Polyline | None]:
        assert self._regions
        for corner, area in self._regions.bands(start, goal, self._obstacles.discs):
            lattice = Lattice(self._obstacles, self._obstacles.spacing, corner, area)
            yield lattice.search(start, lattice.costs).path_to_point(goal)

    def _on_plane(self, start: Point, goal: Point) -> Iterator[Polyline | None]:
        """Search round the robot, and then all within the fence."""
        obstacles, fence = self._obstacles, self._obstacles.fence
        widest = max([distance for _, distance in obstacles.discs], default=0.0)
        spacing, half = max(obstacles.spacing, 2 * widest / Tuning.WINDOW), 3 * Tuning.WINDOW // 2
        lattice = Lattice.around(obstacles, start, spacing, half)
        search, way = lattice.search(start, lattice.costs), goal - start
        is_within = max(abs(way.real), abs(way.imag)) < half * spacing
        if is_within or (fence and not fence.contains(goal)):
            yield search.path_to_point(goal)
        else:  # what lies beyond the edge is searched when the robot gets there
            node = search.best(lattice.is_edge, abs(lattice.points - goal))
            if node is not None and obstacles.is_in_sight(lattice.points[node], goal):
                yield (*search.path_to(node), goal)
        if fence:
            low, high = fence.bounds
            reach = max((high - low).real, (high - low).imag) / 2
            spacing = max(obstacles.spacing / 2, reach / (2 * Tuning.WINDOW))
            lattice = Lattice.around(obstacles, (low + high) / 2, spacing, int(reach / spacing) + 2)
            yield lattice.search(start, lattice.costs).path_to_point(goal)
