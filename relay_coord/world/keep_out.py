"""Nav2's keep-out masks: floor that stops robots, but neither radio nor lidar."""

import numpy as np

from relay_coord.world.occupancy import OCCUPIED, OccupancyMap


def with_keep_out(occupancy: OccupancyMap, mask: OccupancyMap) -> OccupancyMap:
    """Return the map with the mask's occupied cells as walls. The two need not share a grid.

    Each grid is sampled at the other's middles, so a line thinner than a cell is not lost.
    """
    cells = occupancy.cells.copy()
    for row in range(len(cells)):
        middles = occupancy.to_world(np.arange(cells.shape[1]) + 1j * row + (0.5 + 0.5j))
        is_inside, at = _cells_at(mask, middles)
        cells[row, np.flatnonzero(is_inside)[mask.cells[at] == OCCUPIED]] = OCCUPIED
    rows, columns = np.nonzero(mask.cells == OCCUPIED)
    cells[_cells_at(occupancy, mask.to_world(columns + 1j * rows + (0.5 + 0.5j)))[1]] = OCCUPIED
    return OccupancyMap(cells, occupancy.resolution, occupancy.origin)


def _cells_at(grid: OccupancyMap, points: np.ndarray) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
    """Return which points lie on a grid, and the rows and columns of those."""
    at, (rows, columns) = grid.to_cells(points), grid.cells.shape
    is_inside = (at.real >= 0) & (at.real < columns) & (at.imag >= 0) & (at.imag < rows)
    return is_inside, (at.imag[is_inside].astype(int), at.real[is_inside].astype(int))
