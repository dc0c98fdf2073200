"""The lattice that the planner lays over a map, and how points are matched to its nodes."""

import math

import numpy as np

from relay_coord.geometry import Point
from relay_coord.world.drivable import DrivableGrid
from relay_coord.world.grid import Cell
from relay_coord.world.occupancy import OccupancyMap

DRIVE_MARGIN = 0.03
"""A gap must be wider than a robot by this much on each side."""

NEAR = 2.0
"""Some relay must be able to bring its body within this many metres of each base."""


def lattice_of(occupancy: OccupancyMap) -> DrivableGrid:
    """Nodes are 10 cm apart; closer on a tiny map, and up to a cell apart on a huge one."""
    side = math.sqrt(occupancy.cells.size) * occupancy.resolution
    widest = max(0.1, min(occupancy.resolution, side / 2000))
    return DrivableGrid(occupancy, 0.0, spacing=min(side / 60, widest))


def nearest_node(grid: DrivableGrid, point: Point, area: np.ndarray) -> Cell | None:
    """Return the nearest node of an area. One on the point's own side of a wall comes first."""
    return (
        grid.nearest(point, 0.5, area)
        or grid.nearest(point, NEAR, area)
        or grid.nearest(point, 2 * NEAR, area, through_walls=True)
        or grid.nearest(point, math.inf, area, through_walls=True)
    )
