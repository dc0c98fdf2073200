"""The map as the radio sees it: not every cell that stops a robot is a wall to a signal."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from relay_coord.world.occupancy import FREE, UNKNOWN, OccupancyMap, Points

SPECK_AREA = 0.1
"""Square metres. An island of unknown cells up to this size is floor that the lidar missed."""


class RadioWalls:
    def __init__(self, occupancy: OccupancyMap) -> None:
        cells = np.where(_specks(occupancy), FREE, occupancy.cells)
        self._map = OccupancyMap(cells, occupancy.resolution, occupancy.origin)

    def crossed(self, a: Points, b: Points, with_depth: bool = True) -> tuple[Any, Any]:
        """Return how many walls the line from a to b crosses, and their metres in all."""
        return self._map.walls(a, b, with_depth)

    def crossed_at_least(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._map.walls_at_least(a, b)

    def unmapped(self, a: Points, b: Points) -> Any:
        """Return the metres of the line that lie in unknown cells, or beyond the map's edge."""
        return self._unknown.walls(a, b)[1]

    @cached_property
    def _unknown(self) -> OccupancyMap:
        return OccupancyMap(self._map.cells == UNKNOWN, self._map.resolution, self._map.origin)


@lru_cache(maxsize=4)
def radio_walls(occupancy: OccupancyMap) -> RadioWalls:
    return RadioWalls(occupancy)


def _specks(occupancy: OccupancyMap) -> np.ndarray:
    """Mark the small islands of unknown cells that touch neither an obstacle nor the edge."""
    from scipy import ndimage

    solid = np.pad(occupancy.solid, 1, constant_values=True)
    islands, count = ndimage.label(solid, np.ones((3, 3)))
    is_speck = np.bincount(islands[solid], minlength=count + 1) <= round(
        SPECK_AREA / occupancy.resolution**2
    )
    is_speck[islands[0, 0]] = False
    islands = islands[1:-1, 1:-1]
    is_speck[islands[occupancy.cells != UNKNOWN]] = False
    return is_speck[islands]
