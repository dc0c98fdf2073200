"""The map as the radio sees it: not every cell that stops a robot is a wall to a signal."""

import math
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from relay_coord.world.lines import (
    Walk,
    count_steps,
    sample_lines,
    sampled_walls,
    walk_line,
    walk_lines,
)
from relay_coord.world.occupancy import UNKNOWN, OccupancyMap, Points

SPECK_AREA = 0.1
"""Square metres. An island of unknown cells up to this size is floor that the lidar missed."""

NARROWEST_ROOM = 2.0
"""Metres. A gap this long lies between two walls, even where the line runs beside a third."""

WALL, UNMAPPED, OPEN = 1, 2, 4
"""A cell's bits. An open cell is more than half the clutter from every wall."""
DEEP = 3
"""Shifted by this, a bit says that the neighbours have it too, so a whole step lies in it."""


class Crossing(NamedTuple):
    """What lies on a line, or on each of an array of lines."""

    walls: Any
    depth: Any
    """The metres inside those walls."""
    unmapped: Any
    """The metres of that depth that lie in unknown cells, or beyond the map's edge."""


class RadioWalls:
    """A wall is a stretch of solid cells on a line. Lone specks of unknown cells are none.

    With `clutter`, nor is an obstacle that is smaller than that and has no other as near. And two
    stretches are one wall if the line meets no open cell, and no room, between them.
    """

    def __init__(self, occupancy: OccupancyMap, clutter: float) -> None:
        from scipy.ndimage import maximum_filter

        self._map = occupancy
        size = math.ceil(round(clutter / occupancy.resolution, 6))
        self._merges = size > 1
        walls = np.pad(occupancy.solid, 1, constant_values=True)
        unknown = np.pad(occupancy.cells == UNKNOWN, 1, constant_values=True)
        walls &= ~_specks(walls, unknown, occupancy.resolution)
        if self._merges:
            walls &= ~_clutter(walls, size)
        is_open = ~maximum_filter(walls, 2 * (size // 2) + 1)
        self._cells = _bits({WALL: walls, UNMAPPED: walls & unknown, OPEN: is_open})

    def crossing(
        self, a: Points, b: Points, with_depth: bool = True, with_unmapped: bool = True
    ) -> Crossing:
        """It is faster without the metres, which are then 0."""
        a, b = self._map.to_cells(a), self._map.to_cells(b)
        wanted = (with_depth, with_unmapped)
        metres = abs(b - a) * self._map.resolution
        if isinstance(a, complex) and isinstance(b, complex):
            walls, depth, unmapped = self._on(walk_line(self._cells, a, b), metres, *wanted)
            return Crossing(int(walls), float(depth), float(unmapped))
        a, b = np.broadcast_arrays(a, b)
        lengths = np.ravel(metres)
        walls, depth, unmapped = np.zeros(a.size, np.intp), np.zeros(a.size), np.zeros(a.size)
        for batch, walk in walk_lines(self._cells, a.ravel(), b.ravel()):
            walls[batch], depth[batch], unmapped[batch] = self._on(walk, lengths[batch], *wanted)
        return Crossing(*(each.reshape(a.shape) for each in (walls, depth, unmapped)))

    def _on(self, walk: Walk, metres: Any, with_depth: bool, with_unmapped: bool) -> Crossing:
        if self._merges:
            room = NARROWEST_ROOM * walk.edges[-1] / (metres + 1e-9)
            walls = _merged_walls(walk.enters | walk.leaves, room)
        else:
            walls = count_steps(walk.marked(WALL).entries())
        depth = metres * walk.marked(WALL).share() if with_depth else 0.0
        unmapped = metres * walk.marked(UNMAPPED).share() if with_unmapped else 0.0
        return Crossing(walls, depth, unmapped)

    def crossing_at_least(
        self, a: np.ndarray, b: np.ndarray, with_depth: bool = True, with_unmapped: bool = True
    ) -> Crossing:
        """Return quick lower bounds on `crossing`, for two flat arrays."""
        a, b = self._map.to_cells(a), self._map.to_cells(b)
        walls, depth, unmapped = np.zeros((3, len(a)))
        for batch, cells in sample_lines(self._sampled_cells, a, b):
            if self._merges:
                walls[batch] = _merged_walls(cells, np.full(len(batch), math.inf))
            else:
                solid = cells & WALL
                walls[batch] = solid[0] + count_steps(solid[1:] > solid[:-1])
            if with_depth:
                depth[batch] = count_steps((cells & WALL << DEEP) > 0)
            if with_unmapped:
                unmapped[batch] = count_steps((cells & UNMAPPED << DEEP) > 0)
        columns = np.maximum(np.maximum(np.abs((b - a).real), np.abs((b - a).imag)), 1.0)
        step = self._map.resolution * np.abs(b - a) / columns
        return Crossing(walls, depth * step, unmapped * step)

    def rough_crossing(self, a: np.ndarray, b: np.ndarray) -> Crossing:
        """Like `crossing_at_least`, but it knows no clutter, and may be a cell too deep."""
        walls, shares = sampled_walls(self._solid, self._map.to_cells(a), self._map.to_cells(b))
        return Crossing(walls, shares * np.abs(b - a), 0.0)

    @cached_property
    def _solid(self) -> np.ndarray:
        return (self._cells & WALL) > 0

    @cached_property
    def _sampled_cells(self) -> np.ndarray:
        from scipy.ndimage import binary_erosion

        deep = {bit << DEEP: binary_erosion(self._cells & bit) for bit in (WALL, UNMAPPED)}
        cells = self._cells | _bits(deep)
        cells[0, 0] = 0  # which fills up the shorter lines of a batch
        return cells


@lru_cache(maxsize=4)
def radio_walls(occupancy: OccupancyMap, clutter: float) -> RadioWalls:
    return RadioWalls(occupancy, clutter)


def _merged_walls(cells: np.ndarray, room: Any) -> Any:
    """Count each line's walls. A gap of under `room` steps, none of them open, ends no wall."""
    kinds = cells & (WALL | OPEN)
    begins = np.ones(kinds.shape, bool)
    np.not_equal(kinds[1:], kinds[:-1], out=begins[1:])
    runs = np.flatnonzero(begins)
    if kinds.ndim == 1 and (count := np.count_nonzero(kinds[runs] == WALL)) < 2:
        return count
    room = np.atleast_1d(room)
    lines = (runs % len(room)).astype(np.uint16)  # a batch has fewer, and these sort fastest
    order = np.argsort(lines, kind="stable")
    lines, runs = lines[order], runs[order]
    kinds, steps = kinds.take(runs), runs // len(room)
    is_wall = kinds == WALL
    is_close = (kinds[1:-1] == 0) & (steps[2:] - steps[1:-1] < room[lines[2:]])
    is_wall[2:] &= ~(is_close & is_wall[:-2] & (lines[:-2] == lines[2:]))
    return np.bincount(lines[is_wall], minlength=len(room)).reshape(cells.shape[1:])


def _bits(marks: dict[int, np.ndarray]) -> Any:
    return sum(marked * np.uint8(bit) for bit, marked in marks.items())


def _specks(solid: np.ndarray, unknown: np.ndarray, resolution: float) -> np.ndarray:
    """Mark the small islands of unknown cells that touch neither an obstacle nor the edge."""
    from scipy import ndimage

    islands, count = ndimage.label(solid, np.ones((3, 3)))
    is_speck = np.bincount(islands[solid], minlength=count + 1) <= round(SPECK_AREA / resolution**2)
    is_speck[islands[solid & ~unknown]] = is_speck[islands[0, 0]] = False
    return is_speck[islands]


def _clutter(solid: np.ndarray, size: int) -> np.ndarray:
    """Mark the obstacles under `size` cells across. Pieces less than that apart are one."""
    from scipy import ndimage

    obstacles, _ = ndimage.label(ndimage.maximum_filter(solid, size), np.ones((3, 3)))
    obstacles *= solid
    boxes = ndimage.find_objects(obstacles)
    is_small = np.array([False, *(max(s.stop - s.start for s in box) < size for box in boxes)])
    is_small[obstacles[0, 0]] = False
    return is_small[obstacles]
