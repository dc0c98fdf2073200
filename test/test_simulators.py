import pytest
from support.scenarios import chain, saved

from relay_coord import load_scenario
from relay_coord.scenario.simulators import base_frame, world_transform


@pytest.mark.parametrize(
    ("fleet", "own", "frames"),
    [
        ({}, [{}, {}], ["base_link", "base_link"]),
        ({"pose_topic": "/tf"}, [{}, {}], ["r1/base_link", "r2/base_link"]),
        ({"pose_topic": "/tf", "base_frame": "foot"}, [{}, {}], ["r1/foot", "r2/foot"]),
        ({"pose_topic": "/tf"}, [{"base_frame": "x/base"}, {"base_frame": "y"}], ["x/base", "y"]),
        ({"pose_topic": "/tf", "base_frame": "/base_link"}, [{}, {}], ["base_link", "base_link"]),
        ({"pose_topic": "/tf"}, [{}], ["base_link"]),
    ],
)
def test_a_frame_is_prefixed_only_where_robots_would_share_it(tmp_path, fleet, own, frames):
    data = chain([(k, 1) for k in range(len(own))], robot={"pose_source": "tf", **fleet})
    for relay, robot in zip(data["relays"], own, strict=True):
        relay["robot"] = robot
    scenario = load_scenario(saved(data, tmp_path))
    assert [base_frame(scenario, name) for name in scenario.relay_named] == frames


@pytest.mark.parametrize("name", ["paper", "room", "three_bases"])
def test_a_map_fills_turtlesims_window_clear_of_its_walls(name):
    scenario = load_scenario(name)
    fit = world_transform("turtlesim", scenario)
    points = map(fit.to_world, [*scenario.starts.values(), *(scenario.safety.geofence or ())])
    numbers = [number for point in points for number in (point.real, point.imag)]
    assert 0.99 < min(numbers) < 2 and 9 < max(numbers) < 10.1
