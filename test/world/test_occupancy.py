"""Walls on a line, rays and clearance, against Shapely's geometry of the same cells."""

import json

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box
from shapely.ops import unary_union
from support.floor_plans import boxes_map

from relay_coord import InputError
from relay_coord.geometry import Pose
from relay_coord.radio.model import RadioModel
from relay_coord.world.occupancy import OccupancyMap

RNG = np.random.default_rng(0)
CELLS = RNG.choice([0, 100, -1], (18, 25), p=[0.9, 0.07, 0.03])
SIZE, ORIGIN, YAW = 0.2, 3 - 2j, 0.7
MAP = OccupancyMap(CELLS, SIZE, Pose(ORIGIN, YAW))
OUTSIDE = box(-99, -99, 99, 99).difference(box(0, 0, 25, 18))
SOLID = unary_union([OUTSIDE, *(box(x, y, x + 1, y + 1) for y, x in np.argwhere(CELLS != 0))])
STARTS, ENDS = RNG.uniform(-2, 27, (2, 300)) + 1j * RNG.uniform(-2, 20, (2, 300))


def world(cells):
    return ORIGIN + cells * SIZE * np.exp(1j * YAW)


def solid_parts(a, b):
    crossed = LineString([(a.real, a.imag), (b.real, b.imag)]).intersection(SOLID)
    return [part for part in getattr(crossed, "geoms", [crossed]) if part.length > 0]


def test_walls_on_a_line_are_counted_exactly_and_alike_from_both_ends():
    counts, depths = MAP.walls(world(STARTS), world(ENDS))
    for a, b, count, depth in zip(STARTS, ENDS, counts, depths, strict=True):
        parts = solid_parts(a, b)
        assert count == len(parts)
        assert depth == pytest.approx(SIZE * sum(part.length for part in parts), abs=SIZE * count)
        assert MAP.walls(world(b), world(a)) == (count, pytest.approx(depth))


def test_a_diagonal_wall_of_single_cells_stops_every_line_and_ray():
    occupancy = OccupancyMap(100 * np.eye(20), 1.0)
    below, above = 15 + 5j + STARTS / 10, 4 + 14j + ENDS / 10
    assert (occupancy.walls(np.append(below, 15 + 5j), np.append(above, 5 + 15j))[0] >= 1).all()
    assert occupancy.raycast(15 + 5j, np.linspace(2, 2.7, 701), 99).max() < 8


def test_a_point_far_off_the_map_is_behind_one_wall():
    assert boxes_map(2, 2).walls(1 + 1j, 1e8 + 3j) == (1, pytest.approx(1e8))


def test_clearance_is_never_too_large_and_within_half_a_diagonal():
    true = SIZE * np.array([SOLID.distance(Point(p.real, p.imag)) for p in STARTS])
    found = MAP.clearance(world(STARTS))
    assert (found <= true + 1e-7).all() and (found >= true - SIZE / 2**0.5).all()
    assert [MAP.clearance(complex(p)) for p in world(STARTS)] == pytest.approx(found)
    assert boxes_map(4, 4).clearance(0.52 + 2.01j) == pytest.approx(0.52, abs=0.001)


def test_rays_end_on_the_first_solid_cell_or_at_infinity():
    origin, angles = STARTS[MAP.clearance(world(STARTS)).argmax()], np.linspace(0, 6.2, 90)
    start = Point(origin.real, origin.imag)
    rays = (solid_parts(origin, origin + 50 * np.exp(1j * angle)) for angle in angles)
    true = SIZE * np.array([min(start.distance(part) for part in parts) for parts in rays])
    assert 10 < (true < 1.5).sum() < 80
    found = MAP.raycast(world(origin), angles + YAW, 1.5)
    assert found == pytest.approx(np.where(true < 1.5, true, np.inf))


def test_text_gives_an_equal_map_and_any_change_another():
    assert OccupancyMap.from_text(MAP.to_text()) == MAP
    others = [
        OccupancyMap(CELLS[::-1], SIZE, MAP.origin),
        OccupancyMap(CELLS.reshape(25, 18), SIZE, MAP.origin),
        OccupancyMap(CELLS, 2 * SIZE, MAP.origin),
        OccupancyMap(CELLS, SIZE, Pose(ORIGIN)),
    ]
    assert len({MAP, *others}) == 5


@pytest.mark.parametrize(
    "change",
    [
        {"rows": 17},
        {"rows": 10**9},
        {"rows": -1},
        {"cells": "AAAA"},
        {"resolution": 0},
        {"origin": 1},
    ],
)
def test_damaged_text_is_an_input_error(change):
    with pytest.raises(InputError):
        OccupancyMap.from_text(json.dumps(json.loads(MAP.to_text()) | change))


def test_radio_follows_the_multi_wall_model():
    occupancy = boxes_map(12, 2, [(3, 0, 3.2, 2), (6, 0, 6.8, 2)])
    radio, a, b = RadioModel(15, 40, 2.5, 7, -82, wall_loss_per_metre=3), 1 + 1j, 11 + 1j
    assert radio.margin(a, b, occupancy) == pytest.approx(15 - (40 + 25 + 14 + 3) + 82)
    assert radio.power(a, b, occupancy) == pytest.approx(10**2.5 * 10**1.7)
    assert radio.loss(np.array([a, b, b - 0.5]), b, occupancy) == pytest.approx([82, 40, 40])
    assert radio.margin(0j, radio.reach(6) + 0j, None) == pytest.approx(6)
