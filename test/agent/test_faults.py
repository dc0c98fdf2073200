"""Whole fleets of real agents, over the simulated network."""

import cmath
import random

import numpy as np
import pytest
from support.scenarios import chain, evenly_spaced, random_graph

from relay_coord import load_scenario, plan, simulate
from relay_coord.geometry import STAND_STILL
from relay_coord.scenario.graph import without
from relay_coord.scenario.schema import POLICIES
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network

FIVE = [(1, 2), (2, -1), (4, 3), (7, 1), (8, -2)]


def world_of(data, policy=None, loss=0.0):
    return SimulatedFleet(plan(load_scenario(data), policy), Network(ChannelFaults(loss), seed=0))


def play(world, steps):
    for _ in range(steps):
        world.step()


def assert_at(world, places, tolerance=1e-2):
    actual = {name: world.bodies[name].pose.position for name in places}
    assert actual == pytest.approx(places, abs=tolerance)


def policies(world):
    return {relay.agent.law_selector.policy for relay in world.relays.values()}


@pytest.mark.parametrize("policy", ["eap2", "eap3", "filter", "stream"])
@pytest.mark.parametrize("seed", range(3))
def test_losing_three_messages_in_ten_costs_under_one_percent(policy, seed):
    made = plan(load_scenario("paper"), policy)
    perfect, lossy = simulate(made, 250), simulate(made, 250, loss=0.3, seed=seed)
    assert lossy.discounted_cost != perfect.discounted_cost
    assert lossy.discounted_cost < 1.01 * perfect.discounted_cost


def test_no_delay_speeds_the_fleet_up():
    world = SimulatedFleet(
        plan(load_scenario(chain(FIVE))), Network(ChannelFaults(delay=0.25), seed=0)
    )
    play(world, 300)
    assert {relay.agent.clock.step for relay in world.relays.values()} == {300}


def test_the_same_seed_gives_the_same_run():
    made = plan(load_scenario("three_bases"))
    first, again, other = (
        simulate(made, 40, loss=0.3, delay=0.2, repeat=0.1, seed=seed).summary()
        for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("seed", range(8))
def test_no_policy_diverges_under_loss_and_delay(policy, seed):
    made = plan(load_scenario(random_graph(seed, stiff=seed % 4 != 0, most=8)), policy)
    loss, delay = [(0.6, 0.35), (0.1, 0.02), (0.6, 0.05), (0.0, 0.15)][seed // 2]
    history = simulate(made, 200, loss=loss, delay=delay, repeat=0.1, seed=seed).history
    errors = np.abs(history.positions - made.rest()).max(axis=(1, 2))
    assert errors.max() < 2 * errors[0]
    assert errors[-1] < 0.8 * errors[0]


def test_filter_converges_on_a_very_stiff_chain_whose_messages_come_a_step_late():
    positions = np.random.default_rng(195).uniform(0, 10, (12, 2))
    made = plan(
        load_scenario(chain(positions, cost={"kappa_c": 1, "kappa_m": 0.1, "alpha": 0.999}))
    )
    history = simulate(made, 150, loss=0.01, delay=0.12, seed=195).history
    errors = np.linalg.norm(history.positions - made.rest(), axis=(1, 2))
    assert errors[-1] < 0.5 * errors[0]


@pytest.mark.parametrize("policy", ["optimal", "eap3", "filter", "stream"])
def test_the_planner_plans_again_and_the_rest_spread_out(policy):
    world = world_of(chain(FIVE), policy)
    play(world, 10)
    world.kill("r3")
    play(world, 200)
    assert_at(world, evenly_spaced(["r1", "r2", "r4", "r5"]))
    assert world.planner.plan.dead == ("r3",)
    assert all(relay.agent.law_selector.follows_plan for relay in world.relays.values())


@pytest.mark.parametrize("policy", POLICIES)
def test_without_a_planner_all_heal_on_eap3_and_take_a_relay_back(policy):
    world = world_of(chain(FIVE), policy)
    play(world, 10)
    for name in ("planner", "r1", "r2"):
        world.kill(name)
    play(world, 200)
    assert_at(world, evenly_spaced(["r3", "r4", "r5"]))
    assert policies(world) == {"eap3"}

    world.start("r1")
    play(world, 250)
    assert_at(world, evenly_spaced(["r1", "r3", "r4", "r5"]))

    for name in ("r2", "planner"):
        world.start(name)
    play(world, 30)
    assert policies(world) == {policy}


def test_a_relay_that_hears_nobody_stands_still_and_the_plan_resumes_with_the_radio():
    world = world_of(chain(FIVE), "eap2", loss=1.0)
    world.kill("planner")
    play(world, 300)
    assert set(world.commands.values()) == {STAND_STILL}
    assert {relay.hold_reason for relay in world.relays.values()} == {"it hears nobody"}
    world.network.faults = ChannelFaults()
    play(world, 30)
    assert policies(world) == {"eap2"}


def test_the_neighbours_of_a_dead_hub_link_up_with_each_other():
    healed = without(load_scenario("three_bases"), {"hub"})
    assert healed.neighbours["e1"] == {"e2": 1.0, "n1": 1.5, "w1": 1.5}
    assert healed.neighbours["n1"] == {"north": 1.0, "w1": 0.5, "e1": 1.5}


def test_the_chain_follows_a_moving_base():
    world = world_of(chain(FIVE))
    world.bases["b"] = 12j
    play(world, 150)
    assert_at(world, {name: 1.2j * x for name, x in evenly_spaced(world.bodies).items()})


def test_a_stop_spreads_from_one_relay_and_holds_one_that_restarts():
    world = world_of(chain(FIVE))
    world.kill("planner")
    world.relays["r1"].agent.stop.request(True)
    play(world, 6)
    world.start("r3")
    for _ in range(60):
        world.step()
        assert set(world.commands.values()) == {STAND_STILL}


@pytest.mark.parametrize("seed", range(24))
def test_any_schedule_of_faults_keeps_the_limits_and_ends_in_convergence(seed):
    chance = random.Random(seed)
    data = random_graph(seed, stiff=True, most=5) | {"robot": {"max_speed": 20}, "dead_after": 1}
    made = plan(load_scenario(data), POLICIES[seed % 6])
    world = SimulatedFleet(made, Network(ChannelFaults(), seed))
    names = ["planner", *world.bodies]
    for _ in range(120):
        if chance.random() < 0.1:
            chance.choice([world.kill, world.start])(chance.choice(names))
        if chance.random() < 0.05:
            loss, delay = chance.choice([0, 0.3, 0.6, 1]), chance.choice([0, 0.05, 0.5])
            world.network.faults = ChannelFaults(loss, delay, repeat=0.2)
        if chance.random() < 0.02 and world.relays:
            chance.choice(list(world.relays.values())).agent.stop.request(chance.random() < 0.5)
        world.step()
        for command in world.commands.values():
            assert cmath.isfinite(command.linear) and abs(command.linear) <= 20 + 1e-9

    world.network.faults = ChannelFaults()
    for name in names:
        if not (world.planner if name == "planner" else name in world.relays):
            world.start(name)
    play(world, 20)
    for relay in world.relays.values():
        relay.agent.stop.request(False)
    play(world, 250)
    assert policies(world) == {made.policy}
    assert_at(world, {name: complex(*p) for name, p in made.resting_positions.items()}, 0.1)
