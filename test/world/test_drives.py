import math
from itertools import product

import numpy as np
import pytest
from shapely.geometry import LineString, box
from shapely.ops import unary_union
from support.floor_plans import boxes_map

from relay_coord.world.drivable import DrivableGrid
from relay_coord.world.grid import GridGraph
from relay_coord.world.polyline import length

WALLS = [(3, 0, 3.15, 4), (3, 4.9, 3.15, 6), (6, 2, 6.15, 6), (7, 1, 8, 3)]


def relaxed_distances(passable, cost, source):
    """Bellman and Ford's algorithm."""
    found, cells = {source: 0.0}, {tuple(cell) for cell in np.argwhere(passable)}
    for _ in cells:
        for (row, column), up, right in product(list(found), (-1, 0, 1), (-1, 0, 1)):
            cell = (row + up, column + right)
            if {cell, (row + up, column), (row, column + right)} <= cells:
                step = math.hypot(up, right) * (cost[row, column] + cost[cell]) / 2
                found[cell] = min(found.get(cell, math.inf), found[row, column] + step)
    return found


def test_distances_are_the_shortest_and_cut_no_corner():
    rng = np.random.default_rng(1)
    passable, cost = rng.random((7, 9)) < 0.7, rng.uniform(1, 3, (7, 9))
    passable[3, 3:6] = True
    true, graph = relaxed_distances(passable, cost, (3, 4)), GridGraph(passable, cost)
    field = graph.field([(3, 4)])
    assert len(true) > 20
    for cell in np.ndindex(passable.shape):
        assert field.at(cell) == pytest.approx(true.get(cell, math.inf))
        assert (graph.path((3, 4), cell) is None) == (cell not in true)


@pytest.mark.parametrize("radius", [0.05, 0.2, 0.35])
def test_a_drive_is_short_and_keeps_the_radius_clear(radius):
    drive = DrivableGrid(boxes_map(10, 6, WALLS), radius).drive(1 + 1j, 9 + 5j)
    line = LineString([(point.real, point.imag) for point in drive])
    assert line.distance(unary_union([box(*wall) for wall in WALLS])) >= radius
    assert (drive[0], drive[-1]) == (1 + 1j, 9 + 5j) and len(drive) < 20 and length(drive) < 16


def test_there_is_no_drive_through_a_narrow_or_blocked_door():
    occupancy = boxes_map(10, 6, WALLS)
    assert DrivableGrid(occupancy, 0.46).drive(1 + 1j, 5 + 5j) is None
    blocked = DrivableGrid(occupancy, 0).restricted(0.2, lambda p: np.abs(p - (3 + 4.45j)) - 0.2)
    assert blocked.drive(1 + 1j, 5 + 5j) is None and blocked.drive(1 + 1j, 2 + 5j)
