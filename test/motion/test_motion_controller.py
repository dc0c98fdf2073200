import math
import random
from dataclasses import replace

import pytest
from motion_trials import BURGER, KINDS, Trial, assert_within_limits, box, chain
from random_fleets import scattered

from relay_coord.geometry import STAND_STILL, Command, Pose, turned
from relay_coord.motion.motion_controller import MotionController, PeerState, VelocityRequest
from relay_coord.radio.model import SQUARED_DISTANCE
from relay_coord.scenario.model import Robot, Safety

HERE, EAST = Pose(1 + 0j), VelocityRequest(0.2 + 0j, 1.0)
WHEELED = [name for name, robot in KINDS.items() if robot.model == "diff_drive"]


def motion_of(robot, **safety):
    return MotionController(chain([1, 2, 3], [robot] * 3, 4, Safety(**safety)), "r0", 0.1)


def test_without_limits_the_command_is_the_request_in_the_body_frame():
    command = motion_of(Robot()).steer(0.0, Pose(1j, 0.7), VelocityRequest(30 + 4j, 1e-9), {}, {})
    assert command == Command(turned(30 + 4j, -0.7))


def test_speed_limit_shortens_a_move_and_keeps_its_direction():
    command = motion_of(Robot(max_speed=1.0)).steer(0.0, HERE, VelocityRequest(3 + 4j, 9.0), {}, {})
    assert command.linear == pytest.approx(0.6 + 0.8j)


@pytest.mark.parametrize("kind", KINDS)
def test_wild_requests_at_uneven_times_stay_within_limits(kind):
    rng, robot = random.Random(kind), KINDS[kind]
    motion, now, last = motion_of(robot, geofence=box(4, 0.5)), 0.0, STAND_STILL
    for _ in range(1000):
        seconds = rng.uniform(0.01, 0.3) if now else 0.1
        now += seconds
        pose = Pose(complex(rng.uniform(-1, 5), rng.uniform(-1, 1)))
        velocity = turned(10 ** rng.uniform(-4, 3), rng.uniform(-4, 4))
        command = motion.steer(now, pose, VelocityRequest(velocity, abs(velocity)), {}, {})
        assert_within_limits(robot, last, command, seconds)
        last = command


def test_after_a_halt_the_robot_brakes_and_then_starts_from_rest():
    motion = motion_of(Robot(max_acceleration=0.5))
    for tick in range(10):
        motion.steer(tick / 10, HERE, EAST, {}, {})
    motion.halt(1.0)
    assert motion.steer(1.1, HERE, EAST, {}, {}) == STAND_STILL
    assert motion.steer(1.5, HERE, EAST, {}, {}).linear == pytest.approx(0.05)


def test_clock_that_jumps_back_does_not_freeze_the_robot():
    motion = motion_of(BURGER)
    motion.steer(100.0, HERE, EAST, {}, {})
    motion.halt(100.1)
    assert motion.steer(0.0, HERE, EAST, {}, {}).linear == pytest.approx(0.2)


def test_far_robots_leave_the_command_alone():
    motion = motion_of(Robot(), min_separation=0.4)
    robots = {"r1": PeerState(3 + 0j, 0.1), "r2": PeerState(4 + 0j, math.inf)}
    assert motion.steer(0.0, HERE, EAST, {}, robots) == Command(EAST.velocity)
    assert motion.remark == ""


def test_dead_robot_ahead_is_driven_round_and_named():
    motion = MotionController(chain([1, 2, 3], [Robot()] * 3, 9, Safety(0.4)), "r0", 0.1)
    command = motion.steer(0.0, HERE, EAST, {}, {"r1": PeerState(1.41 + 0j, math.inf)})
    assert abs(command.linear.imag) > 0.1
    assert motion.remark == "min_separation from r1"


@pytest.mark.parametrize(("distance", "moves"), [(0.7, False), (3.0, True)])
def test_silent_robot_stops_only_those_that_it_could_have_reached(distance, moves):
    robots = {"r1": PeerState(1 + distance * 1j, 2.0), "r2": PeerState(9 + 0j, 0.0)}
    command = motion_of(BURGER, min_separation=0.4).steer(5.0, HERE, EAST, {}, robots)
    assert bool(command.linear) == moves


def test_robot_that_hears_nobody_stands_still():
    motion = motion_of(BURGER, min_separation=0.4)
    robots = {"r1": PeerState(8 + 0j, 1.0), "r2": PeerState(9 + 0j, 1.0)}
    assert motion.steer(5.0, HERE, EAST, {}, robots) == STAND_STILL
    assert "no other robot is heard" in motion.remark


@pytest.mark.parametrize("kind", WHEELED)
@pytest.mark.parametrize(
    ("count", "noise", "error"), [(4, 0, 0.025), (10, 0, 0.025), (4, 0.003, 0.05)]
)
def test_wheeled_chain_ends_near_its_places_and_exactly_still(kind, count, noise, error):
    starts = scattered(random.Random(kind), count, count + 1, 0.0)
    starts.sort(key=lambda start: start.real)
    scenario = chain(starts, [KINDS[kind]] * count, count + 1, seconds=0.6)
    trial = Trial(scenario, late=True, noise=noise)
    trial.run(300, until=lambda trial: trial.now - trial.last_motion > 30)
    assert trial.now - trial.last_motion > 30
    assert trial.error < error


def test_resting_robots_set_off_again_when_one_is_carried_away():
    trial = Trial(chain([1, 2], [BURGER] * 2, 3)).run(5)
    assert trial.last_motion == 0
    trial.bodies["r0"].pose = Pose(1 + 0.3j)
    assert trial.run(30).error < 0.025


def test_robot_with_a_late_pose_turns_round_to_a_place_behind_it():
    scenario = chain([2], [KINDS["turtlebot4"]], 2, headings=[0.05])
    assert Trial(scenario, late=True).run(20).error < 0.025


def test_position_from_before_a_restart_of_the_clock_is_stale_and_not_fresh():
    robots = {"r1": PeerState(1 + 0.7j, -50.0), "r2": PeerState(9 + 0j, 0.0)}
    assert motion_of(BURGER, min_separation=0.4).steer(0.0, HERE, EAST, {}, robots) == STAND_STILL


@pytest.mark.parametrize(("distance", "moves"), [(0.7, False), (7.0, True)])
def test_with_a_radio_hearing_nobody_stops_only_a_robot_that_could_be_reached(distance, moves):
    scenario = replace(chain([1, 2], [BURGER] * 2, 4, Safety(0.4)), radio=SQUARED_DISTANCE)
    robots = {"r1": PeerState(1 + distance * 1j, 2.0)}
    command = MotionController(scenario, "r0", 0.1).steer(5.0, HERE, EAST, {}, robots)
    assert bool(command.linear) == moves


def test_longer_latency_makes_a_robot_slower_near_a_limit():
    def speed(latency):
        motion = motion_of(Robot(latency=latency), max_link_length=1.1)
        return abs(motion.steer(0.0, HERE, EAST, {"west": PeerState(0j, 0.0)}, {}).linear)

    assert speed(0.5) == pytest.approx(speed(0.1) / 3)
