"""Keeps the plan current: relays die or return, bases move, and signal is measured."""

from dataclasses import replace

from relay_coord.agent.clock import MonotonicTime
from relay_coord.geometry import Point
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.link_budget import GOOD_MARGIN, link_budgets
from relay_coord.placement.link_tree import closing_link
from relay_coord.protocol.messages import Beacon, PlanSummary, RelayPlan
from relay_coord.protocol.stop import StopSwitch
from relay_coord.radio.corrections import Ends
from relay_coord.radio.link_reports import Reports, excess_loss, misreading_warning
from relay_coord.radio.signal_fit import SignalFit
from relay_coord.supervisor.base_tracker import BaseTracker
from relay_coord.supervisor.cut_off import CutOffJudge, after_deaths
from relay_coord.supervisor.liveness import Liveness
from relay_coord.supervisor.planner import Plan
from relay_coord.supervisor.replanning import LEAST_GAIN, improved

BASE_STEP = 0.5
"""Metres that a base, or a dead robot, moves before the places are looked at again."""

GAIN_GROWTH, CALM_AFTER = 1.25, 600.0
"""Each move for a measured loss raises the gain that the next needs by this factor, until this
many seconds have passed. So the fleet comes to rest, whatever the readings do."""

WARN_AHEAD = 4.0
"""Seconds ahead at which a moving base's links are judged."""


class Supervisor:
    def __init__(self, plan: Plan, relays_can_die: bool = True) -> None:
        """In lockstep no relay can die: a silent one is waited for."""
        self.plan = plan
        self.stop = StopSwitch()
        self.mismatched: set[str] = set()
        """The relays that run another scenario."""
        self._scenario = plan.scenario
        self._time = MonotonicTime()
        self._liveness = Liveness(plan.scenario, relays_can_die)
        self._cut_off = CutOffJudge()
        self._bases = BaseTracker(plan.scenario)
        has_places = plan.scenario.radio and not closing_link(plan.scenario)
        self._signal = SignalFit() if has_places else None
        self._considered = (plan.state, False)
        """The state that was last planned for, and whether a base was moving then."""
        self._signal_moves: list[float] = []
        self._issued: tuple[Plan, int] | None = None

    def hear(self, now: float, relay: str, beacon: Beacon) -> None:
        if beacon.scenario != self._scenario.fingerprint:
            self.mismatched.add(relay)
            return
        self.mismatched.discard(relay)
        self.stop.merge(beacon.stop_count)
        self._liveness.hear(self._time.read(now), relay, beacon)

    def move_base(self, now: float, name: str, point: Point) -> None:
        self._bases.move(self._time.read(now), name, point)

    def review(self, now: float, may_search: bool = True) -> list[RelayPlan]:
        """Return every relay's plan if anything has changed, else none.

        Without `may_search`, only a death leads to new places.
        """
        now = self._time.read(now)
        dead = self._liveness.dead(now)
        # If nobody can be heard, it is the planner that has been cut off.
        if len(dead) < len(self._scenario.relays):
            if dead != self.plan.dead:
                self._plan_for_the_living(now, self._state(now, dead))
            else:
                self._cut_off.reset()
                if may_search and (self.plan.placement or self._signal):
                    self._improve(now)
        if self._issued == (self.plan, self.stop.count):
            return []
        self._issued = (self.plan, self.stop.count)
        return self.plan.relay_plans(self.stop.count)

    def plan_summary(self) -> PlanSummary:
        return self.plan.plan_summary(self._bases.moved)

    def _state(self, now: float, dead: tuple[str, ...]) -> FleetState:
        # As the drivers do, take a robot that was never heard to stand at its start.
        positions = {name: self._scenario.starts[name] for name in dead}
        positions |= self._liveness.positions(now) | self._bases.moved
        # A dead robot's position is known only roughly, and must not seem to move.
        for name, point in self.plan.state.obstacles.items():
            if name in dead and abs(positions[name] - point) < BASE_STEP:
                positions[name] = point
        corrections = self._signal.corrections if self._signal else self.plan.state.corrections
        return FleetState(dead, positions, self._bases.trails, corrections)

    def _plan_for_the_living(self, now: float, state: FleetState) -> None:
        if not self._cut_off.waits(now, self.plan, state):
            self.plan = after_deaths(self.plan, state)
            self._considered = (state, self._considered[1])

    def _improve(self, now: float) -> None:
        scenario, excess = self._scenario, self._excess_loss(now)
        state, velocities = self._state(now, self.plan.dead), self._bases.velocities(now)
        before, was_moving = self._considered
        bases, old_bases = state.bases(scenario), before.bases(scenario)
        has_moved = any(abs(bases[name] - old_bases[name]) >= BASE_STEP for name in bases)
        has_moved |= was_moving and not velocities
        is_measured = False
        if self._signal:
            is_measured = self._signal.update(now, excess, state.living(scenario) | bases)
            state = replace(state, corrections=self._signal.corrections)
        is_corrected = self.plan.state.corrections.moves_places
        is_outdated = state.obstacles != before.obstacles if self.plan.placer else has_moved
        if (self.plan.placement and is_outdated) or (is_corrected and not excess):
            self.plan = self.plan.updated(state)
        elif has_moved and self.plan.placer:
            self.plan = improved(self.plan, state, LEAST_GAIN, velocities) or self.plan
        elif is_measured and not state.corrections.resembles(before.corrections):
            self._signal_moves = [then for then in self._signal_moves if now - then < CALM_AFTER]
            gain = LEAST_GAIN * GAIN_GROWTH ** len(self._signal_moves)
            if better := improved(self.plan, state, gain, velocities):
                self.plan = better
                self._signal_moves.append(now)
        else:
            return
        self._considered = (state, bool(velocities))

    def _signal_reports(self, now: float) -> Reports:
        neighbours = self.plan.design.problem.scenario.neighbours
        return {
            name: {o: dB for o, dB in beacon.excess_loss.items() if o in neighbours.get(name, ())}
            for name, beacon in self._liveness.fresh_beacons(now).items()
        }

    def _excess_loss(self, now: float) -> dict[Ends, float]:
        return excess_loss(self._signal_reports(now))

    def radio_warning(self, now: float) -> str | None:
        return misreading_warning(self._signal_reports(self._time.read(now)))

    def range_warning(self, now: float) -> str | None:
        """Say if a base that has moved is about to take a link below a good margin."""
        now = self._time.read(now)
        scenario, velocities = self._scenario, self._bases.velocities(now)
        moved = [
            n for n, at in self._bases.moved.items() if abs(at - scenario.starts[n]) > BASE_STEP
        ]
        if not scenario.radio or not moved:
            return None
        state, excess = self._state(now, self.plan.dead), self._excess_loss(now)
        present = state.living(scenario) | state.bases(scenario)
        soon = dict(present)
        for name, velocity in velocities.items():
            ahead = present[name] + WARN_AHEAD * velocity
            if not (scenario.map and scenario.map.walls(present[name], ahead)[0]):
                soon[name] = ahead
        links = self.plan.design.problem.scenario.links
        margin, (a, b) = min(
            ((link.margin or 0.0) - excess.get(frozenset(link.ends), 0.0), link.ends)
            for points in (present, soon)
            for link in link_budgets(scenario, links, points)
        )
        if margin >= GOOD_MARGIN:
            return None
        return (
            f"{' or '.join(velocities or moved)} is outrunning the chain: the link from {a} to {b} "
            f"is down to {margin:.0f} dB of margin; slow down or turn back"
        )
