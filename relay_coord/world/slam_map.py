"""Maps as SLAM publishes them: they grow, their origin moves, and cells may be probabilities."""

import cmath
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from relay_coord.errors import InputError, quoted
from relay_coord.geometry import Point, Pose
from relay_coord.world.occupancy import FREE, OCCUPIED, UNKNOWN, OccupancyMap, check_size

FREE_UP_TO, OCCUPIED_FROM = 25, 65
"""Per cent, as Nav2's map saver has them. What lies between is unknown."""

_TRINARY = np.full(256, UNKNOWN, np.int8)
_TRINARY[: FREE_UP_TO + 1], _TRINARY[OCCUPIED_FROM : OCCUPIED + 1] = FREE, OCCUPIED


class MapMessage(NamedTuple):
    """The fields of a nav_msgs/OccupancyGrid, unchecked."""

    frame: str
    height: int
    width: int
    resolution: float
    origin: Pose
    data: Any

    @classmethod
    def of(cls, occupancy: OccupancyMap, frame: str) -> "MapMessage":
        (height, width), cells = occupancy.cells.shape, occupancy.cells.ravel()
        return cls(frame, height, width, occupancy.resolution, occupancy.origin, cells)


def read_slam_map(message: MapMessage, frame: str) -> OccupancyMap:
    """Raises InputError, which says why the map is of no use."""
    if message.frame.removeprefix("/") not in (frame, ""):
        raise InputError(f"its frame is {quoted(message.frame)}, and the scenario's is '{frame}'")
    check_size(message.height, message.width)
    if len(message.data) != message.height * message.width:
        size = f"{message.width:,} x {message.height:,}"
        raise InputError(f"it is {size} cells, but holds {len(message.data):,}")
    cells = _TRINARY[np.asarray(message.data, np.int8).view(np.uint8)]
    if not (cells == FREE).any():
        raise InputError("it is empty: no cell is known to be free")
    resolution = float(f"{message.resolution:.7g}")  # it travels as a float32
    return OccupancyMap(cells.reshape(message.height, -1), resolution, message.origin)


def free_area(occupancy: OccupancyMap) -> float:
    return (occupancy.cells.size - np.count_nonzero(occupancy.solid)) * occupancy.resolution**2


def without_bodies(occupancy: OccupancyMap, bodies: Iterable[tuple[Point, float]]) -> OccupancyMap:
    """Free the cells under each (centre, radius). SLAM maps a standing robot as an obstacle."""
    cells = occupancy.cells.copy()
    for centre, metres in bodies:
        middle, radius = occupancy.to_cells(centre), metres / occupancy.resolution
        window, offsets = cells_around(cells, middle, radius)
        gaps = np.hypot((abs(offsets.real) - 0.5).clip(0), (abs(offsets.imag) - 0.5).clip(0))
        cells[window][gaps < radius] = FREE
    if np.array_equal(cells, occupancy.cells):
        return occupancy
    return OccupancyMap(cells, occupancy.resolution, occupancy.origin)


def cells_around(cells: np.ndarray, middle: Point, radius: float) -> tuple[Any, np.ndarray]:
    """Return a square window of a grid, and each cell's offset from `middle`. All is in cells."""
    rows, columns = (
        slice(*np.clip([at - radius, at + radius + 1], 0, size).astype(int))
        for at, size in zip((middle.imag, middle.real), cells.shape, strict=True)
    )
    up, right = np.ogrid[rows, columns]
    return (rows, columns), right + 1j * up + (0.5 + 0.5j) - middle


def aligned(old: OccupancyMap, shape: tuple[int, ...], resolution: float, origin: Pose) -> Any:
    """Return a map's cells on another grid; unknown beyond it, or if the two are turned."""
    cells = np.full(shape, UNKNOWN, np.int8)
    if origin.heading == old.origin.heading:
        shift = (origin.position - old.origin.position) * cmath.rect(1, -origin.heading)
        rows, columns = (
            np.floor((first + (np.arange(size) + 0.5) * resolution) / old.resolution).astype(int)
            for first, size in zip((shift.imag, shift.real), shape, strict=True)
        )
        has_row = (rows >= 0) & (rows < old.cells.shape[0])
        has_column = (columns >= 0) & (columns < old.cells.shape[1])
        cells[np.ix_(has_row, has_column)] = old.cells[np.ix_(rows[has_row], columns[has_column])]
    return cells
