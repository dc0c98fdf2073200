"""Keep the robot's body off every cell of the map that is not known to be free."""

import cmath
import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.constraints.source import Situation, less_margin
from relay_coord.motion.half_planes import ALL_ROUND, HalfPlane, separating_lines
from relay_coord.motion.tuning import Tuning
from relay_coord.world.drivable import SPACING
from relay_coord.world.occupancy import OccupancyMap

REASON = "a wall of the map"


class WallConstraints:
    def __init__(self, occupancy: OccupancyMap, radius: float, longest_stop: float) -> None:
        """`longest_stop` is the robot's stopping distance at full speed, which may be inf."""
        self._map, self._radius = occupancy, radius
        self._surface = _surface(occupancy)
        self._axis = cmath.rect(1.0, occupancy.origin.heading)
        farthest = Tuning.WINDOW * SPACING / 2  # bounds a step's work
        self._horizon = min(farthest, 1.1 * longest_stop / Tuning.FIXED_GAP_SHARE)

    def half_planes(self, situation: Situation) -> Iterator[HalfPlane]:
        position, share = situation.position, Tuning.FIXED_GAP_SHARE
        clearance = self._map.clearance(position)
        if not clearance and self._map.is_solid(position):
            yield HalfPlane(1 + 0j, 0.0, "its pose is inside a wall of the map", ALL_ROUND)
            return
        gap = clearance - self._radius
        yield HalfPlane(1 + 0j, share * max(gap, self._horizon), REASON, ALL_ROUND)
        if gap >= self._horizon:
            return
        cell = self._map.resolution
        reach = (self._radius + self._horizon) / cell
        for normal, cells in separating_lines(self._offsets(position, reach), reach, half_side=0.5):
            gap = less_margin(cells * cell - self._radius)
            yield HalfPlane(normal * self._axis, share * gap, REASON)

    def _offsets(self, position: Point, reach: float) -> np.ndarray:
        """Return the offsets, in cells, to the middles of the surface cells within reach."""
        here, span = self._map.to_cells(position) + (1 + 1j), math.ceil(reach) + 1
        row, column = int(here.imag), int(here.real)
        top, left = max(row - span, 0), max(column - span, 0)
        rows, columns = self._surface[top : row + span + 1, left : column + span + 1].nonzero()
        return columns + 1j * rows + (complex(left + 0.5, top + 0.5) - here)


@lru_cache(maxsize=1)
def _surface(occupancy: OccupancyMap) -> np.ndarray:
    """Return the solid cells that touch a free one, with a border of one cell round the map."""
    solid = np.pad(occupancy.solid, 2, constant_values=True)
    is_buried = solid[:-2, 1:-1] & solid[2:, 1:-1] & solid[1:-1, :-2] & solid[1:-1, 2:]
    return solid[1:-1, 1:-1] & ~is_buried
