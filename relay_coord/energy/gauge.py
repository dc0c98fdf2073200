"""A robot's charge, from a model of its drain and from whatever its driver reports.

The model always runs. A reading corrects it only if it is usable, new, and either near the
estimate or persistent. So no single reading sends a robot home, and no stuck one keeps it out.
"""

import math
from typing import NamedTuple

from relay_coord.energy.drain import gained, is_home, used
from relay_coord.geometry import Point
from relay_coord.motion.separation import tracking_error
from relay_coord.protocol.roster import Charge
from relay_coord.scenario.model import Relay

JUMP = 0.1
"""A reading this far from the estimate is in doubt."""
SETTLING = 10.0
"""Seconds over which readings are averaged, and for which one in doubt must persist."""
EVIDENCE = 0.02
"""The share of a battery after which the measured drain weighs as much as the one before."""
DRAIN_RANGE = (0.5, 10.0)
OVERFULL = 1.5
"""A `percentage` above this counts to 100. A full TurtleBot3 reports 1.17 times full."""


class Reading(NamedTuple):
    """The fields of a sensor_msgs/BatteryState. Unknown ones may be NaN, negative or 0."""

    percentage: float = math.nan
    voltage: float = math.nan
    charge: float = math.nan
    capacity: float = math.nan


class Gauge:
    def __init__(self, relay: Relay) -> None:
        assert relay.robot.battery
        self._relay, self._robot, self._battery = relay, relay.robot, relay.robot.battery
        self._level, self._drain = relay.charge, 1.0
        self.is_docked = False
        self._now: float | None = None
        self._is_home = False
        self._mark: Point | None = None
        self._scale = 1.0
        self._believed: tuple[float, float] | None = None
        """When the last reading that counted came, and what it said."""
        self._doubted: tuple[float, float] | None = None
        self._since = (self._level, self._drain)
        self._modelled = 0.0
        """What the scenario's powers have used since the level and the drain were those."""
        self._doubt = "no reading has come"

    @property
    def charge(self) -> Charge:
        return Charge(self._level, self._drain, self.is_docked)

    @property
    def warning(self) -> str:
        return self._doubt and f"its charge is estimated: {self._doubt}"

    def advance(self, now: float, here: Point | None) -> None:
        """Run the model up to now. Only a dock is taken to charge without a reading."""
        seconds, self._now = 0.0 if self._now is None else max(now - self._now, 0.0), now
        metres = 0.0 if here is None or self._mark is None else abs(here - self._mark)
        if self._mark is None or metres >= tracking_error(self._robot):  # less may be noise
            self._mark = here
        else:
            metres = 0.0
        self._is_home = self.is_docked or (here is not None and is_home(self._relay, here))
        if self.is_docked:
            self._restart(min(self._level + gained(self._robot, seconds), 1.0))
        elif not self._is_home or self._doubt:  # at home only the readings know of a charger
            share = used(self._robot, seconds, metres)
            self._modelled += share
            self._level = max(self._level - self._drain * share, 0.0)

    def hear(self, now: float, reading: Reading) -> None:
        level = self._level_in(reading)
        if level is None:
            self._doubt = "its readings hold no usable charge"
        elif not self._believed:
            self._jump(now, level)
        elif level == self._believed[1]:
            self._doubted, is_stuck = None, abs(min(level, 1.0) - self._level) > JUMP
            self._doubt = f"its reading is stuck at {level:.0%}" if is_stuck else ""
        elif -JUMP <= min(level, 1.0) - self._level <= JUMP + self._may_have_gained(now):
            self._correct(now, level)
        elif not self._doubted or abs(level - self._doubted[1]) > JUMP + self._moved_since(now):
            self._doubted, self._doubt = (now, level), f"its reading jumped to {level:.0%}"
        elif now - self._doubted[0] >= SETTLING:
            self._jump(now, level)

    def _level_in(self, reading: Reading) -> float | None:
        """A robot that runs is not at 0, so that is an unset field unless the voltage agrees."""
        empty, full = self._battery.empty_voltage, self._battery.full_voltage
        by_voltage = None
        if empty and full and empty / 2 < reading.voltage < 2 * full:
            by_voltage = max((reading.voltage - empty) / (full - empty), 0.0)
        if 0 < reading.percentage <= 100 * OVERFULL:
            is_nearly_empty = by_voltage is not None and by_voltage < JUMP
            if reading.percentage > OVERFULL or (is_nearly_empty and reading.percentage > 2 * JUMP):
                self._scale = 100.0
            return reading.percentage / self._scale
        if 0 < reading.charge <= OVERFULL * reading.capacity < math.inf:
            return reading.charge / reading.capacity
        return by_voltage

    def _may_have_gained(self, now: float) -> float:
        assert self._believed
        return gained(self._robot, now - self._believed[0]) if self._is_home else 0.0

    def _moved_since(self, now: float) -> float:
        """Return how far the true level may have gone since the reading in doubt."""
        assert self._doubted
        seconds = now - self._doubted[0]
        return max(gained(self._robot, seconds), DRAIN_RANGE[1] * used(self._robot, seconds))

    def _correct(self, now: float, level: float) -> None:
        assert self._believed
        weight = min(max(now - self._believed[0], 0.0) / SETTLING, 1.0)
        self._level += weight * (min(level, 1.0) - self._level)
        self._believed, self._doubted, self._doubt = (now, level), None, ""
        first, drain = self._since
        if self._is_home or level >= 1:  # it may be charging, or above what the reading can tell
            self._restart(self._level)
        else:
            measured = (first - self._level + EVIDENCE * drain) / (self._modelled + EVIDENCE)
            self._drain = min(max(measured, DRAIN_RANGE[0]), DRAIN_RANGE[1])

    def _jump(self, now: float, level: float) -> None:
        self._believed, self._doubted, self._doubt = (now, level), None, ""
        self._restart(min(level, 1.0))

    def _restart(self, level: float) -> None:
        self._level, self._since, self._modelled = level, (level, self._drain), 0.0
