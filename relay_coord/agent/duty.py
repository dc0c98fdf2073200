"""A relay's own part of a shift: its charge, the roster, and getting home unaided."""

import math
from dataclasses import replace

from relay_coord.energy.docking import Berth, Docking
from relay_coord.energy.drain import is_home, seconds_left
from relay_coord.energy.gauge import Gauge
from relay_coord.energy.rota import CHANGE_OVER
from relay_coord.geometry import Point
from relay_coord.motion.separation import tracking_error
from relay_coord.protocol.errors import BadMessage
from relay_coord.protocol.messages import START_GRACE, RelayPlan
from relay_coord.scenario.graph import fits, rostered
from relay_coord.scenario.model import Scenario


class Duty:
    def __init__(self, scenario: Scenario, name: str) -> None:
        self.scenario, self._relay = scenario, scenario.relay_named[name]
        """With the latest roster."""
        has_gauge = scenario.on_batteries and self._relay.robot.battery
        self.gauge = Gauge(self._relay) if has_gauge else None
        self.docking = Docking()
        self.skipped = 0.0
        """Seconds that a simulator has let pass for the battery alone."""
        self.is_going_home_alone = False
        self._way_home, self._has_plan = 0.0, False
        self._stands: tuple[float, Point] = (math.inf, complex(math.inf))

    @property
    def is_off(self) -> bool:
        return self._relay.name in self.scenario.off_duty or self.is_going_home_alone

    @property
    def warnings(self) -> list[str]:
        alone = "it has gone home on its reserve" if self.is_going_home_alone else ""
        return [self.gauge.warning if self.gauge else "", self.docking.warning, alone]

    def review(self, now: float, here: Point | None, has_way_to_go: bool, is_stopped: bool) -> None:
        """Follow the charge, and dock or undock."""
        if self.docking.dock:
            is_back = self._has_plan and here is not None and is_home(self._relay, here)
            self.docking.review(is_back and not has_way_to_go, has_way_to_go, is_stopped)
        if self.gauge:
            self.gauge.is_docked = self.docking.berth is not Berth.FREE
            self.gauge.advance(now + self.skipped, here)

    def adopt(self, plan: RelayPlan) -> None:
        if plan.roster and not fits(plan.roster, self.scenario):
            raise BadMessage("foreign")
        self.scenario, self._way_home = rostered(self.scenario, plan.roster), plan.way_home
        self._stands, self.is_going_home_alone = (math.inf, complex(math.inf)), False
        self._has_plan = True

    def seconds_to_leave(self, here: Point, is_relief_coming: bool = False) -> float:
        """Return how long it can stay here. For a relief it spends half of its reserve."""
        relay, battery = self._relay, self._relay.robot.battery
        if not (self.gauge and battery) or self.gauge.is_docked or is_home(relay, here):
            return math.inf
        charge = self.gauge.charge
        charge = replace(charge, level=charge.level + is_relief_coming * battery.reserve / 2)
        metres = max(self._way_home, abs(here - relay.home))
        return seconds_left(relay.robot, charge, metres) - CHANGE_OVER

    def must_leave(self, now: float, here: Point, is_relief_coming: bool) -> bool:
        """Tell whether it has only its way home left, and no schedule moves it.

        The planner acts well before that, so this is for a relay that it cannot reach.
        """
        since, there = self._stands
        if abs(here - there) > tracking_error(self._relay.robot):
            self._stands = now, here
            return False
        has_stood = now - since >= START_GRACE * self.scenario.dead_after
        if not has_stood or self.seconds_to_leave(here, is_relief_coming) > 0:
            return False
        self._stands, self.is_going_home_alone = (now, here), True
        return True
