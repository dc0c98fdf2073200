"""The points of a floor that the search chooses among."""

import math

import numpy as np

from relay_coord.placement.link_costs import Candidates
from relay_coord.world.drivable import DrivableGrid

PASSAGE_PENALTY = 1.15
"""A place in a doorway or a one-lane corridor must save 0.6 dB on its links to be chosen."""

ENOUGH_ROOM = 0.5
"""Metres beyond the radius, past which more room does not make a better candidate."""


def spread(grid: DrivableGrid, area: np.ndarray, most: int) -> tuple[np.ndarray, int]:
    """Return the roomiest point in each square of the area, and the squares' side in nodes."""
    rows, columns = np.nonzero(area)
    side = max(math.ceil(math.sqrt(len(rows) / most)), 1)
    while True:
        squares = rows // side * (area.shape[1] // side + 1) + columns // side
        count = np.count_nonzero(np.bincount(squares))
        if count <= most:
            break
        side = max(side + 1, int(side * math.sqrt(count / most)))
    off_centre = np.hypot(rows % side - (side - 1) / 2, columns % side - (side - 1) / 2) / side
    room = np.minimum(grid.room[rows, columns], grid.radius + ENOUGH_ROOM)
    order = np.argsort(off_centre * 0.1 - room, kind="stable")[::-1]
    best = np.full(squares.max() + 1, -1)
    best[squares[order]] = order  # the last write to each square stays
    best = best[best >= 0]
    return grid.point(rows[best], columns[best]), side


def around(grid: DrivableGrid, points: np.ndarray, nodes: int) -> np.ndarray:
    """Return the area within so many rows and columns of any of the points."""
    area = np.zeros(grid.room.shape, bool)
    for row, column in zip(*grid.cell(points), strict=True):
        top, left = max(row - nodes, 0), max(column - nodes, 0)
        area[top : row + nodes + 1, left : column + nodes + 1] = True
    return area


def with_penalties(grid: DrivableGrid, points: np.ndarray, separation: float) -> Candidates:
    return Candidates(
        points, np.where(blocks_passage(grid, points, separation), PASSAGE_PENALTY, 1)
    )


def blocks_passage(grid: DrivableGrid, points: np.ndarray, separation: float) -> np.ndarray:
    """Tell where the circle on which others would pass a robot is cut into separate arcs."""
    circle = max(separation, 0.5) * np.exp(2j * np.pi * np.arange(24) / 24)
    is_open = grid.clearance(points[:, None] + circle) > grid.radius
    return (is_open & ~np.roll(is_open, 1, axis=1)).sum(axis=1) > 1
