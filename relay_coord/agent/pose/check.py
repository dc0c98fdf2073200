"""Does the pose follow the commands?

The invariant: between any two poses up to WINDOW apart, the motion that the poses show differs
from the motion that was commanded by at most

    TOLERANCE + SLIP · (commanded travel) + (what was commanded in MAX_DELAY, at each end),

in position and in heading. A position that repeats itself, or does not come, gets less: the robot
is halted while it can still stop within TOLERANCE of it. If the position has not changed when the
delay has passed, it is frozen. Until then the driver may be searching for its motors' dead band.
"""

import math
from collections import deque
from enum import Enum
from typing import NamedTuple

from relay_coord.geometry import STAND_STILL, Command, Point, Pose, turned
from relay_coord.motion.command_log import CommandLog, Expectation, Travel
from relay_coord.motion.kinematics import Brakes, reaction_time
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Robot


class Tolerance(NamedTuple):
    metres: float
    radians: float

    def covers(self, a: Pose, b: Pose) -> bool:
        turn = math.remainder(a.heading - b.heading, math.tau)
        return abs(a.position - b.position) <= self.metres and abs(turn) <= self.radians

    def is_within(self, other: "Tolerance") -> bool:
        return self.metres <= other.metres and self.radians <= other.radians


TOLERANCE = Tolerance(0.45, 0.6)
"""Room for noise and for a localiser's correction of 0.3 m."""
AT_REST = Tolerance(0.15, 0.15)
"""Room for noise alone, where there is no correction: at rest, or in a step to zero."""
UNCHANGED = Tolerance(0.001, 0.001)
WINDOW = 6.0
UNCOMMANDED = Command(1 + 0j, 3.0)
"""How fast somebody else may move a robot whose scenario gives no limits."""

_MOTION = Tolerance(Tuning.NOISE, Tuning.NOISE)
_FROZEN_TURN = TOLERANCE.radians / (1 - Tuning.SLIP)
"""The turn at which an unchanged heading breaks the invariant."""


class Fault(Enum):
    JUMPED = "its pose jumped"
    FROZEN = "its pose does not change when it is told to move"
    DIVERGED = "its pose does not follow its commands"
    MOVED = "its pose moves without being commanded"


class _Checkpoint(NamedTuple):
    time: float
    shift: Point
    turn: float
    expected: Expectation


class PoseCheck:
    def __init__(self, robot: Robot, zero: Pose, closes_loops: bool = False) -> None:
        """`zero` is the pose that the source gives when it has just been started.

        A source that `closes_loops` moves the walls too, so even a small step of it is a jump.
        """
        self._robot, self._zero, self._closes_loops = robot, zero, closes_loops
        self._log = CommandLog(Tuning.MAX_DELAY + robot.latency)
        self._brakes = Brakes(reaction_time(robot, Tuning.PEER_PERIOD), robot.max_acceleration)
        self._speed = self._top_speed = self._changed_at = 0.0
        """The speed commanded now, the highest since the position changed, and when that was."""
        self._distance_shown = 0.0
        self._last: tuple[float, Pose] | None = None
        self._shift, self._turn = 0j, 0.0
        self._checkpoints: deque[_Checkpoint] = deque()
        self._is_commanded = self._is_frozen = False
        self._position = (0j, self._log.expectation(0.0))
        self._heading = (0.0, self._position[1])
        """Each of these two is its value when it last changed, and the expectation then."""
        self.commanded_step = Pose(0j)
        """The motion that the last jump should have shown."""
        self.step_uncertainty = Tolerance(0.0, 0.0)
        """How wrong that may be: all of it, and what the unknown delay adds."""

    def commanded(self, now: float, command: Command | None) -> None:
        self._log.record(now, command or STAND_STILL)
        self._is_commanded = command is not None
        self._speed = abs(command.linear) if command else 0.0
        self._top_speed = max(self._top_speed, self._speed)

    def is_overdue(self, now: float) -> bool:
        """Tell whether the robot must not drive on until its position has changed."""
        if not self._last or now <= self._changed_at:
            return False
        is_repeated = self._last[0] > self._changed_at
        return (
            (is_repeated or now - self._changed_at > Tuning.PEER_PERIOD)
            and self._distance_due(now) - self._distance_shown > _MOTION.metres
            and self._is_too_far(self._log.at(now))
        )

    def has_driven(self, now: float) -> bool:
        total = self._log.expectation(now).latest
        return total.distance > _MOTION.metres or total.rotation > _MOTION.radians

    def is_at_zero(self, pose: Pose) -> bool:
        """Older TurtleBot3 drivers keep their heading over a restart, so only position counts."""
        return abs(pose.position - self._zero.position) <= _MOTION.metres

    def start_over(self) -> None:
        """Take the next pose as it comes."""
        self._last = None

    def judge(self, now: float, pose: Pose) -> Fault | None:
        expected, last, self._last = self._log.expectation(now), self._last, (now, pose)
        if last is None:
            self._begin(now, pose, expected)
            return None
        step = pose.relative_to(last[1])
        step = Pose(step.position, math.remainder(step.heading, math.tau))
        if self._has_jumped(pose, step, now - last[0], expected):
            self._estimate_step(expected)
            self._begin(now, pose, expected)
            return Fault.JUMPED
        if now - last[0] > self._robot.pose_timeout:
            self._checkpoints.clear()  # commands may have been lost too, or overridden
        self._shift += turned(step.position, -step.heading / 2)
        self._turn += step.heading
        self._is_frozen = self._has_frozen(now, pose, expected)
        divergence = self._divergence(now, expected)
        return Fault.FROZEN if self._is_frozen else divergence

    def _begin(self, now: float, pose: Pose, expected: Expectation) -> None:
        self._note_position(now, pose, expected)
        self._heading = (pose.heading, expected)
        self._is_frozen = False
        self._checkpoints.clear()

    def _has_jumped(self, pose: Pose, step: Pose, seconds: float, expected: Expectation) -> bool:
        """Tell whether neither the commands nor anybody else can have caused this step."""
        robot, moved, swung = self._robot, self._position[1], self._heading[1]
        # While its pose is away a robot may drive on, but hardly to its source's very zero.
        briefly, is_zero = min(seconds, robot.pose_timeout), _MOTION.covers(pose, self._zero)
        driving = briefly if self.is_at_zero(pose) else seconds
        turning = briefly if is_zero else seconds
        reach = max(
            expected.latest.distance - moved.earliest.distance,
            driving * (robot.max_speed or abs(UNCOMMANDED.linear)),
        )
        swing = max(
            expected.latest.rotation - swung.earliest.rotation,
            turning * (robot.max_turn_rate or UNCOMMANDED.angular),
        )
        metres, radians = AT_REST if is_zero else TOLERANCE
        if self._closes_loops and robot.max_speed:
            assert self._last
            unchanged = min(self._last[0] - self._changed_at, robot.pose_timeout)
            metres, reach = AT_REST.metres, max(seconds, unchanged) * robot.max_speed
        return abs(step.position) > metres + reach or abs(step.heading) > radians + swing

    def _estimate_step(self, expected: Expectation) -> None:
        moved, swung = self._position[1], self._heading[1]
        # Only wheel odometry is anchored by this, and it has little delay.
        shift = expected.latest.shift - moved.latest.shift
        turn = expected.latest.turn - swung.latest.turn
        self.commanded_step = Pose(shift, turn)
        self.step_uncertainty = Tolerance(
            abs(shift) + abs(expected.shift_slack - moved.shift_slack),
            abs(turn) + abs(expected.turn_slack - swung.turn_slack),
        )

    def _note_position(self, now: float, pose: Pose, expected: Expectation) -> None:
        self._position = (pose.position, expected)
        self._changed_at, self._top_speed = now, self._speed
        self._distance_shown = self._distance_due(now)

    def _distance_due(self, now: float) -> float:
        return self._log.at(now - self._robot.latency).distance

    def _is_too_far(self, travel: Travel) -> bool:
        """Tell whether a robot with these totals could end out of TOLERANCE of its position."""
        moved = self._position[1].latest
        # The first term is negative until the delay has passed. The second ignores dithering.
        metres = min(travel.distance - moved.distance, abs(travel.shift - moved.shift))
        return metres > max(
            _MOTION.metres, TOLERANCE.metres - self._brakes.distance(self._top_speed)
        )

    def _has_frozen(self, now: float, pose: Pose, expected: Expectation) -> bool:
        change = _MOTION if self._is_frozen else UNCHANGED
        if abs(pose.position - self._position[0]) > change.metres:
            self._note_position(now, pose, expected)
        if abs(math.remainder(pose.heading - self._heading[0], math.tau)) > change.radians:
            self._heading = (pose.heading, expected)
        due, swung = expected.earliest, self._heading[1].latest
        radians = min(due.rotation - swung.rotation, abs(due.turn - swung.turn))
        return self._is_too_far(due) or radians > _FROZEN_TURN

    def _divergence(self, now: float, expected: Expectation) -> Fault | None:
        checkpoints = self._checkpoints
        if not self._is_commanded:
            checkpoints.clear()
            return None
        if not checkpoints or now - checkpoints[-1].time >= Tuning.MAX_DELAY:
            checkpoints.append(_Checkpoint(now, self._shift, self._turn, expected))
        while now - checkpoints[0].time > WINDOW:
            checkpoints.popleft()
        for _, shift, turn, then in checkpoints:
            metres = abs(self._shift - shift - (expected.shift - then.shift))
            radians = abs(self._turn - turn - (expected.turn - then.turn))
            if metres <= TOLERANCE.metres and radians <= TOLERANCE.radians:
                continue
            distance = expected.latest.distance - then.latest.distance
            rotation = expected.latest.rotation - then.latest.rotation
            room = Tuning.SLIP * distance + expected.shift_slack + then.shift_slack
            if metres > TOLERANCE.metres + room:
                return Fault.MOVED if 3 * distance < metres else Fault.DIVERGED
            room = Tuning.SLIP * (rotation + distance) + expected.turn_slack + then.turn_slack
            if radians > TOLERANCE.radians + room:
                return Fault.MOVED if 3 * rotation < radians else Fault.DIVERGED
        return None
