"""Seeded floor plans with rooms, doorways and one-lane corridors, and maps drawn from boxes."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import yaml
from PIL import Image
from scipy import ndimage

from relay_coord.geometry import Pose
from relay_coord.world.occupancy import OccupancyMap

WALL = 0.15
Box = tuple[float, float, float, float]
"""Left, bottom, right and top, in metres."""


def boxes_map(width, height, walls: Iterable[Box] = (), resolution=0.05) -> OccupancyMap:
    """An open floor from (0, 0) to (width, height), with these boxes occupied."""
    cells = np.zeros((round(height / resolution), round(width / resolution)), np.int8)
    for box in walls:
        left, bottom, right, top = (max(round(side / resolution), 0) for side in box)
        cells[bottom:top, left:right] = 100
    return OccupancyMap(cells, resolution, Pose(0j))


def floor_plan(seed, width=20.0, height=14.0, resolution=0.05, door=0.9, corridor=1.0, room=3.0):
    """Split a floor into rooms at least `room` wide. Every room can be reached through doors.

    Some walls are doubled into a corridor, with one door on each side, at opposite ends.
    """
    rng = np.random.default_rng(seed)
    cells = np.full((round(height / resolution), round(width / resolution)), 100, np.int8)
    wall, door, corridor, room = (
        max(round(size / resolution), 1) for size in (WALL, door, corridor, room)
    )

    def add_door(area, column, rows):
        """Open the wall at `column` where no other wall meets it."""
        is_open = (area[:, column - 1] == 0) & (area[:, column + wall] == 0)
        row = next(row for row in rows if is_open[row - 1 : row + door + 1].all())
        area[row : row + door, column : column + wall] = 0

    def split(area):
        area = area if area.shape[1] >= area.shape[0] else area.T
        across, along = area.shape
        spare = along - 2 * room - wall
        if spare < 0:
            area[:] = 0
            return
        lane = corridor + wall if spare > corridor + wall and rng.random() < 0.3 else 0
        column = room + rng.integers(spare - lane + 1)
        split(area[:, :column])
        split(area[:, column + lane + wall :])
        rows = np.arange(1, across - door)
        if lane:
            area[:, column + wall : column + lane] = 0
            rows = rows if rng.random() < 0.5 else rows[::-1]
            add_door(area, column, rows)
            add_door(area, column + lane, rows[::-1])
        else:
            add_door(area, column, rng.permutation(rows))

    split(cells[wall:-wall, wall:-wall])
    return OccupancyMap(cells, resolution, Pose(0j))


def free_points(occupancy, rng, count, clearance=0.4, apart=0.0, near=None, within=np.inf):
    """Random points on the largest connected floor, `apart` from each other and `near` a point."""
    is_clear = ndimage.distance_transform_edt(np.pad(~occupancy.solid, 1))[1:-1, 1:-1]
    labels, _ = ndimage.label((is_clear - 1) * occupancy.resolution >= clearance)
    rows, columns = np.nonzero(labels == 1 + np.bincount(labels.ravel())[1:].argmax())
    options = occupancy.to_world(columns + 0.5 + 1j * (rows + 0.5))
    if near is not None:
        options = options[np.abs(options - near) <= within]
    points = []
    for _ in range(count):
        points.append(complex(rng.choice(options)))
        options = options[np.abs(options - points[-1]) >= apart]
    return points


def save_map(occupancy: OccupancyMap, path: Path) -> Path:
    """Write `path` (a .yaml) and a PGM beside it, as map_saver does. Returns `path`."""
    grey = np.select([occupancy.cells == 0, occupancy.cells < 0], [254, 205], 0).astype(np.uint8)
    Image.fromarray(grey[::-1].copy()).save(path.with_suffix(".pgm"))
    origin = occupancy.origin
    keys = {
        "image": path.with_suffix(".pgm").name,
        "resolution": occupancy.resolution,
        "origin": [origin.position.real, origin.position.imag, origin.heading],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    path.write_text(yaml.safe_dump(keys))
    return path


def chain_on_map(path, a, b, starts, radius=0.2, **more):
    """A scenario as a dict: relays r1, r2, ... between bases `a` and `b`, with an office radio."""
    return {
        "version": 1,
        "map": str(path),
        "radio": {"exponent": 2.5, "wall_loss": 7},
        "bases": [{"name": n, "position": [p.real, p.imag]} for n, p in (("a", a), ("b", b))],
        "relays": [
            {"name": f"r{number}", "position": [p.real, p.imag]}
            for number, p in enumerate(starts, 1)
        ],
        "links": "chain",
        "cost": {"kappa_c": 1, "kappa_m": 10, "alpha": 0.95},
        "robot": {"radius": radius, "max_speed": 0.8},
        **more,
    }
