"""A map's solid cells as one mesh, for Gazebo."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from relay_coord.geometry import Point
from relay_coord.sim.gazebo import sdf
from relay_coord.sim.gazebo.sdf import tag
from relay_coord.world.occupancy import OccupancyMap

WALLS_FILE = "walls.stl"
HEIGHT = 1.0
COLOUR = (0.45, 0.45, 0.5)

_STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])


def walls_model(occupancy: OccupancyMap, zero: Point) -> Element:
    """Return a static model of WALLS_FILE, beside the world's. `zero` is Gazebo's, on the map."""
    mesh = sdf.geometry("mesh", uri=WALLS_FILE)
    corner = occupancy.origin.position - zero
    origin = sdf.pose(corner.real, corner.imag, 0, yaw=occupancy.origin.heading)
    parts = tag("collision", mesh, name="touch"), sdf.visual(mesh, COLOUR)
    return sdf.static_model("walls", origin, *parts)


def walls_mesh(occupancy: OccupancyMap) -> bytes:
    """Return binary STL in the map's own frame, with a wall one cell thick round the map."""
    solid = np.pad(occupancy.solid, 1, constant_values=True)
    quads = np.concatenate([*_sides(solid), _tops(solid)])
    quads = (quads - (1, 1, 0)) * (occupancy.resolution, occupancy.resolution, HEIGHT)
    corners = quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    triangles = np.zeros(len(corners), _STL_TRIANGLE)
    triangles["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    triangles["corners"] = corners
    return bytes(80) + len(triangles).to_bytes(4, "little") + triangles.tobytes()


def _sides(solid: np.ndarray) -> Iterator[np.ndarray]:
    """Yield an upright quad for each straight stretch of the outline, facing the free side."""
    for is_transposed in (False, True):
        cells = solid.T if is_transposed else solid
        steps = np.diff(cells.astype(np.int8), axis=0, prepend=0, append=0)
        for step in (1, -1):
            y, left, right = _runs(steps == step)
            quads = _quads((left, y, 0), (right, y, 0), (right, y, 1), (left, y, 1))[:, ::step]
            yield quads[:, ::-1, [1, 0, 2]] if is_transposed else quads


def _tops(solid: np.ndarray) -> np.ndarray:
    y, left, right = _runs(solid)
    return _quads((left, y, 1), (right, y, 1), (right, y + 1, 1), (left, y + 1, 1))


def _runs(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the row of each run of true cells, its first column, and the one after its last."""
    rows, columns = np.nonzero(np.diff(cells, axis=1, prepend=False, append=False))
    return rows[::2], columns[::2], columns[1::2]


def _quads(*corners: tuple[np.ndarray, np.ndarray, int]) -> np.ndarray:
    """Return an array of (quad, corner, axis). Seen from outside, corners go anticlockwise."""
    return np.stack([np.stack(np.broadcast_arrays(*corner), axis=1) for corner in corners], axis=1)
