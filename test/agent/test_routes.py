"""Fleets that drive to planned places on a map."""

import pytest
from support.floor_plans import boxes_map, save_map
from support.reach import (
    fleet_of,
    has_arrived,
    in_reach,
    is_link_up,
    link_returns,
    placed_chain,
    run,
)
from support.scenarios import chain

from relay_coord import load_scenario, plan
from relay_coord.world.drivable import DrivableGrid

ROBOT = {"max_speed": 1.0, "radius": 0.1}
HALL = (16, 4, [(7.9, 0, 8.1, 1.5), (7.9, 2.5, 8.1, 4)])
"""A door half-way along."""


def on_map(folder, floor, starts, bases, **more):
    path = save_map(boxes_map(*floor, resolution=0.1), folder / "floor.yaml")
    data = chain(starts, map=str(path), robot=ROBOT, **more)
    for base, position in zip(data["bases"], bases, strict=True):
        base["position"] = position
    return load_scenario(data)


def hall(folder, **more):
    return on_map(folder, HALL, [(1, 1), (2, 1), (3, 1)], ([0.5, 2], [15.5, 2]), **more)


@pytest.mark.parametrize("policy", ["optimal", "eap1", "eap2", "eap3", "filter", "stream"])
def test_every_policy_takes_the_relays_to_the_same_places(policy, tmp_path):
    fleet = fleet_of(hall(tmp_path, policy=policy))
    assert run(fleet, 30, lambda: has_arrived(fleet, 0.05))
    assert not fleet.site.contacts


def test_plan_counts_the_traffic_that_relays_on_a_route_send(tmp_path):
    fleet = fleet_of(hall(tmp_path))
    run(fleet, 2)
    assert fleet.planner.plan.traffic() == (fleet.transport.messages, fleet.transport.bytes)


def test_the_policy_sets_the_pace(tmp_path):
    def driven(kappa_m):
        fleet = fleet_of(hall(tmp_path, cost={"kappa_c": 1, "kappa_m": kappa_m, "alpha": 0.95}))
        run(fleet, 4)
        return abs(fleet.positions["r3"] - (3 + 1j))

    assert driven(10_000) < 0.4 * driven(10)


@pytest.mark.parametrize("also_killed", [[], ["planner"]])
def test_the_living_spread_out_after_a_death(also_killed, tmp_path):
    fleet = fleet_of(hall(tmp_path))
    run(fleet, 30, lambda: has_arrived(fleet))
    for name in ("r3", *also_killed):
        fleet.kill(name)
    run(fleet, 20)
    assert [fleet.positions[n].real for n in ("r1", "r2")] == pytest.approx([5.5, 10.5], abs=0.5)


def hairpin(folder, length):
    """The link crosses a thin wall that the drive goes round. The radio reaches 7.1 m."""
    floor = (length + 2, 4, [(0, 1.9, length, 2.1)])
    radio = {"tx_power": 0, "exponent": 2, "wall_loss": 3, "sensitivity": -57, "fading": 0}
    return on_map(folder, floor, [(1.5, 0.5), (2.2, 1.0)], ([0.5, 0.3], [0.5, 3.9]), radio=radio)


def lost_on_the_way(scenario):
    fleet, lost = fleet_of(scenario), []

    def note():
        lost.extend(
            fleet.positions[n] for n in scenario.relay_named.keys() - in_reach(fleet, scenario)
        )

    assert run(fleet, 150, lambda: has_arrived(fleet) and not fleet.planner.plan.dead, note)
    assert is_link_up(fleet, scenario)
    return lost


def test_a_relay_is_escorted_round_a_wall_by_the_one_before_it(tmp_path):
    scenario = hairpin(tmp_path, 9)
    assert plan(scenario).resting_positions["r2"][1] > 2.1
    assert not plan(scenario).link_drop.is_certain
    assert not lost_on_the_way(scenario)
    fleet, place = fleet_of(scenario), complex(*plan(scenario).resting_positions["r1"])
    assert run(fleet, 30, lambda: fleet.positions["r1"].real > place.real + 2)


def test_where_the_link_must_drop_plan_says_where_and_the_relay_still_arrives(tmp_path):
    scenario = hairpin(tmp_path, 18)
    drop = plan(scenario).link_drop
    assert (drop.relay, drop.is_certain) == ("r2", True)
    assert abs(lost_on_the_way(scenario)[0] - drop.position) < 1.5


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 12, 46])
def test_the_link_returns_after_a_death_that_cuts_relays_off(seed, tmp_path):
    data, victim = placed_chain(seed, tmp_path)
    scenario = load_scenario(data)
    fleet = fleet_of(scenario, seed)
    run(fleet, 8)
    fleet.kill(victim)
    assert not is_link_up(fleet, scenario)
    assert link_returns(fleet, scenario, within=60) is not None


def test_no_body_bars_the_way_to_a_fallback_place(tmp_path):
    """The first relay of this chain stands in a corridor that others would have to use."""
    made = plan(load_scenario(placed_chain(190, tmp_path)[0]))
    places, new = made.placement.places, [later for _, later in made.fallback.values()][:-1]
    assert len(new) == len(places) - 1
    for victim, body in places.items():
        grid = DrivableGrid(made.scenario.map, 0.175, lambda at, body=body: abs(at - body) - 0.225)
        starts = [at for name, at in places.items() if name != victim]
        assert all(grid.drive(start, goal) for start, goal in zip(starts, new, strict=True))


def test_planner_waits_for_a_relay_that_leaves_reach_on_its_way_to_a_fallback_place(tmp_path):
    data, victim = placed_chain(77, tmp_path)
    fleet = fleet_of(data, 77)
    run(fleet, 8)
    fleet.kill(victim)
    assert run(fleet, 90, lambda: fleet.planner.plan.dead) == (victim,)
