"""A relay's modes under a schedule, as one state machine. docs/architecture.md draws it.

The policy sets the pace. It runs, with its gains unchanged, on each relay's metres still to go.
That is zero at a base, so the fleet rests exactly when every relay is at its place.
"""

import math

from relay_coord.agent.navigation.itinerary_progress import ItineraryProgress
from relay_coord.agent.neighbour_table import NeighbourTable
from relay_coord.agent.positions import Positions
from relay_coord.geometry import Point
from relay_coord.motion.driver import Driver
from relay_coord.motion.inputs import VelocityRequest
from relay_coord.motion.kinematics import Brakes, cruise_speed
from relay_coord.protocol.itinerary import Itinerary, Mode
from relay_coord.protocol.messages import RelayPlan, RouteProgress, Status
from relay_coord.radio.link_margins import RESERVE, LinkMargins
from relay_coord.scenario.model import Scenario
from relay_coord.world.trail import TrailRecorder

LEAST_PACE = 0.03
"""m/s. A policy's own approach is exponential, and would never end."""
HOMING = 3600.0
"""Seconds for which a relay that goes home by itself does not mind being out of reach."""

_REMARKS = {
    Mode.WEAK_SIGNAL: "stopped: the measured signal is near the floor",
    Mode.OFF_PATH: "stopped: it is not on its scheduled path",
    Mode.CUT_OFF: "cut off: retracing its track",
}


class ScheduleFollower:
    def __init__(
        self,
        scenario: Scenario,
        name: str,
        table: NeighbourTable,
        positions: Positions,
        margins: LinkMargins | None,
    ) -> None:
        self._scenario, self._name, self._table, self._positions = scenario, name, table, positions
        self._robot, self._margins = scenario.relay_named[name].robot, margins
        self._track = TrailRecorder(scenario.bases[0].position)
        self._track.add(scenario.starts[name])
        self._heard: dict[str, tuple[float, RouteProgress]] = {}
        self._plan: RelayPlan | None = None
        self._later: tuple[Itinerary, ...] = ()
        self._if_dead: dict[str, Itinerary] = {}
        self._leg: ItineraryProgress | None = None
        self._began = self._now = -math.inf
        self._is_blocked, self._excess_loss = False, 0.0
        self.mode = Mode.IDLE
        self.obstacles: tuple[Point, ...] = ()
        self.progress = RouteProgress(0.0, 0j)

    @property
    def is_active(self) -> bool:
        """Whether the planner's places, and not the policy alone, decide where the relay goes."""
        if self._leg:
            return True
        if self._plan and not self._scenario.is_live:
            return bool(self._plan.itineraries)
        return self._scenario.has_walls

    @property
    def is_leg_running(self) -> bool:
        is_open = self._leg is not None and not self._leg.have_relays_ended
        return is_open and not self._table.hears_nobody

    @property
    def has_way_to_go(self) -> bool:
        if not self.is_active:  # the policy alone moves it, once it has a plan
            return self._plan is not None
        return bool(self._leg and self._leg.itinerary.path and not self._leg.has_ended)

    @property
    def status(self) -> Status:
        epoch, stage = (self._leg.itinerary.epoch, self._leg.stage) if self._leg else (0, 0)
        if self.mode in (Mode.CUT_OFF, Mode.IDLE) and self._plan and self._plan.itineraries:
            epoch, stage = self._plan.itineraries[0].epoch, 0  # it has the plan, and has left it
        return Status(epoch, stage, self.mode, self._excess_loss)

    @property
    def outage(self) -> float:
        """Seconds for which a robot may still be out of reach, because its schedule says so."""
        if (
            not self._leg
            or self.mode is Mode.CUT_OFF
            or self._leg.have_relays_ended
            or self._leg.unready
        ):
            return 0.0
        return max(0.0, self._began + self._leg.itinerary.outage - self._now)

    @property
    def remark(self) -> str:
        if self.mode is Mode.WAITING and self._leg:
            return f"waiting for {self._leg.holder}"
        return _REMARKS.get(self.mode, "")

    def adopt(self, now: float, plan: RelayPlan) -> None:
        if not self._plan or plan.itineraries != self._plan.itineraries:
            self._start(now, *plan.itineraries)
        is_on_plan = self._leg is not None and self._leg.itinerary in plan.itineraries
        self._plan, self._if_dead = plan, dict(plan.if_dead) if is_on_plan else {}

    def go_home(self, now: float, here: Point) -> None:
        """Drive home by itself, with no promise to stay in reach."""
        way = (here, self._scenario.relay_named[self._name].home)
        self._start(now, Itinerary(0, way, {self._name: 1}, is_timed=False, outage=HOMING))

    def hear(self, now: float, sender: str, progress: RouteProgress) -> None:
        """Nobody takes up an epoch before it is due, so a neighbour's lead can be followed."""
        self._heard[sender] = now, progress
        if self._later and progress.epoch == self._later[0].epoch:
            self._start(now, *self._later)
        for healing in [each for each in self._if_dead.values() if each.epoch == progress.epoch]:
            self._start(now, healing)
        if self._leg and progress.epoch == self._leg.itinerary.epoch:
            self._leg.merge(progress.stages)

    def to_go(self, name: str) -> float:
        """Return a neighbour's metres to go. One that is not heard holds nobody back."""
        return self._heard[name][1].to_go if name in self._heard else 0.0

    def review(self, now: float, here: Point) -> None:
        """Take up whatever itinerary is due, and find the mode."""
        self._now, silence = now, self._scenario.dead_after
        self._heard = {n: heard for n, heard in self._heard.items() if now - heard[0] <= silence}
        if self._scenario.radio and self.mode is not Mode.CUT_OFF:
            self._track.add(here)
        for victim in sorted(self._table.dead & self._if_dead.keys() - self._heard.keys()):
            if victim in self._if_dead and self._plan and victim in self._plan.gains.weights:
                self._start(now, self._if_dead[victim])
        if self._leg:
            self._began = now if self._leg.unready else self._began
            self._leg.advance(here, now - self._began > self._stopping_time)
            if self._later and self._leg.have_all_ended:
                self._start(now, *self._later)
        mode = self._next_mode(here)
        if mode is Mode.CUT_OFF and self.mode is not Mode.CUT_OFF:
            track = (here, *self._track.trail[::-1])
            self._start(now, Itinerary(0, track, {self._name: len(track) - 1}, is_timed=False))
        elif mode is Mode.IDLE:
            self._start(now)
        self.mode = mode
        self.progress = self._leg.report(here, mode) if self._leg else RouteProgress(0.0, here)

    def request(self, here: Point, pace: float, driver: Driver) -> VelocityRequest:
        """Return the goal, the path and the speed for the driver. `pace` is the policy's."""
        self._is_blocked, self.obstacles = driver.is_blocked, driver.obstacles
        leg, speed = self._leg, cruise_speed(self._robot)
        if not (leg and leg.itinerary.path) or self.mode in (Mode.OFF_PATH, Mode.WEAK_SIGNAL):
            return VelocityRequest(0j, 0.0, here)
        is_awaited = any(progress.is_waiting for _, progress in self._heard.values())
        is_awaited |= bool(self._later)  # the next leg starts when all have ended this one
        has_lead = any(base.is_mobile for base in self._scenario.bases)
        is_awaited |= self._scenario.on_batteries or self._table.is_off_duty  # standing drains too
        if not (is_awaited or has_lead or self.outage or self.mode is Mode.CUT_OFF):
            speed = min(max(pace, LEAST_PACE), self._robot.max_speed or math.inf)
        return VelocityRequest(complex(speed), self.progress.to_go, *leg.ahead())

    def _next_mode(self, here: Point) -> Mode:
        leg = self._leg
        if self._is_cut_off(here):
            return Mode.CUT_OFF
        if not leg or self.mode is Mode.CUT_OFF:
            return Mode.IDLE
        if leg.is_off_path(here):
            return Mode.OFF_PATH
        if self._is_signal_weak(here) and leg.itinerary.path and not self.outage:
            return Mode.WEAK_SIGNAL
        if leg.has_ended:
            return Mode.ARRIVED
        if self._is_blocked:
            return Mode.BLOCKED
        return Mode.WAITING if leg.stage >= leg.limit and leg.holder else Mode.DRIVING

    def _start(self, now: float, *legs: Itinerary) -> None:
        self._leg = ItineraryProgress(self._scenario, self._name, legs[0]) if legs else None
        self._later, self._if_dead, self._began = legs[1:], {}, now
        self.mode, self._is_blocked = Mode.DRIVING if legs else Mode.IDLE, False

    @property
    def _stopping_time(self) -> float:
        speed = cruise_speed(self._robot)
        return 2 * Brakes(self._robot.latency, self._robot.max_acceleration).distance(speed) / speed

    def _is_cut_off(self, here: Point) -> bool:
        """Tell whether it hears no relay toward the first base, nor that base, and should."""
        parent, start = self._table.parent, self._scenario.starts[self._name]
        if not self._margins or self.outage or parent in self._scenario.relay_named:
            return False
        if self._scenario.is_live:  # without a map it cannot tell, nor find its way back
            return False
        if self._table.is_off_duty and not self._table.hears_nobody:
            return False  # its parent is wherever it passes
        leg = self._leg
        should_be_linked = leg and (
            leg.itinerary.is_linked or leg.unready or not leg.itinerary.outage
        )
        if leg and leg.itinerary.epoch and should_be_linked:
            is_suspect = bool(self._table.dead)  # it may be linked by way of a later relay
        else:  # one that has never set out waits for the others to come
            is_suspect = self._plan is not None or abs(here - start) > self._robot.radius + 1
        needed = RESERVE if self.mode is Mode.CUT_OFF else 0.0
        there = self._positions.latest[parent]
        return is_suspect and self._margins.margin(here, parent, there) < needed

    def _is_signal_weak(self, here: Point) -> bool:
        """Tell whether its best link inward is near the floor, and worse than was allowed for."""
        if not (self._margins and self._plan and self._leg) or self._table.is_off_duty:
            return False
        inward = {self._table.parent, self._scenario.bases[0].name}
        self._excess_loss = max(self._margins.excess_loss.get(name, 0.0) for name in inward)
        if self._excess_loss < self._plan.excess_loss + RESERVE:
            return False
        # A link that is not measured is taken to be as much worse as one that is.
        margins, latest = self._margins, self._positions.latest
        unseen = {n: 0.0 if n in margins.excess_loss else self._excess_loss for n in inward}
        ways = (
            [margins.margin(at, n, latest[n]) - unseen[n] for n in inward]
            for at in (here, self.progress.ahead)
        )
        return min(map(max, ways)) < RESERVE
