"""One relay's steps: announce the position, run the law's rounds as answers come, decide."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from relay_coord.agent.clock import StepClock
from relay_coord.agent.duty import Duty
from relay_coord.agent.idle import IDLE_POSE_PERIOD, IdleDetector
from relay_coord.agent.laws.estimate_buffer import EstimateBuffer
from relay_coord.agent.laws.law import Heard, Law, Rounds, View
from relay_coord.agent.laws.selector import LawSelector
from relay_coord.agent.navigation.guidance import Guidance
from relay_coord.agent.nearby import NearbyRobots, keeps_robots_apart
from relay_coord.agent.neighbour_table import NeighbourTable
from relay_coord.agent.positions import Positions
from relay_coord.energy.gauge import Reading
from relay_coord.errors import some_of
from relay_coord.geometry import Point, is_sane
from relay_coord.protocol.errors import BadMessage
from relay_coord.protocol.itinerary import Mode
from relay_coord.protocol.messages import (
    POSITION_CYCLE,
    Announcement,
    Beacon,
    Estimate,
    IntentUpdate,
    Message,
    Position,
    RelayPlan,
    RouteProgress,
)
from relay_coord.protocol.stop import StopSwitch
from relay_coord.scenario.model import Scenario
from relay_coord.timekeeping import MonotonicTime

BEACONS_PER_SILENCE = 6
"""Beacons in each `dead_after`, so that losing a few means nothing."""

PLANNER = "the planner"
STARTING = "waiting for its first step"
STOPPED = "the fleet is stopped"


@dataclass(frozen=True, slots=True)
class Decision:
    """A move for this step, or the reason for none."""

    move: Point = 0j
    imbalance: float = 0.0
    hold_reason: str = ""


class Agent:
    def __init__(self, scenario: Scenario, name: str, lockstep: bool = False) -> None:
        """In lockstep time waits for every message, so none is ever saved."""
        self._scenario, self._name = scenario, name
        self.time = MonotonicTime()
        self.positions = Positions(scenario)
        self.neighbour_table = NeighbourTable(scenario, name, self.positions)
        self.law_selector = LawSelector(scenario, name, self.neighbour_table, lockstep)
        self.guidance = Guidance(scenario, name, self.neighbour_table, self.positions)
        self.nearby = NearbyRobots(scenario, name, self.positions, hears_all=lockstep)
        self.duty = Duty(scenario, name)
        self.clock = StepClock(scenario.step_period)
        self.stop = StopSwitch()
        self.outbox: list[Message] = []
        self.dropped: Counter[str] = Counter()
        self.mismatched: set[str] = set()
        """Those whose latest message came from another scenario."""
        self.steps = self.late_steps = 0
        self._estimate_buffer = EstimateBuffer()
        saves_traffic = not lockstep and (scenario.radio or keeps_robots_apart(scenario))
        self._idle_detector = IdleDetector() if saves_traffic else None
        self._is_idle = False
        self._beacon_state: object = None
        self._beacon_due = -math.inf
        self._stop_state_known_at = math.inf
        self._here: Point | None = None
        self.is_deciding = False
        self._rounds: Rounds | None = None
        self._round = 0
        self._imbalance = 0.0

    @property
    def wake_at(self) -> float:
        """When `update` is due, if no message comes first."""
        due = self.clock.deadline if self.is_deciding else self.clock.next_begins
        return due - self.time.offset

    def hear(self, now: float, sender: str, message: Message | RelayPlan) -> None:
        now = self.time.read(now)
        try:
            if isinstance(message, Position):
                if not is_sane(message.point):
                    raise BadMessage("not finite")
                self.positions.hear(now, sender, message)
            elif isinstance(message, Estimate):
                self._hear_estimate(sender, message)
            elif isinstance(message, RouteProgress):
                self.guidance.follower.hear(now, sender, message)
            elif isinstance(message, IntentUpdate):
                self.nearby.hear_intent(now, sender, message)
            elif isinstance(message, Announcement):
                self.nearby.hear_announcement(now, sender, message)
            else:
                self._hear_state(now, sender, message)
        except BadMessage as reason:
            self.dropped[str(reason)] += 1

    def hear_signal(self, now: float, other: str, signal: float) -> None:
        """Take in the dBm with which the radio hears a neighbour."""
        now, margins = self.time.read(now), self.guidance.margins
        if not margins or self._here is None or other not in self.neighbour_table.neighbours:
            return
        if other in self._scenario.relay_named and self.positions.is_silent(now, other):
            return
        if not margins.hear(now, self._here, other, self.positions.latest[other], signal):
            self.dropped["implausible signal"] += 1

    def hear_battery(self, now: float, reading: Reading) -> None:
        if self.duty.gauge:
            self.duty.gauge.hear(self.time.read(now) + self.duty.skipped, reading)

    def update(self, now: float, here: Point | None) -> Decision | None:
        """Do what is due, leave what is to be sent in `outbox`, and return any new decision."""
        now, decision = self.time.read(now), None
        if self.clock.is_due(now):
            if self.is_deciding:
                decision = self._advance(now, out_of_time=True)
            self._begin(now, here)
        if self.is_deciding:
            out_of_time = now >= self.clock.deadline or self._is_idle
            decision = self._advance(now, out_of_time) or decision
        return decision

    def _hear_estimate(self, sender: str, estimate: Estimate) -> None:
        law = self.law_selector.law
        if estimate.plan != self.law_selector.plan:
            raise BadMessage("foreign")
        if law and self.law_selector.follows_plan and sender in law.peers:
            if not law.expects(sender, estimate.values):
                raise BadMessage("malformed")
            self.clock.hear(estimate.step)
            self._estimate_buffer.put(sender, estimate)

    def _hear_state(self, now: float, sender: str, message: Beacon | RelayPlan) -> None:
        if message.scenario != self._scenario.fingerprint:
            self.mismatched.add(sender)
            raise BadMessage("foreign")
        if isinstance(message, RelayPlan):
            self.law_selector.adopt(message)
            self.duty.adopt(message)
            self.neighbour_table.follow(self.duty.scenario)
            self.guidance.follower.adopt(now, message)
        else:
            self.law_selector.beacons[sender] = message
            self.clock.hear(message.step)
            self.nearby.hear_of_dead(now, message.dead)
            self._stop_state_known_at = -math.inf
        self.mismatched.discard(sender)
        self.stop.merge(message.stop_count)

    def _begin(self, now: float, here: Point | None) -> None:
        self.clock.begin(now)
        self.steps += 1
        self._here, self.is_deciding, self._rounds, self._round = here, True, None, 0
        if self._scenario.on_batteries:
            self.duty.review(now, here, self.guidance.follower.has_way_to_go, self.stop.stopped)
        if here is not None:
            self._review_surroundings(now, here)
        law = self.law_selector.law
        self.law_selector.review(now, self.guidance.has_gap)
        if self.law_selector.law is not law:
            self._estimate_buffer = EstimateBuffer()
        self._estimate_buffer.discard_old(self.clock.step)
        self._send_beacon(now)
        if here is not None:
            self._send_position(now, here)

    def _review_surroundings(self, now: float, here: Point) -> None:
        table = self.neighbour_table
        # A new relay waits as long as an idle peer may take to send a beacon that tells of a stop.
        wait = self._beacon_interval(is_idle=True) if table.peers else 0.0
        self._stop_state_known_at = min(self._stop_state_known_at, now + wait)
        table.review(now)
        follower = self.guidance.follower
        if self.duty.gauge and self.duty.must_leave(now, here, follower.is_leg_running):
            follower.go_home(now, here)
        self.guidance.review(now, here)
        self.outbox += self.nearby.review(now, here, table.watched)
        if self._idle_detector:
            heard = {n: self.positions.latest[n] for n in self.nearby.names.union(table.neighbours)}
            self._is_idle = self._idle_detector.is_idle(
                now, heard | {self._name: here}, self._beacon_state
            )

    def _send_position(self, now: float, here: Point) -> None:
        step, law = self.clock.step, self.law_selector.law
        if self._is_idle and step % max(
            1, int(IDLE_POSE_PERIOD / self._scenario.step_period + 1e-6)
        ):
            return
        if self.guidance.follower.is_active:
            self.outbox.append(self.guidance.follower.progress)
        self.outbox.append(Position(here, now, step % POSITION_CYCLE))
        if law and not self._is_idle and (opening := law.opening()) is not None:
            self.outbox.append(Estimate(self.law_selector.plan, step, 0, opening))

    def _beacon_interval(self, is_idle: bool) -> float:
        return self._scenario.dead_after / BEACONS_PER_SILENCE * (2 if is_idle else 1)

    def _send_beacon(self, now: float) -> None:
        """Send one at once when the state changes. The reports in it wait until one is due."""
        selector, table, here = self.law_selector, self.neighbour_table, self._here
        follower = self.guidance.follower
        status = follower.status if follower.is_active else None
        mode = status and (status.epoch, status.mode)
        state = (selector.plan, self.stop.count, selector.hops_to_off_plan, here is not None, mode)
        if state == self._beacon_state and now < self._beacon_due:
            return
        interval = self._beacon_interval(self._is_idle)
        self._beacon_state = state
        self._beacon_due = now + interval - self._scenario.step_period / 2
        beacon = Beacon(
            self._scenario.fingerprint,
            selector.plan,
            self.clock.step,
            self.stop.count,
            selector.hops_to_off_plan,
            located=here is not None,
            position=here,
            hears=table.known_alive(now),
            dead=self.nearby.dead_near(here or 0j),
            excess_loss=self.guidance.margins.excess_loss if self.guidance.margins else {},
            outage=follower.outage,
            status=status,
            obstacles=follower.obstacles,
            charge=self.duty.gauge.charge if self.duty.gauge else None,
            roster=self.duty.scenario.roster,
        )
        self.outbox.append(beacon)

    def _advance(self, now: float, out_of_time: bool) -> Decision | None:
        """Run as many rounds as have been answered. Out of time, finish with what there is."""
        if hold_reason := self._own_hold_reason():
            return self._decided(Decision(hold_reason=hold_reason))
        assert self.law_selector.law and self._here is not None
        law, step = self.law_selector.law, self.clock.step
        try:
            if self._rounds is None:
                if not (out_of_time or self._has_heard_positions(now, law)):
                    return None
                if hold_reason := self._peer_hold_reason(now):
                    return self._decided(Decision(hold_reason=hold_reason))
                view = self._view(self._here, law)
                self._rounds, self._imbalance = law.step(view), law.imbalance(view)
                self._answer(None, out_of_time)
            while out_of_time or len(self._estimate_buffer.round(step, self._round)) == len(
                law.peers
            ):
                self._answer(self._estimate_buffer.round(step, self._round), out_of_time)
        except StopIteration as finished:
            self.late_steps += out_of_time and not self._is_idle
            if fault := self.law_selector.fault_of(finished.value):
                return self._decided(Decision(hold_reason=fault))
            return self._decided(Decision(finished.value, self._imbalance))
        return None

    def _answer(self, heard: Heard | None, out_of_time: bool) -> None:
        assert self._rounds
        values = next(self._rounds) if heard is None else self._rounds.send(heard)
        self._round += 1
        if not out_of_time:
            self.outbox.append(
                Estimate(self.law_selector.plan, self.clock.step, self._round, values)
            )

    def _decided(self, decision: Decision) -> Decision:
        self.is_deciding = False
        return decision

    def _own_hold_reason(self) -> str:
        """Return a reason to stand still that no waiting can remove."""
        if self.stop.stopped:
            return STOPPED
        if berth := self.duty.docking.berth.value:
            return berth
        if self._here is None:
            return "it has no pose"
        if fault := self.law_selector.fault:
            return fault
        if self.mismatched and (
            mismatched := self.mismatched.intersection(self.neighbour_table.peers)
        ):
            return f"{some_of(sorted(mismatched))} runs another scenario"
        follower = self.guidance.follower
        if not self.law_selector.law or (follower.is_active and follower.mode is Mode.IDLE):
            foreign = PLANNER in self.mismatched
            return "the planner runs another scenario" if foreign else "waiting for a plan"
        is_alone = self.neighbour_table.hears_nobody
        may_drive = not is_alone or self.guidance.may_drive_alone
        return "" if may_drive else "it hears nobody"

    def _peer_hold_reason(self, now: float) -> str:
        if self.guidance.follower.is_active and now >= self._stop_state_known_at:
            return ""  # its itinerary says whom it waits for
        unheard = self.neighbour_table.unheard(now) or (
            self.neighbour_table.peers if now < self._stop_state_known_at else []
        )
        return f"waiting for {some_of(unheard)}" if unheard else ""

    def _has_heard_positions(self, now: float, law: Law[Any]) -> bool:
        step = self.clock.step
        if now < self._stop_state_known_at or self.positions.lag(step, law.peers):
            return False
        return law.opening() is None or len(self._estimate_buffer.round(step, 0)) == len(law.peers)

    def _view(self, here: Point, law: Law[Any]) -> View:
        own, others = self.guidance.coordinates(here, law.gains.weights)
        lag = self.positions.lag(self.clock.step, law.peers)
        return View(own, others, lag, self._estimate_buffer.openings())
