"""Does the pose follow the commands?

The invariant: between any two poses up to WINDOW apart, the motion that the poses show differs
from the motion that was commanded by at most

    TOLERANCE + SLIP · (commanded travel) + (what was commanded in MAX_DELAY, at each end),

in position and in heading. A pose that repeats itself has neither noise nor corrections, so it
gets the smaller FROZEN tolerance and no slip.
"""

import math
from collections import deque
from enum import Enum
from typing import NamedTuple

from relay_coord.agent.pose.command_log import CommandLog, Expectation
from relay_coord.geometry import STAND_STILL, Command, Point, Pose, turned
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
AT_ZERO = Tolerance(0.02, 0.02)
RESTART = Tolerance(0.15, 0.15)
"""In place of TOLERANCE for a step that lands at the source's zero: no correction does that."""
FROZEN = Tolerance(0.1, 0.8)
"""Commanded motion after which an unchanged position or heading is a fault."""
UNCHANGED = Tolerance(0.001, 0.001)
UNFROZEN = Tolerance(0.02, 0.05)
"""The change that ends that fault."""
SLIP = 0.4
VEER = 0.3
"""Radians that the heading may be off for each metre driven, as when one wheel slips."""
MAX_DELAY = 0.4
"""Seconds from a command to its effect in the pose, beside the robot's `latency`."""
WINDOW, CHECKPOINT_PERIOD = 6.0, 0.5
UNCOMMANDED = Command(1 + 0j, 3.0)
"""How fast somebody else may move a robot whose scenario gives no limits."""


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
    def __init__(self, robot: Robot, zero: Pose) -> None:
        """`zero` is the pose that the source gives when it has just been started."""
        self._robot, self._zero = robot, zero
        self._log = CommandLog(MAX_DELAY + robot.latency)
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

    def has_driven(self, now: float) -> bool:
        total = self._log.expectation(now).latest
        return total.distance > UNFROZEN.metres or total.rotation > UNFROZEN.radians

    def is_at_zero(self, pose: Pose) -> bool:
        """Older TurtleBot3 drivers keep their heading over a restart, so only position counts."""
        return abs(pose.position - self._zero.position) <= AT_ZERO.metres

    def start_over(self) -> None:
        """Take the next pose as it comes."""
        self._last = None

    def judge(self, now: float, pose: Pose) -> Fault | None:
        expected, last, self._last = self._log.expectation(now), self._last, (now, pose)
        if last is None:
            self._begin(pose, expected)
            return None
        step = pose.relative_to(last[1])
        step = Pose(step.position, math.remainder(step.heading, math.tau))
        if self._has_jumped(pose, step, now - last[0], expected):
            self._estimate_step(expected)
            self._begin(pose, expected)
            return Fault.JUMPED
        if now - last[0] > self._robot.pose_timeout:
            self._checkpoints.clear()  # commands may have been lost too, or overridden
        self._shift += turned(step.position, -step.heading / 2)
        self._turn += step.heading
        self._is_frozen = self._has_frozen(pose, expected)
        divergence = self._divergence(now, expected)
        return Fault.FROZEN if self._is_frozen else divergence

    def _begin(self, pose: Pose, expected: Expectation) -> None:
        self._position, self._heading = (pose.position, expected), (pose.heading, expected)
        self._is_frozen = False
        self._checkpoints.clear()

    def _has_jumped(self, pose: Pose, step: Pose, seconds: float, expected: Expectation) -> bool:
        """Tell whether neither the commands nor anybody else can have caused this step."""
        robot, moved, swung = self._robot, self._position[1], self._heading[1]
        # While its pose is away a robot may drive on, but hardly to its source's very zero.
        briefly, is_zero = min(seconds, robot.pose_timeout), AT_ZERO.covers(pose, self._zero)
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
        metres, radians = RESTART if is_zero else TOLERANCE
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

    def _has_frozen(self, pose: Pose, expected: Expectation) -> bool:
        change = UNFROZEN if self._is_frozen else UNCHANGED
        if abs(pose.position - self._position[0]) > change.metres:
            self._position = (pose.position, expected)
        if abs(math.remainder(pose.heading - self._heading[0], math.tau)) > change.radians:
            self._heading = (pose.heading, expected)
        due, moved, swung = expected.earliest, self._position[1].latest, self._heading[1].latest
        # The first term is negative until the delay has passed. The second ignores dithering.
        metres = min(due.distance - moved.distance, abs(due.shift - moved.shift))
        radians = min(due.rotation - swung.rotation, abs(due.turn - swung.turn))
        return metres > FROZEN.metres or radians > FROZEN.radians

    def _divergence(self, now: float, expected: Expectation) -> Fault | None:
        checkpoints = self._checkpoints
        if not self._is_commanded:
            checkpoints.clear()
            return None
        if not checkpoints or now - checkpoints[-1].time >= CHECKPOINT_PERIOD:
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
            room = SLIP * distance + expected.shift_slack + then.shift_slack
            if metres > TOLERANCE.metres + room:
                return Fault.MOVED if 3 * distance < metres else Fault.DIVERGED
            room = SLIP * rotation + VEER * distance + expected.turn_slack + then.turn_slack
            if radians > TOLERANCE.radians + room:
                return Fault.MOVED if 3 * rotation < radians else Fault.DIVERGED
        return None
