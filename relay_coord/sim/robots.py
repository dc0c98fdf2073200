"""The built-in simulator's robots."""

import math
from dataclasses import dataclass

from relay_coord.geometry import STAND_STILL, Command, Point, Pose, turned
from relay_coord.motion.kinematics import clamped, shortened
from relay_coord.scenario.model import Robot
from relay_coord.scenario.presets import COMMAND_STEPS

_PIECES_OF_A_RAMP = 4


@dataclass(frozen=True)
class Motors:
    """What a base makes of a command, in m/s and in rad/s."""

    step: float = 0.0
    """Both are truncated to whole multiples of this."""
    least_speed: float = 0.0
    least_turn_rate: float = 0.0
    """Anything slower than these is ignored."""

    def obeyed(self, command: Command) -> Command:
        linear, angular = command.linear, command.angular
        if self.step:
            linear = complex(self._truncated(linear.real), self._truncated(linear.imag))
            angular = self._truncated(angular)
        return Command(
            linear if abs(linear) >= self.least_speed else 0j,
            angular if abs(angular) >= self.least_turn_rate else 0.0,
        )

    def _truncated(self, value: float) -> float:
        return math.trunc(value * (1 / self.step)) * self.step


class Body:
    """A robot that follows its commands as closely as its motors and limits allow."""

    def __init__(self, robot: Robot, start: Pose) -> None:
        self._robot = robot
        self.radius = robot.radius
        step = COMMAND_STEPS.get(robot.preset)
        self.motors = Motors(step) if step else None
        """None are ideal ones."""
        self.pose = start
        self.velocity = STAND_STILL
        """What it is really doing, in its own frame."""

    def drive(self, command: Command, seconds: float) -> None:
        """Ramp to the command at the acceleration limits, and hold it for the time left."""
        if seconds <= 0:
            return
        target = self._within_limits(self.motors.obeyed(command) if self.motors else command)
        ramps = (
            abs(target.linear - self.velocity.linear) / (self._robot.max_acceleration or math.inf),
            abs(target.angular - self.velocity.angular)
            / (self._robot.max_turn_acceleration or math.inf),
        )
        elapsed = 0.0
        for end in sorted(min(ramp, seconds) for ramp in ramps):
            if end > elapsed:
                for _ in range(_PIECES_OF_A_RAMP):
                    self._ramp(target, (end - elapsed) / _PIECES_OF_A_RAMP)
                elapsed = end
        if max(ramps) <= seconds:
            self.velocity = target
            self._follow_arc(target.linear, target.angular, seconds - elapsed)

    def _within_limits(self, command: Command) -> Command:
        robot, linear = self._robot, command.linear
        if robot.model == "diff_drive":
            linear = complex(linear.real if robot.can_reverse else max(linear.real, 0.0))
        return Command(
            shortened(linear, robot.max_speed), clamped(command.angular, robot.max_turn_rate)
        )

    def _ramp(self, target: Command, seconds: float) -> None:
        linear, angular = target.linear, target.angular
        mean_linear, mean_angular = linear, angular
        if limit := self._robot.max_acceleration:
            change = shortened(linear - self.velocity.linear, limit * seconds)
            linear = self.velocity.linear + change
            mean_linear = linear - change / 2
        if limit := self._robot.max_turn_acceleration:
            turn_change = clamped(angular - self.velocity.angular, limit * seconds)
            angular = self.velocity.angular + turn_change
            mean_angular = angular - turn_change / 2
        self.velocity = Command(linear, angular)
        self._follow_arc(mean_linear, mean_angular, seconds)

    def _follow_arc(self, linear: Point, angular: float, seconds: float) -> None:
        half_turn = angular * seconds / 2
        chord = linear * seconds * (math.sin(half_turn) / half_turn if half_turn else 1.0)
        self.pose = Pose(
            self.pose.position + turned(chord, self.pose.heading + half_turn),
            math.remainder(self.pose.heading + 2 * half_turn, math.tau)
            if half_turn
            else self.pose.heading,
        )
