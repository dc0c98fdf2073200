"""Cheapest paths on a small square lattice, with NumPy alone."""

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.paths.obstacles import Obstacles
from relay_coord.world.polyline import Polyline

MOVES = np.array([1, -1, 1j, -1j, 1 + 1j, -1 - 1j, 1 - 1j, -1 + 1j])
_ENTRY_TRIES = 12


class Lattice:
    """Nodes are indices into flat arrays. The outermost ring is closed, so no move wraps round."""

    def __init__(self, obstacles: Obstacles, centre: Point, spacing: float, half: int) -> None:
        self._obstacles, self.spacing, self._side = obstacles, spacing, 2 * half + 3
        self._step = step = obstacles.axis * spacing
        index = (centre - obstacles.origin) / step
        corner = complex(index.real // 1, index.imag // 1) - (half + 0.5) * (1 + 1j)
        self._corner = obstacles.origin + corner * step
        rows, columns = np.divmod(np.arange(self._side**2), self._side)
        self.points = self._corner + step * (columns + 1j * rows)
        ring = np.maximum(abs(rows - half - 1), abs(columns - half - 1))
        self.is_edge = ring == half
        self.costs = np.where(ring > half, np.inf, obstacles.costs(self.points, spacing))
        """Of a metre at each node, for the fixed obstacles."""
        self.directions = MOVES / abs(MOVES) * obstacles.axis
        self._shifts = (MOVES.real + self._side * MOVES.imag).astype(int)

    def node(self, points: np.ndarray) -> np.ndarray:
        """Return the nearest nodes. Points outside the lattice get closed ones."""
        index = np.round((points - self._corner) / self._step)
        rows, columns = (part.clip(0, self._side - 1) for part in (index.imag, index.real))
        return (rows * self._side + columns).astype(int)

    def entry(self, point: Point, costs: np.ndarray, within: float = np.inf) -> int | None:
        """Return the nearest open node that is in sight of a point."""
        distances = np.where(np.isfinite(costs), abs(self.points - point), np.inf)
        nearest = np.argpartition(distances, _ENTRY_TRIES)[:_ENTRY_TRIES]
        for node in sorted(nearest, key=lambda node: (distances[node], node)):
            if distances[node] < within and self._obstacles.is_in_sight(point, self.points[node]):
                return int(node)
        return None

    def search(self, start: int, costs: np.ndarray, banned: np.ndarray | None = None) -> "Search":
        """`banned[k, n]` forbids arriving at node n in direction k."""
        weights = (self.spacing * abs(MOVES)[:, None] * costs).astype(np.float32)
        if banned is not None:
            weights[banned] = np.inf
        totals = np.full(len(costs), np.inf, np.float32)
        totals[start] = 0
        # Bellman-Ford, over the rows that have open nodes.
        is_open = np.flatnonzero(np.isfinite(costs))
        first, last = is_open[0], is_open[-1] + 1
        inner, scratch = totals[first:last], np.empty(last - first, np.float32)
        moves = [
            (totals[first - shift : last - shift], weight[first:last])
            for shift, weight in zip(self._shifts, weights, strict=True)
        ]
        while True:
            before = inner.tobytes()
            for origins, weight in moves:
                np.minimum(inner, np.add(origins, weight, out=scratch), out=inner)
            if inner.tobytes() == before:
                return Search(self, self._shifts, costs, weights, totals)


class Search:
    """The cost of the cheapest path from one node to every other; inf where there is none."""

    def __init__(
        self,
        lattice: Lattice,
        shifts: np.ndarray,
        costs: np.ndarray,
        weights: np.ndarray,
        totals: np.ndarray,
    ) -> None:
        self._lattice, self._shifts, self._costs, self._weights = lattice, shifts, costs, weights
        self.totals = totals
        self.is_reached = np.isfinite(totals)

    def best(self, among: np.ndarray, extra: np.ndarray | float = 0.0) -> int | None:
        """Return the node of `among` with the least total plus `extra`, if any is reached."""
        scores = np.where(among, self.totals + extra, np.inf)
        return int(scores.argmin()) if np.isfinite(scores.min()) else None

    def path_to(self, node: int) -> Polyline:
        """Return the path's corners, with runs of nodes made straight where that costs no more."""
        nodes = [node]
        while self.totals[node]:
            origins = node - self._shifts
            node = origins[(self.totals[origins] + self._weights[:, node]).argmin()]
            nodes.append(node)
        points, totals = self._lattice.points[nodes[::-1]], self.totals[nodes[::-1]]
        kept = [0]
        while (first := kept[-1]) < len(points) - 1:
            lines = points[first + 1 :] - points[first]
            shares = np.linspace(0, 1, int(1.5 * abs(lines).max() / self._lattice.spacing) + 2)
            crossed = self._lattice.node(points[first] + lines[:, None] * shares[1:])
            costs = self._costs[crossed].mean(axis=1) * abs(lines)
            is_cheap = costs <= 1.02 * (totals[first + 1 :] - totals[first])
            kept.append(first + 1 + int(np.flatnonzero(is_cheap).max(initial=0)))
        return tuple(points[kept].tolist())
