"""The nodes, over DDS, make the run that `simulate` does."""

import json

import numpy as np
import pytest
from support.scenarios import chain, saved

from relay_coord import load_scenario, plan, simulate
from relay_coord.scenario.schema import POLICIES

pytestmark = pytest.mark.cpu_bound


def assert_same_run(fleet, expected, size):
    assert fleet.wait() == 0
    summary, wanted = json.loads(fleet.stdout), expected.summary()
    assert summary.keys() == wanted.keys()
    for key in ("policy", "steps", "exchanges_per_step"):
        assert summary[key] == wanted[key]
    assert summary["total_cost"] == pytest.approx(wanted["total_cost"], rel=1e-3)
    ends = [list(run["final_positions"].values()) for run in (summary, wanted)]
    np.testing.assert_allclose(*ends, atol=1e-3 * size)
    assert not fleet.processes()


@pytest.mark.parametrize("policy", POLICIES)
def test_every_policy_ends_where_simulate_does(start, policy):
    fleet = start("run", "three_bases", "--policy", policy, "--lockstep", "--steps", 20, "--json")
    assert_same_run(fleet, simulate(plan(load_scenario("three_bases"), policy), 20), size=110)


def test_the_subgradient_method_ends_where_simulate_does(start, tmp_path):
    data = chain([(1, 3), (4, -2), (5, 4)], policy="eap2")
    options = ("--solver", "subgradient", "--seed", 7, "--lockstep", "--steps", 5, "--json")
    fleet = start("run", saved(data, tmp_path), *options)
    expected = simulate(plan(load_scenario(data), solver="subgradient", seed=7), 5)
    assert_same_run(fleet, expected, size=10)


def test_wheeled_robots_end_where_simulate_puts_them(start, tmp_path):
    robot = {"preset": "turtlebot4", "pose_source": "start_relative_odometry"}
    data = chain([(1, 3), (4, -2)], robot=robot)
    fleet = start(
        "run", saved(data, tmp_path, "it's a: name.yaml"), "--lockstep", "--steps", 100, "--json"
    )
    assert_same_run(fleet, simulate(plan(load_scenario(data)), 100), size=10)


def test_the_nodes_take_the_office_fleet_through_its_doors_to_a_link_that_holds(start):
    fleet = start("run", "office", "--lockstep", "--steps", 400, "--json")
    assert fleet.wait(200) == 0
    summary, made = json.loads(fleet.stdout), plan(load_scenario("office"))
    ends, places = (
        list(at.values()) for at in (summary["final_positions"], made.resting_positions)
    )
    np.testing.assert_allclose(ends, places, atol=0.1)
    assert 0 < summary["link_up_fraction"] < 1 and summary["weakest_margin"] > 10
    assert summary["outages"] == []


def test_the_nodes_keep_the_tunnels_lead_in_reach_to_the_end_of_its_path(start):
    fleet = start("run", "tunnel", "--policy", "eap3", "--lockstep", "--steps", 1000, "--json")
    assert fleet.wait(200) == 0
    summary = json.loads(fleet.stdout)
    assert summary["link_up_fraction"] == 1 and summary["worst_margin"] > 10
    assert summary["final_positions"]["relay4"][0] > 25
