"""What the planner knows of the running fleet, and whether that outdates a schedule."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from relay_coord.geometry import Point, Pose, dot
from relay_coord.motion.tuning import Tuning
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.link_tree import closing_link
from relay_coord.placement.throughput import throughput
from relay_coord.protocol.itinerary import Itinerary, Mode
from relay_coord.protocol.messages import NOT_STARTED, Beacon, Status
from relay_coord.radio.link_margins import SIGNIFICANT_ERROR
from relay_coord.radio.link_reports import (
    Reports,
    excess_loss,
    misreading_radios,
    misreading_warning,
)
from relay_coord.radio.signal_fit import SignalFit
from relay_coord.schedule.follow import STRIDE
from relay_coord.supervisor.lead_limit import LeadLimit, lead_limit
from relay_coord.supervisor.lead_tracker import STEP, LeadState, LeadTracker, followed_lead
from relay_coord.supervisor.live_map import LiveMap
from relay_coord.supervisor.liveness import Liveness
from relay_coord.supervisor.planner import Plan

LEAST_GAIN = 0.5
"""The dB of link power that a move must save."""
GAIN_GROWTH, CALM_AFTER = 1.25, 600.0
"""Each move for a measured loss raises the gain that the next needs by this factor, until this
many seconds have passed. So the fleet comes to rest, whatever the readings do."""


class Situation(NamedTuple):
    state: FleetState
    lead: LeadState | None
    reported_loss: Mapping[str, float]
    """The dB beyond the model that each relay reads on its way inward, believed or not."""
    map_revision: object = None

    def outdates(self, old: "Situation", plan: Plan, is_at_rest: bool, is_stalled: bool) -> bool:
        state, before, scenario = self.state, old.state, plan.scenario
        if state.dead != before.dead or set(state.blocked) - set(before.blocked):
            return True
        is_remeasured = not state.corrections.resembles(before.corrections)
        if is_at_rest and (is_remeasured or state.blocked != before.blocked):
            return True
        if not plan.placement:
            return False
        is_following = plan.placer and self.lead and self.lead.is_moving and not self.lead.is_held
        if is_at_rest and self.map_revision != old.map_revision and not is_following:
            return True
        bases, old_bases = state.bases(scenario), before.bases(scenario)
        moved = {name for name, at in bases.items() if abs(at - old_bases[name]) >= STEP}
        lead, was = self.lead, old.lead
        if plan.placer and state.obstacles != before.obstacles:
            return True
        if not (lead and was) or moved - {lead.name}:
            return bool(moved)
        if lead.is_lost != was.is_lost:
            return is_stalled or was.is_lost
        if was.path_ahead and lead.path_ahead and plan.placer and plan.schedule:
            covered = sum(leg.metres(lead.name) for leg in plan.schedule.legs)
            return is_at_rest and lead.metres - was.metres >= max(covered - STEP, 4 * STEP)
        stride = STRIDE * scenario.base_named[lead.name].speed
        if plan.placer and not (was.path_ahead or lead.path_ahead or lead.is_lost):
            return _has_left_the_chain(lead, was, stride, is_at_rest)
        is_far = abs(lead.position - was.position) > 2 * stride
        has_left_path = bool(was.path_ahead) and is_stalled and plan.placer is not None
        is_news = lead.name in moved or lead.is_moving != was.is_moving or bool(was.path_ahead)
        return not lead.is_lost and (is_far or has_left_path or (is_at_rest and is_news))


def _has_left_the_chain(lead: LeadState, was: LeadState, stride: float, is_at_rest: bool) -> bool:
    """Behind a lead whose way is not known, a move is broken off only if it turns, or sets off."""
    driven, ahead = abs(lead.position - was.position), dot(lead.heading, was.heading)
    if not is_at_rest:
        return (lead.is_moving and not was.is_moving) or (lead.is_pressed and ahead < 0)
    is_news = driven >= STEP or ahead < 0.9 or not was.is_pressed or lead.is_held != was.is_held
    return driven >= stride or lead.is_moving != was.is_moving or (lead.is_pressed and is_news)


class Observer:
    def __init__(self, plan: Plan, relays_can_die: bool) -> None:
        scenario = self._scenario = plan.scenario
        self._liveness = Liveness(scenario, relays_can_die)
        self.leads = {
            base.name: LeadTracker(base, scenario.dead_after if relays_can_die else math.inf)
            for base in scenario.bases
            if base.is_mobile
        }
        self.moved_bases: dict[str, Point] = {}
        self._signal = SignalFit() if scenario.radio and not closing_link(scenario) else None
        self._signal_moves: list[float] = []
        self._blocked: dict[Point, float] = {}
        self._listening_since = self._first_heard_at = self._silent_since = math.inf
        self._is_under_way = False
        self._held_at: dict[str, Point] = {}
        self._pressed: dict[str, bool] = {}
        self.live_map = LiveMap(scenario) if scenario.is_live else None
        self.at_start = Situation(plan.state, self._lead(0.0), {})

    def hear(self, now: float, relay: str, beacon: Beacon) -> None:
        self._liveness.hear(now, relay, beacon)
        if self.live_map:
            self.live_map.hear_relay(now, relay, beacon)
        self._blocked |= dict.fromkeys(beacon.obstacles, now)
        self._first_heard_at = min(self._first_heard_at, now)
        self._is_under_way |= beacon.plan != NOT_STARTED
        if beacon.position is not None and self._scenario.radio:
            self._is_under_way |= abs(beacon.position - self._scenario.starts[relay]) > STEP / 2

    def move_base(self, now: float, name: str, pose: Pose) -> None:
        self.moved_bases[name] = pose.position
        if self.live_map:
            self.live_map.hear_pose(now, name, pose.position)
        if name in self.leads:
            self.leads[name].move(now, pose)

    def is_fleet_new(self, now: float) -> bool:
        """A schedule needs everybody at the start. Without one, any relay can tell, or none."""
        has_schedule = self._scenario.radio and (self._scenario.has_walls or self.leads)
        self._listening_since = min(self._listening_since, now)
        if self._first_heard_at > now:
            return not has_schedule and now >= self._listening_since + self._scenario.dead_after
        is_whole = not has_schedule or len(self.statuses(now)) == len(self._scenario.relays)
        return not self._is_under_way and is_whole

    def has_heard_enough(self, now: float) -> bool:
        heard = len(self._liveness.fresh_beacons(now))
        return heard > 0 and heard + len(self._liveness.dead(now)) == len(self._scenario.relays)

    def expects_outage(self, now: float, may_heal: bool = False, dead: Sequence[str] = ()) -> bool:
        """Tell whether relays are silent by a schedule, or may be about to heal by one."""
        is_silent = bool(set(self._liveness.dead(now)).difference(dead))
        self._silent_since = min(self._silent_since, now) if is_silent else math.inf
        if may_heal and now < self._silent_since + self._scenario.dead_after < math.inf:
            return True
        beacons = self._liveness.fresh_beacons(now).values()
        is_astray = any(status.mode is Mode.OFF_PATH for status in self.statuses(now).values())
        is_in_trouble = (is_astray or any(b.obstacles for b in beacons)) and not is_silent
        return any(beacon.outage for beacon in beacons) and not is_in_trouble

    def statuses(self, now: float) -> dict[str, Status]:
        beacons = self._liveness.fresh_beacons(now)
        return {name: beacon.status or Status() for name, beacon in beacons.items()}

    def situation(self, now: float, plan: Plan, last: Situation, is_at_rest: bool) -> Situation:
        scenario, dead = self._scenario, self._liveness.dead(now)
        # As the drivers do, take a robot that was never heard to stand at its start.
        positions = {name: scenario.starts[name] for name in dead}
        positions |= self._liveness.positions(now) | self.moved_bases
        # A dead robot's position is known only roughly, and must not seem to move.
        for name, point in last.state.obstacles.items():
            if name in dead and abs(positions[name] - point) < STEP:
                positions[name] = point
        if is_at_rest:  # the way is tried again
            self._blocked = {
                at: t for at, t in self._blocked.items() if now - t < Tuning.DETOUR_TIME
            }
        trails = {name: self.leads[name].state(now).trail for name in plan.state.trails}
        state = FleetState(dead, positions, trails, blocked=tuple(self._blocked))
        reported = {
            n: s.excess_loss
            for n, s in self.statuses(now).items()
            if s.excess_loss > SIGNIFICANT_ERROR
        }
        if self._signal:
            reports = self._reports(now, plan)
            self._signal.update(
                now, excess_loss(reports), state.living(scenario) | state.bases(scenario)
            )
            doubted = misreading_radios(reports) if reported else {}
            believed = {name: dB for name, dB in reported.items() if name not in doubted}
            if self.live_map:
                believed = self.live_map.weak_signals(self.statuses(now), reports)
            state = FleetState(
                dead, positions, trails, self._signal.corrections, believed, state.blocked
            )
        return Situation(state, self._lead(now), reported, self.live_map and self.live_map.revision)

    def throughput(self, now: float, plan: Plan) -> float | None:
        """Return the model's Mbit/s over the relays that are heard, where they are."""
        heard = self._liveness.fresh_beacons(now)
        positions = {n: at for n, at in self._liveness.positions(now).items() if n in heard}
        scenario = plan.scenario
        return None if scenario.is_live else throughput(scenario, positions | self.moved_bases)

    def least_gain(self, now: float) -> float:
        self._signal_moves = [then for then in self._signal_moves if now - then < CALM_AFTER]
        return LEAST_GAIN * GAIN_GROWTH ** len(self._signal_moves)

    def note_move_for_signal(self, now: float) -> None:
        self._signal_moves.append(now)

    def lead_limits(
        self, now: float, plan: Plan, legs: Sequence[Mapping[str, Itinerary]], planned: Situation
    ) -> dict[str, LeadLimit]:
        limits = {}
        for name, tracker in self.leads.items():
            lead, state = (
                self._lead_named(now, name),
                self.situation(now, plan, planned, False).state,
            )
            start = planned.lead.metres if planned.lead and planned.lead.name == name else math.nan
            limits[name] = lead_limit(
                plan, state, lead, tracker.speed, legs, start, self.statuses(now)
            )
            self._pressed[name] = limits[name].is_pressed
            if limits[name].speed == 0 and not (lead.path_ahead or lead.has_ended):
                self._held_at[name] = lead.position
        return limits

    def warnings(self, now: float, plan: Plan) -> list[str]:
        weak = [n for n, status in self.statuses(now).items() if status.mode is Mode.WEAK_SIGNAL]
        found = [misreading_warning(self._reports(now, plan))]
        found += [f"{name} has stopped for a weak signal" for name in weak]
        found += [
            f"the way is blocked near ({at.real:.1f}, {at.imag:.1f})"
            for at in list(self._blocked)[-1:]
        ]
        found += self.live_map.warnings(now) if self.live_map else []
        return [each for each in found if each]

    def _lead(self, now: float) -> LeadState | None:
        base = followed_lead(self._scenario)
        return self._lead_named(now, base.name) if base else None

    def _lead_named(self, now: float, name: str) -> LeadState:
        lead, is_pressed = self.leads[name].state(now), self._pressed.get(name, False)
        is_held = abs(self._held_at.get(name, math.inf) - lead.position) < STEP
        is_moving = lead.is_moving or is_held
        return lead._replace(is_moving=is_moving, is_pressed=is_pressed, is_held=is_held)

    def _reports(self, now: float, plan: Plan) -> Reports:
        neighbours = plan.design.problem.scenario.neighbours
        reports = {
            name: {o: dB for o, dB in beacon.excess_loss.items() if o in neighbours.get(name, ())}
            for name, beacon in self._liveness.fresh_beacons(now).items()
        }
        return self.live_map.beyond_the_map(now, reports) if self.live_map else reports
