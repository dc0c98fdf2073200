"""Shortest paths on a boolean grid, by SciPy's Dijkstra.

A cell is a pair (row, column). Moves go to the eight neighbours and never cut a corner.
SciPy is imported on use, so that a relay that can never need a path does without it.
"""

import copy
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

Cell = tuple[int, int]

MOVES = [(up, right) for up in (-1, 0, 1) for right in (-1, 0, 1) if up or right]


class GridGraph:
    """A move costs its length in cells, times the mean `cost` of its two cells if one is given."""

    def __init__(self, passable: np.ndarray, cost: np.ndarray | None = None) -> None:
        from scipy.sparse import csr_matrix

        self.passable = passable
        self.rows, self.columns = (axis.astype(np.int32) for axis in np.nonzero(passable))
        count = len(self.rows)
        height, width = (size + 2 for size in passable.shape)
        padded = np.full((height, width), -1, np.int32)
        self.node = padded[1:-1, 1:-1]
        """Each passable cell's index into `rows`, `columns` and the distances; else -1."""
        self.node[passable] = np.arange(count, dtype=np.int32)

        flat = np.flatnonzero(padded >= 0)
        targets = np.empty((count, len(MOVES)), np.int32)
        for index, (up, right) in enumerate(MOVES):
            targets[:, index] = padded.take(flat + (up * width + right))
        for index, (up, right) in enumerate(MOVES):
            if up and right:
                sides = targets[:, MOVES.index((up, 0))], targets[:, MOVES.index((0, right))]
                targets[np.minimum(*sides) < 0, index] = -1
        exists = targets >= 0
        lengths = np.broadcast_to([math.hypot(*move) for move in MOVES], targets.shape)[exists]
        degrees, ends = exists.sum(1), targets[exists]
        if cost is not None:
            own = cost[passable]
            lengths *= (np.repeat(own, degrees) + own[ends]) / 2
        offsets = np.concatenate(([0], np.cumsum(degrees))).astype(np.int32)
        self.edges = csr_matrix((lengths, ends, offsets), shape=(count, count))

    def weighted(self, cost: np.ndarray) -> "GridGraph":
        """Return this graph with each move's cost times that of the cell it leads to."""
        return self.scaled(cost[self.rows, self.columns].take(self.edges.indices))

    def scaled(self, factors: np.ndarray) -> "GridGraph":
        """The same with a factor for each move, in the order of `edges`."""
        graph = copy.copy(self)
        graph.edges = copy.copy(self.edges)
        graph.edges.data = self.edges.data * factors
        return graph

    def field(self, sources: Iterable[Cell], limit: float = math.inf) -> "DistanceField":
        """Return the cost of the way from the nearest passable source to every cell."""
        return self.field_from([node for cell in sources if (node := self.node[cell]) >= 0], limit)

    def field_from(self, nodes: list[int], limit: float = math.inf) -> "DistanceField":
        from scipy.sparse.csgraph import dijkstra

        if not nodes:
            return DistanceField(self, np.full(len(self.rows), np.inf), np.full(len(self.rows), -1))
        has_several = len(nodes) > 1
        found = dijkstra(
            self.edges, indices=nodes, return_predecessors=True, min_only=has_several, limit=limit
        )
        return DistanceField(self, found[0].ravel(), found[1].ravel())

    def path(self, start: Cell, goal: Cell) -> list[Cell] | None:
        """Return the cheapest path with both its ends, or None. Near goals take little time."""
        limit = 2 * math.dist(start, goal) + 20
        while True:
            field = self.field([start], limit)
            path = field.path_to(goal)
            if path or limit == math.inf:
                return path
            limit = 3 * limit if limit < max(self.passable.shape) else math.inf


@dataclass(frozen=True)
class DistanceField:
    graph: GridGraph
    costs: np.ndarray
    """By node; inf where there is no way."""
    previous: np.ndarray

    def at(self, cell: Cell) -> float:
        node = self.graph.node[cell]
        return float(self.costs[node]) if node >= 0 else math.inf

    def as_grid(self) -> np.ndarray:
        grid = np.full(self.graph.passable.shape, np.inf)
        grid[self.graph.passable] = self.costs
        return grid

    def path_to(self, cell: Cell) -> list[Cell] | None:
        """Return the cells from the nearest source to this one, or None."""
        if self.at(cell) == math.inf:
            return None
        nodes = self.nodes_to(self.graph.node[cell])
        rows, columns = self.graph.rows[nodes].tolist(), self.graph.columns[nodes].tolist()
        return list(zip(rows, columns, strict=True))

    def nodes_to(self, node: int) -> list[int]:
        nodes = [node]
        while (node := self.previous[nodes[-1]]) >= 0:
            nodes.append(node)
        return nodes[::-1]
