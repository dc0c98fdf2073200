"""Fleets that drive to planned places on a map."""

import pytest
from support.floor_plans import boxes_map, save_map
from support.reach import fleet_of, has_arrived, run
from support.scenarios import chain

from relay_coord import load_scenario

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
    assert run(fleet, 30, lambda: fleet.relays["r1"].agent.guidance.follower._if_dead)
    for name in ("r3", *also_killed):
        fleet.kill(name)
    run(fleet, 20)
    assert [fleet.positions[n].real for n in ("r1", "r2")] == pytest.approx([5.5, 10.5], abs=0.5)
