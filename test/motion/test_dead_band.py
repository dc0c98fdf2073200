"""Motors that ignore or truncate slow commands, which no scenario tells the relay of."""

import random
from dataclasses import replace

import pytest
from driver_loop import DriverLoop
from motion_trials import BURGER, KINDS, Trial, chain
from support.floor_plans import boxes_map

from relay_coord import load_scenario, plan
from relay_coord.geometry import STAND_STILL, Command, Pose
from relay_coord.scenario.model import Robot, Safety
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network
from relay_coord.sim.robots import Body, Motors

MOTORS = {
    "turtlebot3": Motors(step=0.01),
    "narrow": Motors(least_speed=0.02, least_turn_rate=0.2),
    "middling": Motors(least_speed=0.05, least_turn_rate=0.4),
    "mower": Motors(least_speed=0.13, least_turn_rate=0.85),
}
every_motor = pytest.mark.parametrize("motors", MOTORS.values(), ids=MOTORS)
TWO_ROOMS = boxes_map(3, 2, [(1.4, 0, 1.55, 0.6), (1.4, 1.4, 1.55, 2)])


def comes_to_rest(trial, motors):
    """Run until no robot has been told to move for 20 s. None may be held on the way."""
    for body in trial.bodies.values():
        body.motors = motors
    while trial.now < min(trial.last_motion + 20, 200):
        trial.step()
        assert not any(relay.hold_reason for relay in trial.relays.values())
    return trial.now < 200


def test_simulated_turtlebot3_truncates_its_commands():
    body = Body(load_scenario("room").relays[0].robot, Pose(0j))
    body.drive(Command(0.0099 + 0j, -0.0099), 10.0)
    assert body.pose == Pose(0j)
    body.drive(Command(-0.019 + 0j, 0.029), 1.0)
    assert (body.velocity.linear, body.velocity.angular) == pytest.approx((-0.01, 0.02))


def test_simulated_relays_check_their_poses():
    class Stuck(SimulatedFleet):
        def drive(self, name, seconds):
            pass

    fleet = Stuck(plan(chain([0.5], [BURGER], 6)), Network(ChannelFaults(), 0))
    for _ in range(40):
        fleet.step()
    assert "does not change" in fleet.relays["r0"].hold_reason


@every_motor
def test_room_comes_to_rest_at_its_places_within_every_limit(motors):
    trial = Trial(load_scenario("room"))
    assert comes_to_rest(trial, motors)
    assert trial.error < (0.06 if motors is MOTORS["mower"] else 0.025)
    assert not trial.broken_limits()


def test_robots_that_cannot_creep_up_to_each_other_pass_head_on():
    trial = Trial(chain([2.4, 1.6, 0.8], [KINDS["turtlebot4"]] * 3, 3.2, Safety(0.4)), late=True)
    assert comes_to_rest(trial, MOTORS["mower"])
    assert trial.error < 0.06 and not trial.broken_limits()


@every_motor
@pytest.mark.parametrize("kind", KINDS)
def test_slow_robot_with_a_late_and_noisy_pose_comes_to_rest_at_its_place(kind, motors):
    rng = random.Random(f"{kind} {motors}")
    scenario = chain([1.2 + 0.3j], [KINDS[kind]], 3, headings=[rng.uniform(-3, 3)], seconds=10)
    trial = Trial(scenario, late=True, noise=rng.choice([0, 0.002]))
    assert comes_to_rest(trial, motors)
    assert trial.error < 0.035


@every_motor
@pytest.mark.parametrize("pace", [0.008, 0.5])
def test_robot_keeps_its_pace_through_a_door_and_rests_at_its_goal(motors, pace):
    loop = DriverLoop([1.1 + 0.5j], [1.9 + 1j], TWO_ROOMS)
    loop.bodies["r0"].motors, loop.paces["r0"] = motors, pace
    assert loop.arrives_within(15 + 1.6 / pace)
    assert loop.now > 0.9 / pace
    assert not any(remark.startswith("blocked") for remark in loop.remarks)
    loop.run(10)
    assert all(loop.step() or loop.commands["r0"] == STAND_STILL for _ in range(50))
    assert loop.has_arrived() and not loop.broken_limits()


@pytest.mark.parametrize("noise", [0, 0.03])
def test_ideal_motors_are_never_pulsed(noise):
    robot = replace(Robot("diff_drive"), max_acceleration=1.0)
    trial = Trial(chain([0.5 + 1j], [robot], 6, seconds=30), late=True, noise=noise).run(2)
    for _ in range(300):
        trial.step()
        assert 0.01 < trial.commands["r0"].linear.real < 0.16
