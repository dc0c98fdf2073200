"""Drive to a planned place: the policy sets the pace, and the driver finds the path.

The policy runs, with its gains unchanged, on each relay's metres still to go. That is zero at a
base, so the fleet rests exactly when every relay is at its place.
"""

import math

from relay_coord.agent.navigation.branch_route import BranchRoute, Target
from relay_coord.agent.navigation.link_reserve import HORIZON
from relay_coord.agent.navigation.path_link_guard import SPARE_TIME, PathLinkGuard, Peer
from relay_coord.agent.navigation.reconnect import CUT_OFF, reconnect_speed
from relay_coord.agent.neighbour_table import NeighbourTable
from relay_coord.agent.positions import Positions
from relay_coord.geometry import Point
from relay_coord.motion.driver import Driver
from relay_coord.motion.inputs import VelocityRequest
from relay_coord.protocol.messages import RouteProgress
from relay_coord.radio.link_margins import LinkMargins
from relay_coord.scenario.model import Robot, Scenario
from relay_coord.world.polyline import Polyline, length, point_at

LEAST_PACE = 0.03
"""m/s. A policy's own approach is exponential, and would never end."""

NOMINAL_SPEED = 1.0
"""m/s: full speed, for a robot without `max_speed`."""

SAME_GOAL = 0.5
"""Metres by which a goal may move while the path to it still serves."""

OUTAGE_NOTICE = 1.5
"""Seconds from announcing that a link will drop to driving on."""

OUTAGE_SLACK = 15.0
"""Seconds that the fleet then waits for the relay, beyond twice those of its drive."""


def outage_seconds(robot: Robot, metres: float) -> float:
    return OUTAGE_SLACK + 2 * metres / (robot.max_speed or NOMINAL_SPEED)


class RouteFollower:
    def __init__(
        self,
        scenario: Scenario,
        name: str,
        table: NeighbourTable,
        positions: Positions,
        margins: LinkMargins | None,
    ) -> None:
        self._scenario, self._name, self._table, self._positions = scenario, name, table, positions
        self._robot, self._base = scenario.relay_named[name].robot, scenario.bases[0].name
        self._margins, self._full_speed = margins, self._robot.max_speed or NOMINAL_SPEED
        self._guard = PathLinkGuard(margins, self._base) if margins else None
        self._follows_lead = any(base.is_mobile for base in scenario.bases)
        self._heard: dict[str, RouteProgress] = {}
        self._goal: Point | None = None
        self._drives_on_at = -math.inf
        self._planned_margin = 0.0
        self.route: BranchRoute | None = None
        self.progress = RouteProgress(0.0, 0j)
        self.remark = ""

    def follow(self, route: BranchRoute | None, may_wait: bool = True) -> None:
        if self._follows_lead and self.route:
            # The planner now moves the places in short steps, and relays that waited for each
            # other would fall behind.
            self._guard = None
        self.route = route
        if route and self._margins and self._guard:
            parent, leg = route.branch.names[route.index - 1], route.branch.legs[route.index - 1]
            there = (
                leg[0] if parent in self._scenario.relay_named else self._positions.latest[parent]
            )
            self._planned_margin = self._margins.margin(route.place.point, parent, there)
            upstream = [leg[0] for leg in route.branch.legs[1 : route.index]]
            seconds = length(route.line) / self._full_speed + SPARE_TIME
            self._guard.set_out(upstream, self._planned_margin, seconds if may_wait else 0.0)

    def hear(self, sender: str, progress: RouteProgress) -> None:
        self._heard[sender] = progress

    def forget_silent(self, now: float) -> None:
        self._heard = {
            n: p for n, p in self._heard.items() if not self._positions.is_silent(now, n)
        }

    def to_go(self, name: str) -> float:
        """Return a neighbour's metres to go. One that is not heard holds nobody back."""
        return self._heard[name].to_go if name in self._heard else 0.0

    def request(
        self, now: float, here: Point, pace: float, driver: Driver, on_plan: bool
    ) -> VelocityRequest:
        """Return the goal and the speed for the driver. `pace` is the policy's, in m/s."""
        assert self.route
        counts = self._count_living(self.route)
        target = self.route.place if on_plan else self.route.target(now, *counts)
        is_retreating = not on_plan and self._must_retreat(now, here, target)
        if self._guard and (is_retreating or target.is_fallback):
            self._guard.release(here)

        if is_retreating:
            self.remark = f"{CUT_OFF}: driving back along the route"
            goal, speed = self.route.waypoint(here, 0.0), reconnect_speed(self._robot)
        elif not target.is_fallback and (child := self._escort_goal(now, here)) is not None:
            self.remark = "escorting"
            goal, speed = self._next_goal(here, child), self._full_speed
        else:
            self.remark = "closing the gap" if target.is_fallback else ""
            goal, speed = (
                self._next_goal(here, target.point, target.station),
                self._speed(now, pace, on_plan),
            )

        line = self._line_to(goal, here, driver)
        if self._must_wait(now, line, speed, target == self.route.place):
            speed = 0.0
        to_go = 0.0 if driver.is_blocked else self._measure(line, goal, target)
        report = self._guard.report if self._guard else RouteProgress
        self.progress = report(to_go, point_at(line, speed * HORIZON), *counts)
        return VelocityRequest(complex(speed), to_go, goal)

    def _must_retreat(self, now: float, here: Point, target: Target) -> bool:
        assert self.route
        if now < self._table.outage_until or (
            target.is_fallback and now < self.route.fallback_until
        ):
            return False
        return all(self._margin(here, name) < 0 for name in {self._table.parent, self._base})

    def _escort_goal(self, now: float, here: Point) -> Point | None:
        if not self._guard:
            return None
        self._guard.choose_escort(now, here, self._children())
        return self._guard.escort_goal

    def _speed(self, now: float, pace: float, on_plan: bool) -> float:
        speed = self._full_speed if self._is_urgent(now) else max(pace, LEAST_PACE)
        if self._margins and self._table.dead and not on_plan:
            return min(speed, reconnect_speed(self._robot))
        return min(speed, self._robot.max_speed or speed)

    def _next_goal(self, here: Point, point: Point, station: float | None = None) -> Point:
        """Without a map, only the route is known to be free."""
        assert self.route
        if self._scenario.map:
            return point
        station = self.route.station_of(point) if station is None else station
        return self.route.waypoint(here, station)

    def _line_to(self, goal: Point, here: Point, driver: Driver) -> Polyline:
        """Return the driver's path, or a straight line until it has been told of this goal."""
        is_known = self._goal is not None and abs(goal - self._goal) < SAME_GOAL
        self._goal = goal
        ahead = driver.path[1:] if is_known else ()
        return (here, *(ahead or (goal,)))

    def _measure(self, line: Polyline, goal: Point, target: Target) -> float:
        assert self.route
        here, to_go = line[0], length(line)
        if goal != target.point:
            to_go = max(abs(target.station - self.route.station_of(here)), abs(target.point - here))
        return to_go if to_go > self._robot.goal_tolerance else 0.0

    def _must_wait(self, now: float, line: Polyline, speed: float, is_planned: bool) -> bool:
        if not self._guard:
            return False
        base, parent = self._positions.latest[self._base], self._peer(self._table.parent)
        self._guard.review(now, line, speed, base, parent, self._children())
        # Leaving reach is worth it only for a planned place that will be in reach again.
        if self._guard.is_stuck and is_planned and self._planned_margin >= 0:
            farthest = max(progress.to_go for progress in (self.progress, *self._heard.values()))
            self._table.expect_outage(now, outage_seconds(self._robot, farthest))
            self._drives_on_at = now + OUTAGE_NOTICE
            self._guard.release(line[0])
        if self._guard.held_by:
            self.remark = f"waiting: the link to {self._guard.held_by} would drop"
        return bool(self._guard.held_by) or now < self._drives_on_at

    def _is_urgent(self, now: float) -> bool:
        """Tell whether a link is down or waits for this relay, or the places follow a lead."""
        parent = self._peer(self._table.parent).progress
        is_awaited = self.progress.awaits_others or bool(parent and parent.waits_for_child)
        return is_awaited or now < self._table.outage_until or self._follows_lead

    def _margin(self, here: Point, name: str) -> float:
        if not self._margins:
            return math.inf
        return self._margins.margin(here, name, self._positions.latest[name])

    def _count_living(self, route: BranchRoute) -> tuple[int, int]:
        """Count the relays on either side of this one, each adding itself to its neighbour's."""
        names, dead = route.branch.names, self._table.dead
        planned = (names[1 : route.index], names[route.index + 1 : -1])
        counts = [len(set(side) - dead) for side in planned]
        for peer in map(self._peer, self._table.peers):
            is_on_branch = len(self._scenario.neighbours[peer.name]) == 2
            if peer.progress and is_on_branch and dead.isdisjoint((names[0], names[-1])):
                if peer.name == self._table.parent:
                    counts[0] = peer.progress.before + 1
                else:
                    counts[1] = peer.progress.after + 1
        most = len(self._scenario.relays)
        return min(counts[0], most), min(counts[1], most)

    def _children(self) -> list[Peer]:
        peers = (self._peer(name) for name in self._table.peers if name != self._table.parent)
        return [peer for peer in peers if peer.progress]

    def _peer(self, name: str) -> Peer:
        return Peer(name, self._positions.latest[name], self._heard.get(name))
