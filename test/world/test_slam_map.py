"""Maps as SLAM sends them, their history in a recording, and what unmapped space loses."""

import numpy as np
import pytest

from relay_coord import load_scenario
from relay_coord.analysis.map_history import decode_change, encode_change
from relay_coord.errors import InputError
from relay_coord.geometry import Pose
from relay_coord.radio.model import RadioModel
from relay_coord.radio.unmapped_loss import UnmappedLoss
from relay_coord.sim.slam import SimulatedSlam
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.slam_map import MapMessage, read_slam_map, without_bodies

GOOD = MapMessage("/map", 2, 4, float(np.float32(0.05)), Pose(1j), [-1, 0, 25, 26, 64, 65, 100, 7])


def test_probabilities_become_free_unknown_or_occupied():
    occupancy = read_slam_map(GOOD, "map")
    assert occupancy.cells.tolist() == [[-1, 0, 0, -1], [-1, 100, 100, 0]]
    assert occupancy.resolution == 0.05


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"frame": "lead/map"}, "frame is 'lead/map'"),
        ({"height": 0, "width": 0, "data": []}, "empty"),
        ({"data": [-1] * 8}, "empty"),
        ({"height": 9000, "width": 9000}, "the limit is"),
        ({"width": 5}, "holds 8"),
        ({"resolution": 0.0}, "resolution 0"),
        ({"resolution": float("nan")}, "resolution nan"),
        ({"origin": Pose(complex("nan"))}, "origin"),
    ],
)
def test_a_bad_map_is_refused_with_its_cause(fields, cause):
    with pytest.raises(InputError, match=cause):
        read_slam_map(GOOD._replace(**fields), "map")


def test_only_the_cells_that_a_body_overlaps_are_freed():
    solid = OccupancyMap(np.full((10, 10), 100), 0.1)
    cleared = without_bodies(solid, [(0.5 + 0.5j, 0.14), (7 + 7j, 0.3), (-7 - 7j, 0.3)])
    expected = np.full((10, 10), 100)
    expected[4:6, 3:7] = expected[3:7, 4:6] = 0
    assert np.array_equal(cleared.cells, expected)


@pytest.fixture(scope="module")
def growing():
    scenario = load_scenario("explore", explore=True)
    slam, maps = SimulatedSlam(scenario), []
    for x in np.arange(16, 4, -0.5):
        slam.scan({"lead": complex(x, 4)})
        maps.append(slam.map)
    return scenario.map, maps


def test_a_lidar_reveals_only_true_cells_in_its_sight(growing):
    truth, maps = growing
    assert maps[0].origin != maps[-1].origin
    rows, columns = np.nonzero(maps[0].cells == 0)
    seen = maps[0].to_world(columns + 1j * rows + (0.5 + 0.5j))
    assert len(seen) > 2000 and abs(seen - (16 + 4j)).max() <= 6
    assert not truth.is_solid(seen).any()
    assert truth.walls(16 + 4j, seen)[1].max() < 0.3  # a beam beside a cell's middle may pass
    assert maps[-1].is_solid(20 + 15j)


def test_the_history_is_exact_and_smaller_than_its_maps(growing):
    turned = OccupancyMap(growing[1][-1].cells, 0.07, Pose(0.33 + 0.1j, 0.2))
    maps, known, size = [*growing[1], turned, growing[1][0]], None, 0
    for occupancy in maps:
        change = encode_change(known, occupancy)
        known, size = decode_change(known, change), size + len(change)
        assert known == occupancy
    assert size < 0.6 * sum(len(each.to_text()) for each in maps)
    with pytest.raises(InputError, match="missing"):
        decode_change(maps[0], encode_change(maps[1], maps[2]))


@pytest.mark.parametrize("true_loss", [0.5, 6.0])
def test_unmapped_space_is_taken_for_walls_until_it_is_measured(true_loss):
    cells = np.zeros((100, 100))
    cells[:, 30:70] = -1
    occupancy, loss = OccupancyMap(cells, 0.1), UnmappedLoss(RadioModel(wall_loss=7))
    assert loss.per_metre == 3.5
    for _ in range(20):
        loss.measure(1 + 1j, 9 + 1j, 7 + 4 * true_loss, occupancy)
    assert loss.per_metre >= 2.5  # one link proves little, however often it is read
    for y in range(2, 9):
        loss.measure(1 + y * 1j, 9 + y * 1j, 7 + 4 * true_loss, occupancy)
    assert loss.per_metre == pytest.approx(true_loss, rel=0.25)
