"""Whole fleets in a closed loop. Every step of a Trial also checks the robots' own limits."""

import random
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest
from motion_trials import BURGER, KINDS, SEPARATION, Trial, arrived, box, chain, has_ended_well
from random_fleets import random_trial

import relay_coord
from relay_coord.geometry import dot, unit
from relay_coord.motion.detour_goal import resting_places
from relay_coord.motion.half_planes import HalfPlane, nearest_within
from relay_coord.motion.motion_controller import MotionController, PeerState, VelocityRequest
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Safety
from relay_coord.sim.robots import Body

STORED = Path(__file__).parent / "fleets"
APART = Safety(SEPARATION)
every_kind = pytest.mark.parametrize("robot", KINDS.values(), ids=KINDS)


def assert_safe(trial, label=""):
    assert not trial.broken_limits(), label


@pytest.mark.parametrize("case", ["crossing", "head_on", "tight", "tethered", "notched"])
def test_random_fleets_arrive_without_breaking_a_limit(case):
    for seed in range(8):
        trial = random_trial(case, seed).run_to_the_end()
        assert_safe(trial, f"seed {seed}")
        assert arrived(trial), f"seed {seed}"


def test_random_fleets_pass_a_dead_robot_and_rest_as_near_their_places_as_it_lets_them():
    arrivals = []
    for seed in range(30):
        trial = random_trial("dead", seed).run_to_the_end()
        assert has_ended_well(trial), f"seed {seed}: {trial.misplaced()}"
        assert_safe(trial, f"seed {seed}")
        arrivals.append(arrived(trial))
    assert any(arrivals) and not all(arrivals)


@pytest.mark.parametrize("shift", [0.3j, -0.3])
def test_survivor_that_stands_off_from_a_dead_robot_on_its_place_is_misplaced(shift):
    trial = Trial(chain([0.5, 2.1, 3.5], [BURGER] * 3, 6, APART), deaths={"r1": 0.0})
    assert has_ended_well(trial.run_to_the_end()) and not arrived(trial)
    trial.paths["r0"] = [point + shift for point in trial.paths["r0"]]
    assert "r0" in trial.misplaced()


@pytest.mark.parametrize("path", sorted(STORED.glob("*[0-9].yaml")), ids=lambda path: path.stem)
def test_fleet_that_once_failed_is_safe_and_arrives(path):
    trial = Trial.load(path).run_to_the_end()
    assert has_ended_well(trial)
    assert_safe(trial)


@every_kind
def test_dead_robot_squarely_in_the_way_is_passed(robot):
    trial = Trial(chain([1, 2, 0.2], [robot] * 3, 4.5, APART), deaths={"r1": 0.0})
    assert arrived(trial.run(90, until=arrived))
    assert_safe(trial)


def test_robot_whose_place_is_taken_rests_beside_it():
    trial = Trial(chain([0.5, 2.1, 3.5], [BURGER] * 3, 6, APART), deaths={"r1": 0.0}).run(90)
    assert trial.last_motion < 70
    assert SEPARATION <= abs(trial.paths["r0"][-1] - 2.1) < SEPARATION + 0.03


@every_kind
def test_commands_held_for_a_second_keep_the_limits(robot):
    safety = Safety(SEPARATION, 4.0, box(4, 1.25))
    trial = Trial(chain([3, 2 + 0.5j, 1], [robot] * 3, 4, safety, seconds=3.0, period=1.0))
    assert arrived(trial.run(600, until=arrived))
    assert_safe(trial)


@every_kind
def test_heavy_loss_breaks_no_limit(robot):
    trial = Trial(chain([3, 2, 1], [robot] * 3, 4, APART), late=True, loss=0.6)
    assert arrived(trial.run(200, until=arrived))
    assert_safe(trial)


@every_kind
def test_robots_that_start_too_close_part_and_never_close_in(robot):
    trial = Trial(chain([1.5, 1.14], [robot] * 2, 3, APART), late=True)
    assert arrived(trial.run(90, until=arrived))
    assert trial.closest >= 0.36 - 1e-9


@every_kind
def test_robot_that_starts_outside_the_fence_comes_in(robot):
    trial = Trial(chain([1 + 2j, 2 - 0.5j], [robot] * 2, 3, Safety(geofence=box(3, 0.5))))
    assert arrived(trial.run(90, until=arrived))


@every_kind
def test_robot_drives_round_a_spur_of_the_fence(robot):
    spur = (1.6 + 3j, 1.6 + 0.5j, 1.4 + 0.5j, 1.4 + 3j)
    corners = box(6, 3)
    safety = Safety(geofence=(*corners[:3], *spur, corners[3]))
    trial = Trial(chain([0.9 + 2.5j], [robot], 6, safety), late=True)
    assert arrived(trial.run(90, until=arrived))
    assert_safe(trial)


@every_kind
def test_links_that_start_too_long_shorten(robot):
    trial = Trial(chain([1j, 0.5 + 1j, 1 + 1j], [robot] * 3, 4, Safety(max_link_length=1.05)))
    assert arrived(trial.run(90, until=arrived))
    assert trial.longest_link <= abs(3 - 1j) + 1e-9


@every_kind
def test_survivors_spread_evenly_although_their_links_are_then_too_long(robot):
    scenario = chain([1, 2, 3, 4], [robot] * 4, 5, Safety(max_link_length=1.05))
    assert arrived(Trial(scenario, deaths={"r1": 1.0}).run(90, until=arrived))


@every_kind
@pytest.mark.parametrize("safety", [Safety(max_link_length=1.5), Safety(geofence=box(1.2, 1))])
def test_robot_pulled_hard_past_a_limit_stops_at_it(robot, safety):
    scenario = chain([0.2 + 0.3j], [robot], 3, safety)
    motion, body = MotionController(scenario, "r0", 0.1), Body(robot, scenario.relays[0].start)
    limit, seen = 1.5 - (robot.radius if safety.geofence else 0), body.pose
    for tick in range(300):
        command = motion.steer(
            tick / 10, seen, VelocityRequest(5 + 0j, 5.0), {"west": PeerState(0j, 0.0)}, {}
        )
        seen = body.pose
        body.drive(command, 0.1)
        reached = body.pose.position.real if safety.geofence else abs(body.pose.position)
        assert reached <= limit
    assert reached > limit - 0.03


def test_projection_finds_the_nearest_move_within_the_half_planes():
    rng = random.Random(0)

    def point():
        return complex(rng.gauss(0, 1), rng.gauss(0, 1))

    def is_allowed(move):
        return all(dot(move, plane.normal) <= plane.room + 1e-9 for plane in half_planes)

    for _ in range(100):
        half_planes, wanted = (
            [HalfPlane(unit(point()), rng.random(), "") for _ in range(5)],
            point(),
        )
        nearest = nearest_within(half_planes, wanted)
        rivals = filter(is_allowed, [nearest + point() / 10 for _ in range(50)])
        assert is_allowed(nearest)
        assert all(abs(rival - wanted) >= abs(nearest - wanted) - 1e-8 for rival in rivals)


def test_resting_places_balance_a_weighted_graph():
    scenario = load_scenario("three_bases")
    places = resting_places(scenario, {"north": 500 + 300j})
    assert places["north"] == 500 + 300j
    for name in scenario.relay_named:
        links = scenario.neighbours[name].items()
        assert abs(sum(weight * (places[n] - places[name]) for n, weight in links)) < 1e-6


@pytest.mark.parametrize("policy", ["filter", "eap3"])
def test_shipped_room_settles_safely_and_needs_its_filter(policy):
    def paths(scenario):
        outcome = relay_coord.simulate(relay_coord.plan(scenario, policy=policy), steps=400)
        return outcome.history.positions[:, :4] @ [1, 1j]

    def closest(paths):
        return min(abs(a - b).min() for a, b in combinations(paths.T, 2))

    room = load_scenario("room")
    filtered = paths(room)
    assert filtered[-1] == pytest.approx([1, 2, 3, 4], abs=0.03)
    assert closest(filtered) >= room.safety.min_separation
    assert closest(paths(replace(room, safety=Safety()))) < room.safety.min_separation
