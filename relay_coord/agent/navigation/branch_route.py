"""A relay's branch of the planned route, and the points on it that the relay may head for."""

import math
from itertools import accumulate
from typing import NamedTuple

from relay_coord.agent.navigation.reconnect import SEARCH_TIME, reconnect_speed
from relay_coord.geometry import Point
from relay_coord.protocol.messages import RelayPlan
from relay_coord.protocol.placement import Branch
from relay_coord.scenario.model import Scenario
from relay_coord.world.polyline import length, locate, point_at

WAYPOINT_AHEAD, WAYPOINT_REACHED = 2.0, 1.0
"""Metres."""


class Target(NamedTuple):
    point: Point
    station: float
    """Metres along the route."""
    is_fallback: bool = False


def fallback_seconds(scenario: Scenario, branch: Branch) -> float:
    """Return the time that the fleet gives its fallback places to mend the link."""
    slowest = min(reconnect_speed(relay.robot) for relay in scenario.relays)
    return SEARCH_TIME + length(branch.route) / slowest


class BranchRoute:
    def __init__(self, scenario: Scenario, plan: RelayPlan) -> None:
        assert plan.branch and plan.place is not None
        self.branch, self._plan = plan.branch, plan
        self.line = plan.branch.route
        self._stations = [0.0, *accumulate(map(length, plan.branch.legs))]
        """Metres along the line of each place, and of both ends."""
        self.index = plan.branch.names.index(plan.relay)
        self.place = Target(plan.place, self._stations[self.index])
        self._fallback_seconds = fallback_seconds(scenario, plan.branch)
        self._fallback: Target | None = None
        self.fallback_until = -math.inf
        self._waypoint: tuple[float, bool] | None = None

    def is_from(self, plan: RelayPlan) -> bool:
        return (plan.branch, plan.place) == (self.branch, self.place.point)

    def station_of(self, point: Point) -> float:
        return locate(self.line, point)[1]

    def target(self, now: float, before: int, after: int) -> Target:
        """Return where to stand without a plan that fits, given the living relays on either side.

        After one death that is the fallback place. Those beyond the gap may seem dead as well, so
        it holds for a while whatever the count. Otherwise the living spread along the route.
        """
        lost_before = self.index - 1 - before
        lost = len(self.branch.legs) - 2 - before - after
        if lost <= 0:
            self._fallback, self.fallback_until = None, -math.inf
        elif self.fallback_until == -math.inf:
            self.fallback_until = now + self._fallback_seconds
            plan = self._plan
            point = plan.place_if_earlier_dies if lost_before > 0 else plan.place_if_later_dies
            if point is not None:
                self._fallback = Target(point, self.station_of(point), is_fallback=True)
        if self._fallback and (lost == 1 or now < self.fallback_until):
            return self._fallback
        return self._spread(before, after)

    def _spread(self, before: int, after: int) -> Target:
        """Space the living evenly on the coordinate in which the planned places are."""
        legs = len(self.branch.legs)
        leg, rest = divmod((before + 1) * legs, before + after + 2)
        if self.index == legs or (leg, rest) == (self.index, 0):  # a junction or a leaf stays
            return self.place
        start, end = self._stations[leg : leg + 2]
        station = start + (end - start) * rest / (before + after + 2)
        return Target(point_at(self.line, station), station)

    def waypoint(self, here: Point, station: float) -> Point:
        """Return the next point on the way along the line to a station. It changes seldom."""
        at = self.station_of(here)
        is_forward = station > at
        if self._waypoint is not None:
            held, was_forward = self._waypoint
            is_short = (held < station) == is_forward == was_forward
            if is_short and abs(point_at(self.line, held) - here) > WAYPOINT_REACHED:
                return point_at(self.line, held)
        if abs(station - at) <= WAYPOINT_AHEAD:
            self._waypoint = None
            return point_at(self.line, station)
        self._waypoint = at + (WAYPOINT_AHEAD if is_forward else -WAYPOINT_AHEAD), is_forward
        return point_at(self.line, self._waypoint[0])
