"""A map's solid cells as a few large boxes, for Gazebo."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from relay_coord.geometry import Point
from relay_coord.sim.gazebo import sdf
from relay_coord.sim.gazebo.sdf import tag
from relay_coord.world.occupancy import OccupancyMap

HEIGHT = 1.0
COLOUR = (0.45, 0.45, 0.5)


def walls_model(occupancy: OccupancyMap, zero: Point) -> Element:
    """Return one static model, with a wall round the map. `zero` is Gazebo's, on the map."""
    cell, parts = occupancy.resolution, []
    solid = np.pad(occupancy.solid, 1, constant_values=True)
    for number, (rows, columns) in enumerate(covering_boxes(solid)):
        length, width = ((span.stop - span.start) * cell for span in (columns, rows))
        x, y = ((span.start - 1) * cell for span in (columns, rows))
        box = sdf.geometry("box", size=(length, width, HEIGHT))
        place = sdf.pose(x + length / 2, y + width / 2, HEIGHT / 2)
        parts.append(tag("collision", place, box, name=f"wall{number}"))
        parts.append(sdf.visual(box, COLOUR, place, name=f"wall{number}_look"))
    corner = occupancy.origin.position - zero
    origin = sdf.pose(corner.real, corner.imag, 0, yaw=occupancy.origin.heading)
    return sdf.static_model("walls", origin, *parts)


def covering_boxes(solid: np.ndarray) -> Iterator[tuple[slice, slice]]:
    """Yield the rows and columns of boxes whose union is exactly the solid cells.

    Each is grown from the first cell that is still uncovered. Boxes may overlap, so that a wall
    stays one box where others cross it.
    """
    uncovered = solid.copy()
    for row, cells in enumerate(uncovered):
        while cells[column := int(cells.argmax())]:
            upright = _grown(solid.T, column, row)[::-1]
            box = max(_grown(solid, row, column), upright, key=lambda box: uncovered[box].sum())
            uncovered[box] = False
            yield box


def _grown(solid: np.ndarray, row: int, column: int) -> tuple[slice, slice]:
    """Grow a cell along its row as far as that is solid, and then across the rows."""
    gaps = np.flatnonzero(~np.r_[False, solid[row], False]) - 1
    after = np.searchsorted(gaps, column)
    columns = slice(int(gaps[after - 1]) + 1, int(gaps[after]))
    first, end = row, row + 1
    while first > 0 and solid[first - 1, columns].all():
        first -= 1
    while end < len(solid) and solid[end, columns].all():
        end += 1
    return slice(first, end), columns
