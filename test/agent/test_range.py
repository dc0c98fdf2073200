"""Fleets on the plane whose radios do not reach from end to end."""

import math
import random
from itertools import pairwise

import pytest
from support.reach import (
    fleet_of,
    in_reach,
    is_link_up,
    link_returns,
    radio_of_range,
    run,
    spread_chain,
)
from support.scenarios import chain

from relay_coord import load_scenario
from relay_coord.sim.extra_loss import LinkLoss

SHORT_RADIO = chain([(3, 0), (6, 0), (9, 0)], 12, robot={"max_speed": 0.5}, radio=radio_of_range(5))


def places(fleet, *names):
    return [fleet.positions[name] for name in names]


@pytest.mark.parametrize("also_killed", [[], ["planner"]])
def test_relays_that_hear_nobody_close_the_gap_slowly(also_killed):
    fleet, path = fleet_of(SHORT_RADIO), []
    run(fleet, 2)
    for name in ("r2", *also_killed):
        fleet.kill(name)
    scenario = load_scenario(SHORT_RADIO)
    assert run(
        fleet, 30, lambda: is_link_up(fleet, scenario), lambda: path.append(fleet.positions["r1"])
    )
    assert max(abs(b - a) for a, b in pairwise(path)) <= 0.25 * 0.1 + 1e-9
    run(fleet, 30)
    assert places(fleet, "r1", "r3") == pytest.approx([4, 8], abs=0.05)


def test_a_stop_holds_a_relay_that_is_cut_off():
    fleet = fleet_of(SHORT_RADIO)
    run(fleet, 2)
    fleet.relays["r1"].request_stop(fleet.now, True)
    run(fleet, 1)
    fleet.kill("r2")
    run(fleet, 20)
    assert places(fleet, "r1", "r3") == pytest.approx([3, 9], abs=1e-6)


def test_a_relay_that_finds_nobody_returns_to_its_last_contact_and_says_so():
    fleet, path = fleet_of(SHORT_RADIO), []
    run(fleet, 2)
    fleet.kill("r2")
    fleet.kill("r3")
    run(fleet, 130, each=lambda: path.append(fleet.positions["r1"].real))
    assert 4 < max(path) <= 5
    assert path[-1] == pytest.approx(3, abs=0.15)
    assert fleet.relays["r1"].hold_reason == "it hears nobody"


def test_a_gap_is_closed_although_the_policy_would_rest_short_of_it():
    data = chain([(3, 0), (7.9, 0), (12.8, 0)], 15.8, policy="eap2", radio=radio_of_range(5.6))
    fleet = fleet_of(data)
    run(fleet, 2)
    fleet.kill("r3")
    assert link_returns(fleet, load_scenario(data), within=60) is not None


@pytest.mark.parametrize("seed", range(6))
def test_the_link_returns_after_any_death(seed):
    scenario = load_scenario(spread_chain(seed))
    fleet = fleet_of(scenario, seed)
    run(fleet, 2)
    fleet.kill(random.Random(seed).choice(scenario.relays).name)
    assert link_returns(fleet, scenario, within=200) is not None


def test_the_head_of_a_chain_that_sets_out_from_the_first_base_does_not_outrun_it():
    data = chain(
        [(0.5 * k, 1) for k in range(1, 6)],
        60,
        robot={"max_speed": 2.0},
        radio=radio_of_range(11.5),
    )
    scenario, fleet, reached = load_scenario(data), fleet_of(data), []
    run(fleet, 60, each=lambda: reached.append(in_reach(fleet, scenario)))
    assert all(names >= scenario.relay_named.keys() for names in reached)
    assert places(fleet, *scenario.relay_named) == pytest.approx([10, 20, 30, 40, 50], abs=0.1)


def test_a_restarted_relay_learns_from_its_neighbour_where_a_dead_robot_stands():
    data = chain(
        [(1, 1), (2, 3), (9, 1)], 12, robot={"max_speed": 1.0}, safety={"min_separation": 0.4}
    )
    fleet = fleet_of(data)
    run(fleet, 3)
    fleet.kill("r2")
    run(fleet, 5)
    fleet.kill("r1")
    fleet.start("r1")
    run(fleet, 10)
    known = fleet.relays["r1"].agent.positions.latest["r2"]
    assert abs(known - fleet.positions["r2"]) < 0.15 < 1 < abs(known - (2 + 3j))


def bytes_a_second(fleet, name, seconds):
    before = fleet.transport.bytes_sent[name]
    run(fleet, seconds)
    return (fleet.transport.bytes_sent[name] - before) / seconds


def row_of(count, **more):
    starts = [(2 * k, 2) for k in range(1, count + 1)]
    robot, safety = {"preset": "turtlebot3_burger"}, {"min_separation": 0.4}
    return chain(starts, 2 * (count + 1), policy="eap3", robot=robot, safety=safety, **more)


def test_a_relays_traffic_does_not_grow_with_the_fleet():
    small, large = (bytes_a_second(fleet_of(row_of(count)), "r4", 6) for count in (8, 24))
    assert large < 1.25 * small


def test_robots_that_start_far_apart_hear_each_other_before_they_meet():
    starts = [(14, 0), (7, 4), (7, -4), (1, 0)]
    data = chain(starts, 15, robot={"max_speed": 0.6}, safety={"min_separation": 0.4})
    fleet, gaps = fleet_of(data), []
    run(fleet, 1)
    assert "r4" not in fleet.relays["r1"].obstacle_robots

    def note():
        gap = abs(fleet.positions["r1"] - fleet.positions["r4"])
        gaps.append(gap)
        assert gap > 3 or fleet.relays["r1"].agent.positions.age(fleet.now, "r4") < 0.2

    run(fleet, 25, each=note)
    assert 0.4 <= min(gaps) < 3


def test_a_resting_fleet_sends_less_and_wakes_when_a_base_moves():
    fleet = fleet_of(SHORT_RADIO)
    awake = bytes_a_second(fleet, "r2", 4)
    run(fleet, 3)
    assert bytes_a_second(fleet, "r2", 6) < 0.4 * awake
    fleet.bases["b"] = 14 + 0j
    run(fleet, 25)
    assert places(fleet, "r1", "r2", "r3") == pytest.approx([3.5, 7, 10.5], abs=0.05)


def test_readings_correct_the_model_until_they_stop():
    data = SHORT_RADIO | {"radio": radio_of_range(50)}
    fleet = fleet_of(data, extra_loss=[LinkLoss("r1", "r2", 12)])
    fleet.kill("planner")
    fleet.sensors.signal_noise = 4.0
    run(fleet, 30)
    margins = fleet.relays["r2"].agent.guidance.margins
    assert margins.excess_loss == pytest.approx({"r1": 12, "r3": 0}, abs=1.5)
    fleet.sensors.signal_noise = None
    for absurd in (0.0, 30.0, -200.0, math.nan, -math.inf) * 3:
        fleet.relays["r2"].hear_signal(fleet.now, "r1", absurd)
        run(fleet, 0.45)
    assert margins.excess_loss == {}
    assert fleet.relays["r2"].agent.dropped["implausible signal"] == 15
