"""Whole fleets under a schedule: deploying, healing, a shut door, a wrong model."""

import json
from dataclasses import replace

import pytest
from support.floor_plans import boxes_map, save_map
from support.reach import placed_chain
from support.scenarios import chain, saved
from support.schedule_trials import JudgedFleet, arrived, healed

from relay_coord import load_scenario, plan
from relay_coord.geometry import Pose
from relay_coord.motion.inputs import VelocityRequest
from relay_coord.motion.nav2_driver import Nav2Driver
from relay_coord.protocol.itinerary import Itinerary, Mode
from relay_coord.sim.extra_loss import RegionLoss
from relay_coord.sim.site import Disc

ROBOT = {"max_speed": 1.0, "radius": 0.1}


def on_map(folder, floor, starts, bases, robot=ROBOT, **more):
    path = save_map(boxes_map(*floor, resolution=0.1), folder / "floor.yaml")
    data = chain(starts, map=str(path), robot=robot, **more)
    for base, position in zip(data["bases"], bases, strict=True):
        base["position"] = position
    return data


def hairpin(folder, length, far_base=(0.5, 3.9), **robot):
    """The link crosses a thin wall that the drive goes round. The radio reaches 7.1 m."""
    floor = (length + 2, 4, [(0, 1.9, length, 2.1)])
    radio = {"tx_power": 0, "exponent": 2, "wall_loss": 3, "sensitivity": -57, "fading": 0}
    bases = ([0.5, 0.3], list(far_base))
    return on_map(folder, floor, [(1.5, 0.5), (2.2, 1.0)], bases, ROBOT | robot, radio=radio)


def modes(fleet):
    return {name: relay.agent.guidance.follower.mode for name, relay in fleet.relays.items()}


def test_a_relay_is_escorted_round_a_wall_as_plan_promises(tmp_path):
    fleet, furthest = JudgedFleet(hairpin(tmp_path, 8)), []
    places = fleet.first_plan.placement.places
    assert fleet.first_plan.link_drop is None and places["r2"].imag > 2.1
    assert fleet.run(
        90, lambda fleet: furthest.append(fleet.positions["r1"].real) or arrived(fleet)
    )
    assert max(furthest) > places["r1"].real + 2
    assert not fleet.verdict.lost and all(fleet.verdict.link_up) and not fleet.has_touched


@pytest.mark.parametrize("length", [6, 9])
def test_under_nav2_the_fleet_keeps_to_ways_that_allow_for_its_wider_turns(tmp_path, length):
    fleet = JudgedFleet(hairpin(tmp_path, length, driver="nav2"))
    assert fleet.first_plan.link_drop is None and fleet.run(90, arrived)
    assert not fleet.verdict.lost and all(fleet.verdict.link_up) and not fleet.has_touched


def test_nav2_is_sent_beyond_its_tolerance_where_a_path_doubles_back(tmp_path):
    driver, here = (
        Nav2Driver(load_scenario(hairpin(tmp_path, 6, driver="nav2")), "r1"),
        1.08 + 0.59j,
    )
    path = (1 + 0.5j, 0.8 + 0.75j, 2.5 + 1.15j)
    driver.goals.hear_states(0.0, {})
    driver.steer(0.0, Pose(here), VelocityRequest(1 + 0j, 2.0, path[-1], path), {}, {})
    assert abs(driver.goals.goal_to_send(0.0).position - here) > 0.3


def test_places_that_no_schedule_reaches_lose_to_ones_that_it_does(tmp_path):
    fleet = JudgedFleet(hairpin(tmp_path, 18))
    assert fleet.first_plan.link_drop is None
    assert "no way in reach" in " ".join(fleet.first_plan.notes)
    assert fleet.run(60, arrived) and not fleet.verdict.lost


def test_a_relay_that_waits_says_for_whom_and_the_fleet_needs_no_planner_to_go_on(tmp_path):
    fleet = JudgedFleet(hairpin(tmp_path, 8))
    fleet.run(1)
    fleet.kill("planner")
    fleet.hold("r1", 12)
    assert fleet.relays["r2"].remark.startswith("waiting for r1")
    assert fleet.run(60, lambda fleet: set(modes(fleet).values()) == {Mode.ARRIVED})
    assert abs(fleet.positions["r2"] - fleet.first_plan.placement.places["r2"]) < 0.3
    assert not fleet.verdict.lost


def test_where_the_link_must_drop_plan_says_where_and_the_relay_still_arrives(tmp_path, cli):
    """Only a relay behind the wall can hear the far base."""
    floor = (20, 9, [(0, 1.9, 18, 2.1)])
    radio = {"tx_power": 0, "exponent": 2, "wall_loss": 6, "sensitivity": -57, "fading": 0}
    data = on_map(tmp_path, floor, [(1.5, 0.5)], ([0.5, 0.3], [0.5, 8.5]), radio=radio)
    drop = json.loads(cli("plan", saved(data, tmp_path), "--json")[1])["link_drop"]
    assert (drop["relay"], drop["is_certain"]) == ("r1", True) and drop["reason"] and drop["remedy"]
    fleet = JudgedFleet(data)
    assert fleet.run(90, arrived) and fleet.verdict.link_up[-1]
    assert abs(fleet.verdict.lost[0][2] - complex(*drop["position"])) < 0.5


def test_plan_gives_the_time_to_deploy_and_what_each_death_would_do(cli):
    facts = json.loads(cli("plan", "office", "--json")[1])
    fleet = JudgedFleet("office")
    assert fleet.run(60, arrived)
    assert facts["deploy_time"] < fleet.now < 1.3 * facts["deploy_time"]
    for victim, foreseen in facts["deaths"].items():
        seconds = healed(at_rest(fleet.first_plan), victim, 0, without_planner=True)[0]
        assert foreseen["margin"] >= 0 and seconds <= foreseen["time"] + 3


def at_rest(made):
    places = made.placement.places
    relays = tuple(replace(relay, position=places[relay.name]) for relay in made.scenario.relays)
    return replace(made.scenario, relays=relays)


@pytest.mark.parametrize("seed", [1, 77, 297, 390])
def test_the_link_returns_soon_after_a_death_with_or_without_the_planner(seed, tmp_path):
    data, victim = placed_chain(seed, tmp_path)
    seconds, drive, fleet = healed(data, victim, seed, without_planner=seed % 2 == 1)
    assert 0 < seconds <= 1.3 * drive + fleet.scenario.dead_after
    assert not fleet.has_touched


def two_doors(folder, **more):
    walls = [(5.9, 0, 6.1, 1), (5.9, 1.9, 6.1, 4), (5.9, 4.9, 6.1, 6)]
    starts, bases = [(1, 1.5), (2, 1.5)], ([0.5, 1.5], [11.5, 1.5])
    robot = ROBOT | {"scan_topic": "scan"}
    return on_map(folder, (12, 6, walls), starts, bases, robot, radio={"exponent": 2.5}, **more)


def test_a_shut_door_sends_the_fleet_through_the_other(tmp_path):
    fleet = JudgedFleet(two_doors(tmp_path))
    fleet.site.obstacles["door"] = Disc(6 + 1.45j, 0.45)
    assert fleet.run(60, lambda fleet: fleet.positions["r2"].real > 6.5 and arrived(fleet))
    assert not fleet.has_touched and not fleet.verdict.lost


def test_with_both_doors_shut_the_planner_says_so_and_tries_again_later(tmp_path):
    fleet = JudgedFleet(two_doors(tmp_path))
    fleet.site.obstacles |= {"south": Disc(6 + 1.45j, 0.45), "north": Disc(6 + 4.45j, 0.45)}
    fleet.run(40)
    assert set(modes(fleet).values()) == {Mode.ARRIVED} and fleet.positions["r2"].real < 5.9
    assert "the way is blocked" in " ".join(fleet.planner.warnings(fleet.now))
    fleet.site.obstacles.clear()
    assert fleet.run(90, lambda fleet: fleet.positions["r2"].real > 6.5)
    assert not fleet.has_touched


def test_a_relay_stops_before_an_unmapped_loss_drops_its_link_and_the_fleet_goes_on(tmp_path):
    """By the model the first base hears r2 all the way, so r1 would not wait or hurry."""
    radio = {"tx_power": 0, "exponent": 2, "sensitivity": -68, "fading": 1}
    robot = ROBOT | {"max_speed": 0.5}
    data = on_map(
        tmp_path, (22, 3), [(1, 1), (2, 2)], ([0.5, 1.5], [21.5, 1.5]), robot, radio=radio
    )
    fleet = JudgedFleet(data, extra_loss=[RegionLoss(11 + 1.5j, 30, 9)])
    seen, margins = set(), []

    def note(fleet):
        seen.update(modes(fleet).values())
        margins.append(max(fleet.mesh.margin("r2", parent) for parent in ("a", "r1")))

    fleet.run(1)
    fleet.hold("r1", 30, note)
    assert fleet.run(60, lambda fleet: note(fleet) or arrived(fleet))
    assert Mode.WEAK_SIGNAL in seen and min(margins) >= 0
    assert fleet.mesh.has_route("a", "b")


def test_after_two_deaths_the_living_find_each_other_and_link_the_bases(tmp_path):
    radio = {"tx_power": 0, "exponent": 2, "sensitivity": -57, "fading": 0}
    starts = [(0.5 + 3 * k, 2) for k in range(1, 6)]
    fleet = JudgedFleet(on_map(tmp_path, (19, 4), starts, ([0.5, 2], [18.5, 2]), radio=radio))
    fleet.run(5)
    for name in ("r2", "r3"):
        fleet.kill(name)
    fleet.run(1)
    assert not fleet.verdict.link_up[-1]
    assert fleet.run(90, lambda fleet: fleet.planner.plan.dead == ("r2", "r3") and arrived(fleet))
    assert fleet.verdict.link_up[-1] and not fleet.has_touched


def test_a_fleet_too_small_for_the_gap_goes_as_far_as_it_stays_in_reach(tmp_path):
    radio = {"tx_power": 0, "exponent": 2, "sensitivity": -57, "fading": 0}
    data = on_map(tmp_path, (30, 3), [(1, 1), (2, 2)], ([0.5, 1.5], [29.5, 1.5]), radio=radio)
    assert plan(load_scenario(data)).weakest_margin < 0
    fleet = JudgedFleet(data)
    fleet.run(30)
    assert fleet.positions["r2"].real > 10 and not fleet.verdict.lost


def test_a_relay_that_is_linked_through_a_later_one_waits_for_the_start_and_is_not_cut_off(
    tmp_path,
):
    fleet = JudgedFleet(hairpin(tmp_path, 8))
    fleet.run(1)
    follower, here = fleet.relays["r1"].agent.guidance.follower, 9.5 + 3j
    own = Itinerary(7, (here, here - 1j), {"r1": 5, "r2": 5}, starts_together=True, outage=30.0)
    follower.adopt(fleet.now, replace(fleet.first_plan.relay_plans()[0], itineraries=(own,)))
    follower.review(fleet.now, here)
    assert follower.mode is Mode.WAITING
