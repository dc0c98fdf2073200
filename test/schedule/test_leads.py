"""Fleets of real controllers behind a lead robot."""

import json
from itertools import pairwise

import numpy as np
import pytest
from support.floor_plans import boxes_map, save_map
from support.reach import margin_between
from support.scenarios import chain, saved
from support.schedule_trials import JudgedFleet, has_ended_linked

from relay_coord import load_scenario, plan
from relay_coord.geometry import Pose
from relay_coord.motion.base_path import path_duration
from relay_coord.schedule.convoy import to_base
from relay_coord.sim.extra_loss import LinkLoss
from relay_coord.supervisor.observer import Observer
from relay_coord.supervisor.supervisor import Phase
from relay_coord.world.occupancy import OccupancyMap

ROCK = (15, 14, [(0, 2.5, 12.5, 14)])
"""A corridor along the bottom, which turns up the right side."""
OUT = [[13.7, 1.2], [13.7, 13]]


def round_a_corner(folder, path=OUT, relay_speed=0.8, **lead):
    floor = save_map(boxes_map(*ROCK, resolution=0.1), folder / "floor.yaml")
    robot = {"max_speed": relay_speed, "radius": 0.15}
    data = chain([(2, 1.2), (3, 1.2)], map=str(floor), robot=robot, radio={"wall_loss": 60})
    lead |= {"position": [4.5, 1.2], "robot": {"radius": 0.2, "max_speed": 0.5}, "path": path}
    data["bases"] = [{"name": "a", "position": [1, 1.2]}, {"name": "b", **lead}]
    return data


def has_ended(fleet):
    return fleet.path_seconds["b"] >= path_duration(fleet.scenario.bases[1])


def test_a_lead_that_yields_waits_for_slow_relays_and_never_loses_the_link(tmp_path):
    fleet = JudgedFleet(round_a_corner(tmp_path, relay_speed=0.15, yields=True))
    assert fleet.run(150, has_ended)
    assert fleet.now > 1.3 * path_duration(fleet.scenario.bases[1])
    assert all(fleet.verdict.link_up) and not fleet.has_touched


def test_viewers_are_told_the_places_along_the_leads_path_not_those_for_its_start(tmp_path):
    fleet = JudgedFleet(round_a_corner(tmp_path))
    fleet.run(1)
    assert max(at.real for at in fleet.planner.plan_summary().resting_positions.values()) > 12


def test_a_lead_that_ends_its_path_facing_a_relay_is_not_taken_to_want_on(tmp_path):
    made = plan(load_scenario(round_a_corner(tmp_path, [[3.6, 1.2]], yields=True)))
    observer = Observer(made, relays_can_die=False)
    for now, x in enumerate((4.5, 4.0, 3.6)):
        observer.move_base(now, "b", Pose(complex(x, 1.2), np.pi))
    assert observer.lead_limits(2.0, made, [], observer.at_start)["b"].speed == 0
    assert not observer.situation(2.0, made, observer.at_start, True).lead.is_moving


def test_a_lead_that_yields_stands_when_the_planner_is_gone(tmp_path):
    fleet = JudgedFleet(round_a_corner(tmp_path, yields=True))
    fleet.run(5)
    fleet.kill("planner")
    fleet.run(1.5)
    there = fleet.positions["b"]
    fleet.run(5)
    assert fleet.positions["b"] == there and there.real > 5


def test_a_lead_that_outruns_its_relays_is_warned_in_time_and_found_again(tmp_path):
    fleet, warned = JudgedFleet(round_a_corner(tmp_path, relay_speed=0.15)), []
    while not fleet.verdict.link_up or fleet.verdict.link_up[-1]:
        fleet.run(0.5)
        warned += [fleet.now] * ("outrunning" in fleet.planner.lead_limits(fleet.now)["b"].warning)
    assert 4 <= fleet.now - warned[0] <= 10
    assert fleet.run(150, has_ended_linked)


def test_plan_judges_the_whole_path_and_warns_of_a_lead_that_is_too_fast(tmp_path, cli):
    """The round ends where it began, so both its ends look well."""
    data = round_a_corner(tmp_path, [*OUT, [13.7, 1.2], [4.5, 1.2]], relay_speed=0.15)
    status, output, notes = cli("plan", saved(data, tmp_path), "--json")
    facts = json.loads(output)
    assert status == 0 and facts["weakest_margin"] > 30 and facts["worst_margin"] < 0
    assert facts["link_drop"]["relay"] == "b" and "yields" in facts["link_drop"]["remedy"]
    assert "b drives at 0.5 m/s, and its slowest relay at 0.15" in notes
    fleet = JudgedFleet(data)
    fleet.run(facts["worst_margin_at"]["time"])
    assert not fleet.verdict.link_up[-1]


def test_relays_make_way_for_a_lead_that_comes_back(tmp_path):
    fleet = JudgedFleet(round_a_corner(tmp_path, [*OUT, [13.7, 1.2], [4.5, 1.2]]))
    assert fleet.first_plan.link_drop is None
    assert fleet.run(100, has_ended)
    assert all(fleet.verdict.link_up) and not fleet.has_touched


def test_a_lost_lead_is_looked_for_from_where_it_was_last_heard(tmp_path):
    """The planner is not told the path."""
    data = round_a_corner(tmp_path, relay_speed=0.2, speed=1.0)
    scenario = load_scenario(data)
    del data["bases"][1]["path"]
    fleet = JudgedFleet(data)
    fleet.drive_along(scenario.bases[1])
    assert fleet.run(150, lambda fleet: has_ended_linked(fleet, scenario.bases[1]))
    assert not all(fleet.verdict.link_up)


@pytest.fixture(scope="module")
def tunnel():
    return plan(load_scenario("tunnel"))


def test_the_tunnel_keeps_its_link_with_lost_messages_and_ends_at_the_best_places(tunnel):
    fleet = JudgedFleet(tunnel.scenario, made=tunnel, loss=0.1)
    fleet.run(100)
    assert all(fleet.verdict.link_up) and has_ended_linked(fleet) and not fleet.has_touched
    best = fleet.planner.plan.updated(fleet.planner.plan.state)
    powers = [
        np.sum([10 ** (-link.margin / 10) for link in each.links])
        for each in (fleet.planner.plan, best)
    ]
    assert powers[0] < 2 * powers[1]


@pytest.mark.parametrize(
    "events",
    [
        [(50, "kill", "relay2")],
        [
            (50, "kill", "relay1"),
            (50, "kill", "relay3"),
            (90, "start", "relay1"),
            (90, "start", "relay3"),
        ],
    ],
)
def test_the_tunnel_ends_linked_after_deaths(tunnel, events):
    fleet = JudgedFleet(tunnel.scenario, made=plan(tunnel.scenario, "eap3"))
    for time, act, name in events:
        fleet.run(time - fleet.now - 1e-6)
        getattr(fleet, act)(name)
    assert fleet.run(150, has_ended_linked)
    assert not all(fleet.verdict.link_up) and not fleet.has_touched


def test_a_relay_that_comes_back_while_the_fleet_halts_is_halted_too(tmp_path):
    fleet = JudgedFleet(round_a_corner(tmp_path) | {"policy": "eap3"})
    fleet.run(2)
    fleet.kill("r2")
    assert fleet.run(20, lambda fleet: fleet.planner.phase is Phase.HALTING)
    fleet.start("r2")
    assert fleet.run(
        3, lambda fleet: "r2" in fleet.planner._legs[0] and fleet.planner.phase is Phase.HALTING
    )


def test_a_planner_that_starts_again_looks_for_a_lead_that_it_has_never_heard(tmp_path):
    fleet = JudgedFleet(round_a_corner(tmp_path, relay_speed=0.3, speed=1.0))
    fleet.run(1)
    fleet.kill("planner")
    fleet.run(30)
    assert not fleet.verdict.link_up[-1]
    fleet.start("planner")
    assert fleet.run(150, has_ended_linked)


def ring(folder, relays, **far):
    """A corridor through rock rounds a block, passes the start behind a thin wall, and goes on."""
    cells = np.full((90, 150), 100)
    cells[2:18, 60:148] = cells[2:88, 132:148] = cells[72:88, 60:148] = cells[19:88, 60:76] = 0
    cells[19:35, 2:76] = cells[19:88, 2:18] = 0
    floor = save_map(OccupancyMap(cells, 0.1), folder / "ring.yaml")
    data = chain([(7.6 + 0.8 * k, 1) for k in range(relays)], map=str(floor), policy="eap3")
    data |= {"robot": {"max_speed": 1.2, "radius": 0.15}}
    data["radio"] = {"preset": "wifi_tunnel", "wall_loss_per_metre": 100, "fading": 0}
    data["bases"] = [{"name": "a", "position": [6.8, 1]}, {"name": "b", **far}]
    return data


ROUND_THE_RING = {
    "position": [10.2, 1],
    "robot": {"radius": 0.15, "max_speed": 1.0},
    "path": [[14, 1], [14, 8], [6.8, 8], [6.8, 2.7], [1, 2.7], [1, 8]],
}


def test_relays_escort_a_lead_round_more_bends_than_they_could_stand_at(tmp_path):
    fleet = JudgedFleet(ring(tmp_path, 3, **ROUND_THE_RING, yields=True))
    assert fleet.first_plan.link_drop is None and fleet.run(150, has_ended)
    assert all(fleet.verdict.link_up) and not (fleet.verdict.lost or fleet.has_touched)


def test_a_file_of_relays_crosses_the_same_shadows_to_a_base_that_stands(tmp_path):
    made = plan(load_scenario(ring(tmp_path, 4, position=[1, 8])))
    legs = to_base(site := made.site(made.state), "b")
    assert len(legs) > 2 and not any(site.first_drop(leg) for leg in legs)
    ends = list(legs[-1].ends.values())
    assert min(margin_between(made.scenario, *hop) for hop in pairwise(ends)) > 6


def test_a_lead_that_does_not_yield_passes_shadows_but_the_relays_links_hold(tmp_path):
    made = plan(load_scenario(ring(tmp_path, 2, **ROUND_THE_RING)))
    ends = [made.schedule.ends[name] for name in ("a", "r1", "r2")]
    assert made.link_drop and min(margin_between(made.scenario, *hop) for hop in pairwise(ends)) > 0


def test_a_lead_that_is_lost_where_the_model_has_it_in_reach_is_fetched(tmp_path):
    data = round_a_corner(tmp_path, yields=True)
    fleet = JudgedFleet(data, extra_loss=[LinkLoss(name, "b", 36) for name in ("a", "r1", "r2")])
    assert fleet.run(60, lambda fleet: fleet.planner.observer.leads["b"].state(fleet.now).is_lost)
    there = fleet.positions["b"]
    assert fleet.run(40, lambda fleet: abs(fleet.positions["b"] - there) > 0.5)
