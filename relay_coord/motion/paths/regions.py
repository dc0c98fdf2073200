"""Which band of a map a search needs, so that its time grows with the route and not with the map.

The lattice is cut into blocks, and each connected part of a block is a region. The band holds the
regions on the shortest way through those, and their neighbours.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.tuning import Tuning
from relay_coord.world.drivable import Disc, DrivableGrid, least_room
from relay_coord.world.fence import Fence
from relay_coord.world.occupancy import OccupancyMap

Band = tuple[complex, np.ndarray]
"""The column + i·row at which a box begins, and which of the box's nodes are in the band."""

_BLOCK = Tuning.BLOCK


class Regions:
    def __init__(self, grid: DrivableGrid, passable: np.ndarray) -> None:
        from scipy import ndimage, sparse

        self.grid, self._passable = grid, passable
        padded = np.pad(passable, [(0, -size % _BLOCK) for size in passable.shape])
        spaced = np.pad(
            padded.reshape(padded.shape[0] // _BLOCK, _BLOCK, -1, _BLOCK), [(0, 0), (0, 1)] * 2
        )
        labels, count = ndimage.label(spaced.reshape(spaced.shape[0] * (_BLOCK + 1), -1))
        labels = labels.reshape(spaced.shape)[:, :_BLOCK, :, :_BLOCK].reshape(padded.shape)
        self._labels = labels[: passable.shape[0], : passable.shape[1]]
        """Each node's region; 0 where it is not passable."""
        rows, columns = np.nonzero(labels)
        owners = labels[rows, columns]
        sizes = np.maximum(np.bincount(owners, minlength=count + 1), 1)
        self._centres = (
            np.bincount(owners, columns, count + 1) + 1j * np.bincount(owners, rows, count + 1)
        ) / sizes
        sides = [
            (grid[_BLOCK - 1 : -1 : _BLOCK], grid[_BLOCK::_BLOCK]) for grid in (labels, labels.T)
        ]
        pairs = [(a.astype(np.int64) * (count + 1) + b)[(a > 0) & (b > 0)] for a, b in sides]
        a, b = np.divmod(np.unique(np.concatenate(pairs)), count + 1)
        lengths = abs(self._centres[a] - self._centres[b])
        touching = sparse.csr_matrix((lengths, (a, b)), shape=(count + 1, count + 1))
        self._touching = touching + touching.T
        # Moves across two borders stand for the diagonals, without which distances are Manhattan.
        a, b = (self._touching @ self._touching + self._touching).nonzero()
        lengths = abs(self._centres[a] - self._centres[b])
        self._edges = sparse.csr_matrix((lengths, (a, b)), touching.shape)

    def _band(self, start: Point, goal: Point, within: float) -> Band | None:
        """Return the band between the nodes nearest to two points, if those are within reach."""
        from scipy.sparse.csgraph import dijkstra

        first = self.grid.nearest(start, within, self._passable)
        is_in_wall = bool(self.grid.occupancy.is_solid(goal))
        last = self.grid.nearest(goal, within, self._passable, is_in_wall)
        if first is None or last is None:
            return None
        costs, previous = dijkstra(
            self._edges, indices=self._labels[first], return_predecessors=True
        )
        region, is_on_way = self._labels[last], np.zeros(len(costs))
        if costs[region] == np.inf:
            return None
        while region >= 0:
            is_on_way[region], region = 1, previous[region]
        is_in_band = is_on_way + self._touching @ is_on_way > 0
        centres = self._centres[is_in_band]
        rows, columns = (
            slice(max(int(axis.min()) - _BLOCK, 0), int(axis.max()) + _BLOCK + 1)
            for axis in (centres.imag, centres.real)
        )
        return complex(columns.start, rows.start), is_in_band[self._labels[rows, columns]]

    def bands(self, start: Point, goal: Point, discs: Sequence[Disc]) -> Iterator[Band]:
        """Yield the band on the bare map. In case discs close that, yield one round them next."""
        grid = self.grid
        margin = least_room(grid.radius, grid.spacing) - grid.radius
        within = 2 * grid.radius + 3 * grid.spacing + max([d for _, d in discs], default=0.0)
        if not (band := self._band(start, goal, within)):
            return
        yield band
        passable = self._passable.copy()
        for centre, distance in discs:
            passable[grid.within(centre, distance + margin)] = False
        if discs and (band := Regions(grid, passable)._band(start, goal, within)):
            yield band


@lru_cache(maxsize=8)
def regions_of(
    occupancy: OccupancyMap, fence: tuple[Point, ...], radius: float, spacing: float
) -> Regions:
    """Simulated robots of one size share these."""
    grid = DrivableGrid(occupancy, radius, Fence(fence).depths if fence else None, spacing)
    return Regions(grid, grid.passable)
