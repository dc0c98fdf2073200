"""Routes on a map of any size. Import this only where there is a map: it needs SciPy.

The lattice is cut into blocks, and each connected part of a block is a region. A search of the
regions finds a band, and only the nodes in that band are searched.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import ndimage
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from relay_coord.geometry import Point
from relay_coord.motion.paths.obstacles import Obstacles
from relay_coord.motion.tuning import Tuning
from relay_coord.world.drivable import DrivableGrid, shortened
from relay_coord.world.fence import Fence
from relay_coord.world.grid import Cell, GridGraph
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.polyline import Polyline

_BLOCK = Tuning.BLOCK


class Regions:
    def __init__(self, passable: np.ndarray) -> None:
        padded = np.pad(passable, [(0, -size % _BLOCK) for size in passable.shape])
        spaced = np.pad(
            padded.reshape(padded.shape[0] // _BLOCK, _BLOCK, -1, _BLOCK), [(0, 0), (0, 1)] * 2
        )
        labels, count = ndimage.label(spaced.reshape(spaced.shape[0] * (_BLOCK + 1), -1))
        labels = labels.reshape(spaced.shape)[:, :_BLOCK, :, :_BLOCK].reshape(padded.shape)
        self.labels = labels[: passable.shape[0], : passable.shape[1]]
        """Each node's region; 0 where it is not passable."""
        rows, columns = np.nonzero(labels)
        owners = labels[rows, columns]
        sizes = np.maximum(np.bincount(owners, minlength=count + 1), 1)
        self.centres = (
            np.bincount(owners, columns, count + 1) + 1j * np.bincount(owners, rows, count + 1)
        ) / sizes
        sides = [
            (grid[_BLOCK - 1 : -1 : _BLOCK], grid[_BLOCK::_BLOCK]) for grid in (labels, labels.T)
        ]
        pairs = [(a.astype(np.int64) * (count + 1) + b)[(a > 0) & (b > 0)] for a, b in sides]
        a, b = np.divmod(np.unique(np.concatenate(pairs)), count + 1)
        lengths = abs(self.centres[a] - self.centres[b])
        touching = csr_matrix((lengths, (a, b)), shape=(count + 1, count + 1))
        self._touching = touching + touching.T
        # Moves across two borders stand for the diagonals, without which distances are Manhattan.
        a, b = (self._touching @ self._touching + self._touching).nonzero()
        self._edges = csr_matrix((abs(self.centres[a] - self.centres[b]), (a, b)), touching.shape)

    def band(self, start: Cell, goal: Cell) -> np.ndarray | None:
        """Tell for each region whether it is on or next to a short way between two nodes."""
        first, last = self.labels[start], self.labels[goal]
        costs, previous = dijkstra(self._edges, indices=first, return_predecessors=True)
        if costs[last] == np.inf:
            return None
        is_on = np.zeros(len(costs))
        while last >= 0:
            is_on[last], last = 1, previous[last]
        return is_on + self._touching @ is_on > 0


class MapRouter:
    def __init__(self, obstacles: Obstacles) -> None:
        assert obstacles.map
        self._obstacles = obstacles
        corners = tuple(a for a, _ in obstacles.fence.edges) if obstacles.fence else ()
        self._grid, self._regions = _prepared(
            obstacles.map, corners, obstacles.radius, obstacles.spacing
        )
        self._with_discs: tuple[np.ndarray, Regions] | None = None

    def route(self, start: Point, goal: Point) -> Polyline | None:
        """Return a path to the goal, or None. Its last leg enters any obstacle that is on it."""
        grid, obstacles, passable = self._grid, self._obstacles, self._passable()
        within = 2 * grid.radius + 3 * grid.spacing
        within += max([distance for _, distance in obstacles.discs], default=0.0)
        first = grid.nearest(start, within, passable)
        last = grid.nearest(goal, within, passable, bool(grid.occupancy.is_solid(goal)))
        if first is None or last is None:
            return None
        if (band := self._regions.band(first, last)) is None:
            return None
        cells = self._search(self._regions, band, passable, first, last)
        if cells is None:  # discs close the band
            if not self._with_discs or not np.array_equal(self._with_discs[0], passable):
                self._with_discs = passable, Regions(passable)
            regions = self._with_discs[1]
            if (band := regions.band(first, last)) is None:
                return None
            cells = self._search(regions, band, passable, first, last)
        assert cells is not None
        points = np.array([start, *grid.point(*cells.T), goal])
        return shortened(points, obstacles.clearance, grid.radius, grid.spacing / 2)

    def _passable(self) -> np.ndarray:
        grid = self._grid
        passable = grid.passable.copy() if self._obstacles.discs else grid.passable
        for centre, distance in self._obstacles.discs:
            row, column = grid.cell(centre)
            distance += math.sqrt(grid.radius**2 + grid.spacing**2 / 2) - grid.radius
            span = math.ceil(distance / grid.spacing) + 1
            rows = np.arange(max(row - span, 0), min(row + span + 1, passable.shape[0]))[:, None]
            columns = np.arange(max(column - span, 0), min(column + span + 1, passable.shape[1]))
            passable[rows, columns] &= abs(grid.point(rows, columns) - centre) >= distance
        return passable

    def _search(
        self, regions: Regions, band: np.ndarray, passable: np.ndarray, first: Cell, last: Cell
    ) -> np.ndarray | None:
        """Return the rows and columns of the cheapest path within a band of regions."""
        centres = regions.centres[band]
        corner = np.maximum([int(centres.imag.min()), int(centres.real.min())], _BLOCK) - _BLOCK
        box = np.s_[
            corner[0] : int(centres.imag.max()) + _BLOCK + 1,
            corner[1] : int(centres.real.max()) + _BLOCK + 1,
        ]
        allowed = band[regions.labels[box]] & passable[box]
        room = self._obstacles.clearance(self._grid.point(*(np.argwhere(allowed) + corner).T))
        costs = np.empty(allowed.shape, np.float32)
        costs[allowed] = self._obstacles.cost_of(room)
        field = GridGraph(allowed, costs).field([tuple(first - corner)])
        cells = field.path_to(tuple(last - corner))
        return None if cells is None else np.array(cells) + corner


@lru_cache(maxsize=8)
def _prepared(
    occupancy: OccupancyMap, fence: tuple[Point, ...], radius: float, spacing: float
) -> tuple[DrivableGrid, Regions]:
    """Simulated robots of one size share these."""
    grid = DrivableGrid(occupancy, radius, Fence(fence).depths if fence else None, spacing)
    return grid, Regions(grid.passable)
