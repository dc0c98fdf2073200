"""Motors ignore slow commands. Find out from the pose how slow, and drive slower in pulses.

Invariant: what is sent is zero, or at least the least speed that is not known to be ignored. That
speed starts at zero unless a preset knows better, so a robot that follows every command gets
each one unchanged.
"""

import math

from relay_coord.geometry import Command, Point, dot, unit
from relay_coord.motion.command_log import CommandLog
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.presets import COMMAND_STEPS

_FIRST_TRY = min(COMMAND_STEPS.values())


class DeadBand:
    """Serves driving and turning alike. A speed is complex, and a turn rate its real part."""

    def __init__(
        self,
        bounds: tuple[float, float],
        acceleration: float | None,
        period: float,
        max_delay: float,
    ) -> None:
        """The least speed lies within `bounds`. A command is held for `period` seconds."""
        (self._narrowest, self._widest), self._acceleration = bounds, acceleration or math.inf
        self._period, self._log = period, CommandLog(max_delay)
        self._noise, self._noise_weight, self._last_step = 0.0, 1.0, 0j
        self._speed, self._owed, self._pulse_left = 0.0, 0.0, 0
        self.forget(0.0)

    @property
    def least_move(self) -> float:
        """The length of one pulse."""
        return self.least_speed * self._period * self._pulse_periods

    def forget(self, now: float) -> None:
        """Start afresh. Whatever made the robot stop may also have kept it from moving."""
        self.least_speed, self._pulse_periods = self._narrowest, 1
        self.watch_from(now)

    def watch_from(self, now: float) -> None:
        self._start, self._moved = self._log.expectation(now), 0j

    def commanded(self, now: float, speed: Point) -> None:
        self._log.record(now, Command(speed))
        self._speed = abs(speed)

    def observe(self, now: float, step: Point) -> None:
        """Take the motion that the pose has shown since the last call, in the body frame."""
        self._measure_noise(step)
        self._moved += step
        start, expected = self._start, self._log.expectation(now)
        due = expected.earliest.distance - start.latest.distance
        if due < Tuning.NOISE / 2:
            return
        doubt = 2 * self._noise
        if abs(abs(self._moved) - Tuning.SLIP * due) < doubt:
            return
        first, last = start.earliest, expected.latest
        to_and_fro = last.distance - first.distance - abs(last.shift - first.shift)
        if abs(self._moved) + doubt < Tuning.SLIP * (due - to_and_fro):
            self._raise_above(max(self.least_speed, abs(self._log.due_command(now).linear)))
        self.watch_from(now)

    def pulsed(self, speed: Point, seconds: float) -> Point:
        """Return zero or a speed that the motors obey, so that on average it is this one."""
        if not 0 < abs(speed) < self.least_speed:
            self._pulse_left = 0
            return speed
        self._owed += abs(speed) * seconds
        if not self._pulse_left and self._owed >= self.least_move / 2:
            self._pulse_left = self._pulse_periods
        if not self._pulse_left:
            return 0j
        self._pulse_left -= 1
        self._owed -= self.least_speed * seconds
        return self.least_speed * unit(speed)

    def ramped(self, speed: Point, target: Point, seconds: float) -> Point:
        """Return the next speed on the way to `target`. The dead band is crossed in one step."""
        most = self._acceleration * seconds if self._acceleration < math.inf else math.inf
        result = target if abs(target - speed) <= most else speed + most * unit(target - speed)
        if max(abs(speed), abs(result)) > self.least_speed * (1 + 1e-9) or result == target:
            return result
        return self.least_speed * unit(target) if dot(speed, target) >= 0 else 0j

    def can_reach(self, speed: Point, target: Point, seconds: float) -> bool:
        return abs(self.ramped(speed, target, seconds) - target) <= 1e-9 * abs(target - speed)

    def _raise_above(self, ignored: float) -> None:
        # A robot that stands when told a speed that all obey is held by something else.
        if max(ignored, self._speed) < self._widest:
            self.least_speed = min(self._widest, max(_FIRST_TRY, Tuning.SPEED_UP * ignored))
            # A pulse has to last until a heavy robot has picked up half of its speed.
            seconds = self.least_speed / 2 / self._acceleration
            self._pulse_periods = max(1, math.ceil(seconds / self._period))

    def _measure_noise(self, step: Point) -> None:
        """Average the pose's second difference, which is about two standard deviations."""
        self._noise += (abs(step - self._last_step) - self._noise) * self._noise_weight
        least_weight = min(1.0, self._period / Tuning.STANDING_TIME)
        self._noise_weight = max(least_weight, self._noise_weight / (1 + self._noise_weight))
        self._last_step = step
