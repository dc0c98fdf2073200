"""A robot's searches on a part of the floor."""

from collections.abc import Sequence

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.paths.obstacles import Obstacles
from relay_coord.motion.tuning import Tuning
from relay_coord.world.drivable import Disc, cost_of, least_room, shortened
from relay_coord.world.grid import DistanceField, GridGraph
from relay_coord.world.polyline import Polyline


class Lattice:
    """The nodes of an area at which the robot fits. A node is an index into flat arrays."""

    def __init__(
        self, obstacles: Obstacles, spacing: float, corner: complex, area: np.ndarray
    ) -> None:
        """`corner` is the column + i·row of `area[0, 0]`, counted from the obstacles' origin."""
        self._obstacles, self.spacing = obstacles, spacing
        rows, columns = np.nonzero(area)
        cells = corner + columns + 1j * rows + (0.5 + 0.5j)
        points = obstacles.origin + obstacles.axis * spacing * cells
        room = obstacles.clearance(points)
        fits, passable = room >= least_room(obstacles.radius, spacing), np.zeros_like(area)
        passable[rows, columns] = fits
        self.graph, self.points = GridGraph(passable), points[fits]
        self.costs = cost_of(room[fits] - obstacles.radius, obstacles.comfort)
        """Of a metre at each node, for the fixed obstacles."""
        self.is_edge = np.isin(self.graph.rows, (0, area.shape[0] - 1))
        self.is_edge |= np.isin(self.graph.columns, (0, area.shape[1] - 1))

    @classmethod
    def around(cls, obstacles: Obstacles, centre: Point, spacing: float, half: int) -> "Lattice":
        """Return a square that reaches `half` nodes from its centre each way."""
        cell = (centre - obstacles.origin) / (obstacles.axis * spacing)
        corner = complex(cell.real // 1 - half, cell.imag // 1 - half)
        return cls(obstacles, spacing, corner, np.ones((2 * half + 1,) * 2, bool))

    def nodes_at(self, point: Point, costs: np.ndarray) -> list[int]:
        """Return the nearest open node in sight of a point, then those up to a spacing further."""
        distances = np.where(np.isfinite(costs), abs(self.points - point), np.inf)
        limit = distances.min(initial=np.inf) + Tuning.BLOCK * self.spacing
        near, nodes = np.flatnonzero(distances < limit), []
        for node in near[np.argsort(distances[near], kind="stable")].tolist():
            if distances[node] >= limit:
                break
            if self._obstacles.is_in_sight(point, self.points[node]):
                nodes.append(node)
                limit = distances[nodes[0]] + self.spacing
        return nodes

    def search(self, start: Point, costs: np.ndarray, banned: np.ndarray | None = None) -> "Search":
        """`costs` are of a metre at each node. `banned` closes some of the graph's moves."""
        factors = self.spacing * costs[self.graph.edges.indices]
        graph = self.graph.scaled(factors if banned is None else np.where(banned, np.inf, factors))
        return Search(self, start, graph.field_from(self.nodes_at(start, costs)[:1]))

    def smoothed(self, points: np.ndarray, discs: Sequence[Disc]) -> Polyline:
        fixed = self._obstacles
        return shortened(points, fixed.clearance, fixed.radius, self.spacing, fixed.comfort, discs)


class Search:
    """The cheapest paths from one point to every node."""

    def __init__(self, lattice: Lattice, start: Point, field: DistanceField) -> None:
        self._lattice, self._start, self._field = lattice, start, field
        self.is_reached = np.isfinite(field.costs)

    def best(self, among: np.ndarray, extra: np.ndarray | float = 0.0) -> int | None:
        """Return the node of `among` with the least cost plus `extra`, if any is reached."""
        scores = np.where(among, self._field.costs + extra, np.inf)
        return int(scores.argmin()) if np.isfinite(scores).any() else None

    def path_to(self, node: int, discs: Sequence[Disc] = ()) -> Polyline:
        """Smoothing takes the path no further into any of the discs than the search did."""
        return self._lattice.smoothed(self._points_to(node), discs)

    def path_to_point(self, goal: Point, discs: Sequence[Disc] = ()) -> Polyline | None:
        """The same for any point. The last leg enters whatever obstacle is on that point."""
        lattice = self._lattice
        is_at_goal = np.zeros(len(lattice.points), bool)
        is_at_goal[lattice.nodes_at(goal, lattice.costs)] = True
        # A metre costs at most 2, so a nearer node wins unless the way to it is a detour.
        node = self.best(is_at_goal, 3 * abs(lattice.points - goal))
        if node is None:
            return None
        last, near = lattice.points[node], Tuning.ARRIVED * lattice.spacing
        if abs(last - goal) <= near:
            return lattice.smoothed(np.append(self._points_to(node), goal), discs)
        if abs(last - self._start) <= near:  # it is at the obstacle, and need not back up to a node
            return self._start, goal
        return (*self.path_to(node, discs), goal)

    def _points_to(self, node: int) -> np.ndarray:
        return np.append(self._start, self._lattice.points[self._field.nodes_to(node)])
