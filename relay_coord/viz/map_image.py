"""An occupancy map as a picture: cropped to what is known, and coarse enough to draw quickly."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from relay_coord.geometry import Pose, xy
from relay_coord.world.occupancy import FREE, OCCUPIED, UNKNOWN, OccupancyMap

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DRAWN = 1000
"""Cells along a side: about as many as a picture has pixels."""

WALL, UNKNOWN_COLOUR = (45, 50, 58, 255), (176, 182, 190, 255)


def known_part(occupancy: OccupancyMap) -> tuple[slice, slice]:
    """Return the rows and columns within the unknown border, which SLAM often leaves very wide."""
    is_known = occupancy.cells != UNKNOWN
    rows, columns = (np.flatnonzero(is_known.any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return slice(0, is_known.shape[0]), slice(0, is_known.shape[1])
    return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)


@lru_cache(maxsize=2)
def reduced(occupancy: OccupancyMap, most: int = MOST_DRAWN) -> OccupancyMap:
    """Return the known part, in at most so many cells a side. No wall is lost, however thin."""
    rows, columns = known_part(occupancy)
    cells = occupancy.cells[rows, columns]
    factor = -(-max(cells.shape) // most)
    has_unknown, cells = _block_maxima(cells == UNKNOWN, factor), _block_maxima(cells, factor)
    cells[has_unknown & (cells == FREE)] = UNKNOWN
    origin = Pose(occupancy.to_world(complex(columns.start, rows.start)), occupancy.origin.heading)
    return OccupancyMap(cells, occupancy.resolution * factor, origin)


def _block_maxima(cells: np.ndarray, side: int) -> np.ndarray:
    for axis in (0, 1):
        cells = np.maximum.reduceat(cells, np.arange(0, cells.shape[axis], side), axis)
    return cells


def draw_map(axes: "Axes", occupancy: OccupancyMap) -> tuple[Any, Any]:
    """Return the floor, drawn under everything, and the walls. The axes' limits do not change."""
    from matplotlib.image import AxesImage
    from matplotlib.patches import Polygon
    from matplotlib.transforms import Affine2D

    shown = reduced(occupancy)
    colours = np.zeros((256, 4), np.uint8)
    colours[FREE + 1 : OCCUPIED + 1], colours[UNKNOWN] = WALL, UNKNOWN_COLOUR
    rows, columns = shown.cells.shape
    corner = shown.origin.position
    to_world = Affine2D().scale(shown.resolution).rotate(shown.origin.heading)
    image = AxesImage(axes, origin="lower", extent=(0, columns, 0, rows), zorder=1.2)
    image.set_data(colours[shown.cells])
    image.set_transform(to_world.translate(corner.real, corner.imag) + axes.transData)
    image.set_clip_path(axes.patch)
    image.set_in_layout(False)
    floor = Polygon([xy(point) for point in shown.corners], color="white", lw=0, zorder=0.1)
    floor.set_in_layout(False)
    axes.set_facecolor(tuple(colours[UNKNOWN] / 255))
    axes.grid(False)
    return axes.add_artist(floor), axes.add_image(image)
