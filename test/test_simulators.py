from dataclasses import replace

import numpy as np
import pytest
from support.scenarios import chain, saved

from relay_coord import InputError, load_scenario
from relay_coord.bringup.nodes import SETTINGS, fleet_nodes
from relay_coord.geometry import Pose
from relay_coord.scenario.simulators import (
    as_simulated,
    base_frame,
    simulator_notes,
    world_transform,
)
from relay_coord.world.occupancy import OccupancyMap

DEFAULTS = {setting.name: setting.default for setting in SETTINGS}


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


def test_turtlesims_window_covers_a_turned_occupancy_map():
    occupancy = OccupancyMap(np.zeros((30, 50)), 1.0, Pose(-9 - 20j, 0.5))
    fit = world_transform("turtlesim", replace(load_scenario("room"), map=occupancy))
    corners = [fit.to_world(corner) for corner in occupancy.corners]
    assert all(0.99 < number < 10.1 for point in corners for number in (point.real, point.imag))


@pytest.mark.parametrize(
    ("sim", "driver", "scan_topic", "notes"),
    [
        ("none", "nav2", "scan", 0),
        ("builtin", "builtin", "scan", 1),
        ("turtlesim", "builtin", None, 2),
        ("gazebo", "builtin", "scan", 1),
    ],
)
def test_a_simulator_says_what_it_leaves_out(sim, driver, scan_topic, notes):
    scenario = load_scenario("room")
    first = scenario.relays[0]
    first = replace(first, robot=replace(first.robot, driver="nav2", scan_topic="scan"))
    robot = as_simulated(first, sim).robot
    assert (robot.driver, robot.scan_topic) == (driver, scan_topic)
    assert len(simulator_notes(replace(scenario, relays=(first,)), sim)) == notes


@pytest.mark.parametrize(
    ("choices", "labels"),
    [
        ({"sim": "none", "only": ["b"]}, {"/b/base"}),
        ({"sim": "builtin"}, {"/b/base"}),
        ({"sim": "gazebo"}, set()),
        ({"sim": "none", "only": ["r2"], "interface": "mesh0"}, {"/r2/signal"}),
    ],
)
def test_base_and_signal_nodes_start_where_they_have_a_source(choices, labels):
    data = chain([(1, 1), (3, 1)])
    data["bases"][1]["robot"] = {"pose_source": "pose"}
    nodes = fleet_nodes(load_scenario(data), DEFAULTS | choices)
    assert {node.label for node in nodes if node.name in ("base", "signal")} == labels


@pytest.mark.parametrize("choices", [{"sim": "none"}, {"only": ["relay1"]}])
def test_an_interface_needs_one_real_robot(choices):
    with pytest.raises(InputError, match="one real robot"):
        fleet_nodes(load_scenario("room"), DEFAULTS | choices | {"interface": "mesh0"})
