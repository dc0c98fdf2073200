"""The geometry of paths and half-planes, against SciPy and Shapely."""

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra
from shapely.geometry import LineString, Point, Polygon
from shapely.geometry import box as rectangle
from support.floor_plans import boxes_map

from relay_coord.geometry import xy
from relay_coord.motion.half_planes import separating_lines
from relay_coord.motion.paths.lattice import Lattice
from relay_coord.motion.paths.obstacles import Obstacles
from relay_coord.world.fence import Fence
from relay_coord.world.polyline import distances, locate


def points(seed, count):
    return np.random.default_rng(seed).uniform(-3, 3, (count, 2)) @ [1, 1j]


def test_lattice_search_finds_the_costs_that_dijkstra_does():
    site = boxes_map(6, 5, [(3.4, 0, 3.55, 2), (3.4, 2.8, 3.55, 5), (2, 3, 3.4, 3.2)])
    lattice = Lattice(Obstacles(site, None, 0.12, 0.1), 3 + 2.5j, 0.1, 14)
    start = lattice.entry(3 + 2.5j, lattice.costs)
    lengths = abs(lattice.points[:, None] - lattice.points)
    is_move = (lengths < 0.15) & np.isfinite(lattice.costs)
    weights = np.where(is_move, lengths * np.nan_to_num(lattice.costs, posinf=0), 0)
    found = lattice.search(start, lattice.costs)
    assert 100 < found.is_reached.sum() < len(lattice.points)
    assert found.totals == pytest.approx(dijkstra(weights, indices=start), rel=1e-5)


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
