"""The pose must follow the commands. benchmarks/pose_faults.py runs more seeds."""

import math

import pytest
from support import pose_trials as trials
from support.pose_trials import ABSOLUTE, ROBOTS, VICTIM, WHEELS, Trial

from relay_coord.agent.pose.check import Fault
from relay_coord.agent.pose.monitor import NEAR_FENCE, STALE
from relay_coord.geometry import STAND_STILL, Command, Pose

BURGERS = ROBOTS[:1]


def driving(source=WHEELS, seed=0):
    trial = Trial(seed, source, BURGERS)
    trial.drive_a_while()
    return trial


def stays(trial, seconds=6):
    assert trial.run(5, until=lambda: trial.is_stopped)
    before = trial.driven
    trial.run(seconds)
    return trial.driven == before and trial.relay.hold_reason


@pytest.mark.parametrize(("seed", "case"), list(enumerate(trials.FAULTS)))
def test_a_fault_stops_the_robot_within_half_a_metre_and_reaches_no_neighbour(seed, case):
    result = trials.with_fault(seed, *case)
    assert result.stopped_within < 0.5 and result.trial.error_told < 0.5
    assert result.trial.reasons and not result.trial.has_left_fence
    assert result.trial.arrives() if case == (trials.return_to_zero, WHEELS) else result.is_held


@pytest.mark.parametrize("fault", [trials.freeze, trials.fall_silent])
@pytest.mark.parametrize("has_set_off", [True, False])
@pytest.mark.parametrize("robot", trials.FAST_ROBOTS, ids=str)
def test_a_fast_robot_whose_pose_freezes_stops_within_half_a_metre(robot, has_set_off, fault):
    result = trials.with_fault(0, fault, WHEELS, [robot], has_set_off, **trials.FAR_AWAY)
    assert result.stopped_within < 0.5 and result.is_held
    assert not has_set_off or result.speed == pytest.approx(robot["max_speed"])


@pytest.mark.parametrize("lag", [1, 3])
@pytest.mark.parametrize("robot", trials.FAST_ROBOTS, ids=str)
def test_a_late_pose_is_no_fault_and_pauses_a_fast_robot_only_beyond_its_latency(robot, lag):
    trial = Trial(0, WHEELS, [robot], **trials.FAR_AWAY)
    trial.source.lag = lag
    trial.run(8)
    assert trial.driven > 3 and trial.reasons <= ({STALE} if lag > 1 else set())


@pytest.mark.parametrize(("seed", "disturb"), list(enumerate(trials.DISTURBANCES)))
def test_a_disturbance_raises_no_alarm(seed, disturb):
    trial = Trial(seed, ABSOLUTE)
    disturb(trial)
    assert trial.arrives() and not trial.reasons


def test_a_simulated_robot_that_is_teleported_goes_on_to_its_place():
    trial = Trial(1, ABSOLUTE)
    trials.teleport(trial)
    assert trial.arrives() and trial.reasons == {Fault.JUMPED.value}


def test_a_clock_that_is_reset_takes_the_source_at_its_word():
    trial = driving()
    monitor, start = trial.relay.pose_monitor, trial.scenario.relay_named[VICTIM].start
    monitor.sense(trial.now, start)
    assert monitor.pose is None
    monitor.sense(0.1, start)
    assert (monitor.pose, monitor.hold_reason(0.1)) == (start, "")


def test_a_localiser_that_jumps_to_the_truth_is_believed():
    trial = Trial(0, ABSOLUTE, BURGERS)
    trial.source.shift = 1.0
    trial.drive_a_while()
    trial.source.shift = 0j
    assert trial.arrives() and trial.reasons == {Fault.JUMPED.value}


def test_a_localiser_that_jumps_falsely_cannot_lead_the_robot_out_of_the_fence():
    trial = driving(ABSOLUTE)
    truth = trial.body.pose
    trial.source.make_read(truth, Pose(truth.position - 1j, truth.heading - 1.5))
    assert trial.run(30, until=lambda: trial.relay.hold_reason == NEAR_FENCE)
    assert stays(trial) == NEAR_FENCE and not trial.has_left_fence


@pytest.mark.parametrize("source", [WHEELS, ABSOLUTE])
@pytest.mark.parametrize("fault", [trials.jump, trials.return_to_zero, trials.freeze])
def test_a_fault_that_passes_leaves_no_trace(source, fault):
    trial = driving(source)
    fault(trial)
    assert trial.run(3, until=lambda: trial.is_stopped)
    trial.source.shift, trial.source.turn, trial.source.frozen = 0j, 0.0, set()
    assert trial.arrives(0.05)


def test_a_jump_at_rest_moves_nothing_and_resume_anchors_the_odometry():
    trial = Trial(0, WHEELS, BURGERS)
    assert trial.arrives(0.05)
    trials.jump(trial)
    assert stays(trial, 1) == Fault.JUMPED.value
    trial.resume()
    trial.run(5)
    assert not trial.relay.hold_reason and trial.arrives(0.05)


@pytest.mark.parametrize(("gap", "is_anchored"), [(8, True), (40, False)])
def test_odometry_is_anchored_after_a_restart_unless_it_was_away_for_long(gap, is_anchored):
    trial = driving()
    assert trial.run(10, until=lambda: trial.driven > 1.6)  # by now it drives straight
    trial.source.is_silent = True
    trial.run(gap)
    trial.source.is_silent = False
    trials.return_to_zero(trial)
    assert trial.arrives() if is_anchored else stays(trial) == Fault.JUMPED.value


def test_odometry_that_was_away_during_a_turn_is_not_anchored():
    trial = Trial(0, WHEELS, BURGERS)
    assert trial.run(10, until=lambda: abs(trial.body.velocity.angular) > 1)
    trial.run(0.5)
    trial.source.is_silent = True
    trial.run(3)
    trial.source.is_silent = False
    trials.return_to_zero(trial)
    assert stays(trial) == Fault.JUMPED.value


def test_a_robot_that_drives_on_through_a_network_outage_is_believed():
    trial = driving()
    trial.source.is_silent, trial.joystick = True, Command(0.2 + 0j, 0.8)
    trial.run(4)
    trial.source.is_silent, trial.joystick = False, None
    assert trial.arrives(0.05) and trial.reasons == {"its pose is stale"}


def test_a_relay_that_stalls_while_the_watchdog_stops_its_robot_raises_no_alarm():
    trial = driving()
    monitor, pose = trial.relay.pose_monitor, trial.body.pose
    monitor.commanded(trial.now, Command(0.22 + 0j, 2.0))
    monitor.sense(trial.now + 3, pose.compose(Pose(0.1 + 0j, 1.0)))
    assert not monitor.fault


def test_a_driver_that_keeps_its_heading_over_a_restart_is_anchored():
    trial = driving()
    trial.source.shift = trial.scenario.starts[VICTIM] - trial.body.pose.position
    assert trial.arrives(0.05) and trial.reasons == {Fault.JUMPED.value}


def test_odometry_that_froze_before_it_restarted_is_not_anchored():
    trial = driving()
    trials.freeze(trial)
    assert stays(trial, 1) == Fault.FROZEN.value
    trial.source.frozen = set()
    trials.return_to_zero(trial)
    assert stays(trial) == Fault.JUMPED.value


def test_odometry_may_be_zeroed_before_the_robot_has_driven():
    trial = Trial(0, WHEELS, BURGERS)
    trial.source.shift = 5 + 0j
    for relay in trial.relays.values():
        relay.request_stop(0.0, True)
    trial.run(1)
    trial.source.shift = 0j
    trial.run(1)
    assert trial.relay.pose_monitor.pose == trial.body.pose


def test_a_frozen_heading_ends_the_turn():
    trial = Trial(0, WHEELS, BURGERS)
    trial.body.pose = Pose(trial.body.pose.position, math.pi)
    trial.step()
    trial.source.frozen = {"heading"}
    assert stays(trial) == Fault.FROZEN.value


@pytest.mark.parametrize("degrees", [90, 180])
def test_a_heading_that_is_wrong_from_the_start_stops_the_robot(degrees):
    class Askew(trials.Source):
        def measure(self, truth):
            super().measure(Pose(truth.position, truth.heading + math.radians(degrees)))

    trial = Trial(0, ABSOLUTE, BURGERS)
    trial.sources[VICTIM] = Askew(trial.rng)
    assert trial.run(15, until=lambda: trial.reasons)
    assert stays(trial) == Fault.DIVERGED.value and trial.driven < 0.65


def test_a_robot_that_is_held_waits_until_it_is_pushed():
    trial = driving(ABSOLUTE)
    trial.joystick = STAND_STILL
    assert stays(trial, 1) == Fault.FROZEN.value
    trial.joystick = None
    assert stays(trial) == Fault.FROZEN.value
    trial.body.pose = trial.body.pose.compose(Pose(0.25 + 0j))
    assert trial.arrives()


def test_a_robot_that_a_joystick_takes_away_goes_on_when_it_is_released():
    trial = driving()
    trial.joystick = Command(-0.2 + 0j)
    trial.run(5)
    assert trial.relay.hold_reason == Fault.MOVED.value
    trial.joystick = None
    assert trial.arrives()


def test_a_joystick_during_a_stop_raises_no_alarm():
    trial = driving()
    trial.relay.request_stop(trial.now, True)
    trial.joystick = Command(0.2 + 0j, 1.0)
    trial.run(8)
    assert trial.relay.pose_monitor.pose is not None


def test_a_repeated_resume_gives_a_frozen_robot_one_more_try():
    trial = driving()
    trials.freeze(trial)
    assert stays(trial, 1)
    is_free = []
    for _ in range(100):
        trial.resume()
        trial.step()
        is_free.append(not trial.relay.hold_reason)
    assert any(is_free[:10]) and not any(is_free[40:])
    trial.source.frozen = set()
    assert trial.arrives(0.05)


def test_a_resume_that_only_a_neighbour_heard_ends_the_fault():
    trial = driving()
    trials.jump(trial)
    for stop in (True, False):
        trial.relays["r2"].request_stop(trial.now, stop)
        trial.run(1)
    assert trial.arrives()


def test_a_robot_that_does_not_listen_yet_raises_no_alarm():
    trial = Trial(0, WHEELS, BURGERS)
    trial.joystick, trial.relay.pose_monitor.robot_listens = STAND_STILL, False
    trial.run(5)
    trial.joystick, trial.relay.pose_monitor.robot_listens = None, True
    assert trial.arrives() and not trial.reasons
