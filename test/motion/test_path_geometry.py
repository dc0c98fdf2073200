"""The geometry of paths and half-planes, against Shapely."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, Polygon
from shapely.geometry import box as rectangle

from relay_coord.geometry import xy
from relay_coord.motion.half_planes import separating_lines
from relay_coord.motion.paths.obstacles import Obstacles
from relay_coord.motion.paths.router import Router
from relay_coord.world.fence import Fence
from relay_coord.world.polyline import distances, length, locate


def points(seed, count):
    return np.random.default_rng(seed).uniform(-3, 3, (count, 2)) @ [1, 1j]


@pytest.mark.parametrize("seed", range(5))
def test_route_on_the_plane_keeps_clear_of_discs_and_the_fence(seed):
    corners = (-4 - 4j, 4 - 4j, 4 + 4j, 0.5j, -4 + 4j)
    obstacles = Obstacles(None, Fence(corners), 0.15, 0.1)
    obstacles.discs = [(centre, 0.4) for centre in (points(seed, 8) * 0.7).tolist()]
    route = Router(obstacles).route(-3.5 + 3j, 3.5 + 3j)
    line, floor = LineString(map(xy, route)), Polygon(map(xy, corners))
    assert (route[0], route[-1]) == (-3.5 + 3j, 3.5 + 3j)
    assert floor.buffer(-0.15).covers(line)
    assert min(line.distance(Point(xy(centre))) for centre, _ in obstacles.discs) > 0.4


def test_route_to_a_far_goal_goes_round_what_is_near_and_then_straight():
    obstacles = Obstacles(None, None, 0.15, 0.1)
    obstacles.discs = [(1 + 0j, 0.4)]
    route = Router(obstacles).route(0j, 1e8 + 0j)
    assert LineString(map(xy, route)).distance(Point(1, 0)) > 0.4
    assert length(route) < 1e8 + 1


def test_robot_beside_an_obstacle_that_is_on_its_goal_does_not_back_away():
    obstacles = Obstacles(None, None, 0.0, 0.1)
    obstacles.discs = [(3.1 + 0j, 0.64)]
    assert Router(obstacles).route(2.455 - 0.05j, 2.95 + 0j) == (2.455 - 0.05j, 2.95)


@pytest.mark.parametrize("goal", [0.05j, 50j])
def test_there_is_no_route_where_the_robot_fits_nowhere(goal):
    fence = Fence((-0.1 - 0.1j, 0.1 - 0.1j, 0.1 + 0.1j, -0.1 + 0.1j))
    assert Router(Obstacles(None, fence, 0.15, 0.1)).route(0j, goal) is None


def test_distances_to_a_polyline_are_shapelys():
    line, probes = tuple(points(0, 5).tolist()), points(1, 50)
    shape = LineString(map(xy, line))
    expected = [(shape.distance(Point(xy(p))), shape.project(Point(xy(p)))) for p in probes]
    assert np.allclose([locate(line, probe) for probe in probes], expected)
    assert np.allclose(distances(line, probes)[0], [distance for distance, _ in expected])


@pytest.mark.parametrize("winding", [1, -1])
def test_depths_in_a_fence_are_shapelys(winding):
    corners = (-2 - 2j, 2 - 2j, 2 + 2j, 0.2j, -2 + 2j)[::winding]
    shape, probes = Polygon(map(xy, corners)), [Point(xy(p)) for p in points(2, 200)]
    expected = [shape.exterior.distance(p) * (1 if shape.contains(p) else -1) for p in probes]
    assert Fence(corners).depths(points(2, 200)) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(5))
def test_no_cell_reaches_into_the_region_that_the_separating_lines_leave(seed):
    middles = np.array([middle for middle in 3 * points(seed, 60) if abs(middle) > 1.5])
    region = Point(0, 0).buffer(7)
    for normal, distance in separating_lines(middles, 7, half_side=0.5):
        side = [
            normal * complex(x, y) for x, y in ((distance, -9), (distance, 9), (-9, 9), (-9, -9))
        ]
        region &= Polygon(map(xy, side))
    cells = [rectangle(*xy(middle - 0.5 - 0.5j), *xy(middle + 0.5 + 0.5j)) for middle in middles]
    assert region.area > 1
    assert max(region.intersection(cell).area for cell in cells) < 1e-9
