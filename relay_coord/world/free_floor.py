"""The nearest free point to one that a user has given."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from relay_coord.errors import InputError
from relay_coord.geometry import Point
from relay_coord.world.lattice import DRIVE_MARGIN, lattice_of
from relay_coord.world.occupancy import OccupancyMap


def on_free_floor(occupancy: OccupancyMap, points: Sequence[Point], radius: float) -> list[Point]:
    """Move each point that is not free to the nearest at which a robot of this radius can stand.

    A map has free specks and closed rooms. So only one connected floor is searched: the one at
    the first point that is free, or else the largest.
    """
    free = [point for point in points if not occupancy.is_solid(point)]
    if len(free) == len(points):
        return free
    grid = lattice_of(occupancy).restricted(radius + DRIVE_MARGIN, None)
    labels = ndimage.label(grid.passable)[0][grid.passable]
    nodes = grid.point(*np.nonzero(grid.passable))
    if not len(nodes):
        raise InputError(f"the map has no room for a robot with a radius of {radius:g} m")
    label = labels[np.abs(nodes - free[0]).argmin()] if free else np.bincount(labels).argmax()
    floor = np.round(nodes[labels == label], 3)
    return [p if p in free else complex(floor[np.abs(floor - p).argmin()]) for p in points]
