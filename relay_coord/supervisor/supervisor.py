"""Keeps the plan current: relays die or return, bases move, and signal is measured.

A schedule starts from where everybody stands. So whenever the present one no longer fits, the fleet
is halted, the next is worked out, and then all set off together.
"""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from typing import Any

from relay_coord.errors import InputError, some_of
from relay_coord.geometry import Pose
from relay_coord.protocol.itinerary import Itinerary, Mode
from relay_coord.protocol.messages import Beacon, PlanSummary, RelayPlan
from relay_coord.protocol.stop import StopSwitch
from relay_coord.scenario.model import digest
from relay_coord.supervisor.lead_limit import LeadLimit
from relay_coord.supervisor.moves import MOST_SCHEDULED, is_scheduled, next_plan
from relay_coord.supervisor.observer import Observer, Situation
from relay_coord.supervisor.planner import Plan
from relay_coord.supervisor.shift import Shift
from relay_coord.timekeeping import MonotonicTime
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.slam_map import MapMessage

_STOPPED = (Mode.OFF_PATH, Mode.WEAK_SIGNAL, Mode.CUT_OFF, Mode.IDLE)


class Phase(Enum):
    LISTENING = auto()
    """Just started: the fleet may be under way, or have lost relays."""
    DRIVING = auto()
    RESTING = auto()
    """All have arrived, so they are told what to do if one of them dies."""
    HALTING = auto()
    SCHEDULING = auto()


class Supervisor:
    def __init__(
        self, plan: Plan, relays_can_die: bool = True, executor: Executor | None = None
    ) -> None:
        """In lockstep no relay can die. Without an executor, slow work is done on the spot."""
        plan = plan.on_map(plan.scenario.as_known()) if plan.scenario.is_live else plan
        self.plan = self._first = plan
        self.phase = Phase.LISTENING
        self.stop = StopSwitch()
        self.mismatched: set[str] = set()
        """The relays that run another scenario."""
        self._scenario, self._executor, self._time = plan.scenario, executor, MonotonicTime()
        self.observer = Observer(plan, relays_can_die)
        self.shift = Shift(plan)
        self._planned = self._handed_out = self.observer.at_start
        """What was last looked at, and what the schedule in force was made for."""
        self._legs: list[dict[str, Itinerary]] = []
        self._if_dead: dict[str, dict[str, Itinerary]] = {}
        self._on_board: set[str] = set()
        """The relays that have been heard on the schedule in force."""
        self._job: tuple[Future[Any], Callable[[Any], None]] | None = None
        self._sent: object = None

    def hear(self, now: float, relay: str, beacon: Beacon) -> None:
        if beacon.scenario != self._scenario.fingerprint:
            self.mismatched.add(relay)
            return
        self.mismatched.discard(relay)
        self.stop.merge(beacon.stop_count)
        self.shift.hear(relay, beacon)
        self.observer.hear(self._time.read(now), relay, beacon)

    def move_base(self, now: float, name: str, pose: Pose) -> None:
        self.observer.move_base(self._time.read(now), name, pose)

    def hear_map(self, now: float, message: MapMessage) -> OccupancyMap | None:
        """Return the map if it is good, and differs from the last."""
        live = self.observer.live_map
        assert live
        before = live.latest
        live.hear_map(self._time.read(now), message)
        return live.latest if live.latest != before else None

    def start_fleet(self) -> None:
        """Hand out the first plan at once: everybody is known to stand at the start."""
        first, lead = self._first, self.observer.at_start.lead
        if first.schedule and first.placer and lead:  # its places are those for the lead's start
            first = first.scheduled(first.state, first.schedule)
        self._adopt(self.observer.at_start, first)

    def review(self, now: float) -> list[RelayPlan]:
        """Return every relay's plan if anything has changed, else none."""
        now = self._time.read(now)
        self._finish_job()
        situation = self.observer.situation(now, self.plan, self._planned, self._is_at_rest(now))
        if self._lacks_a_map(now):
            return self._news()
        if self.phase is Phase.LISTENING:
            if self.observer.is_fleet_new(now):
                self.start_fleet()
            elif self.observer.has_heard_enough(now) and not self.observer.expects_outage(now):
                for lead in self.observer.leads.values():  # it may have left reach meanwhile
                    lead.expect(now)
                self._replan(now, situation)
        elif self.phase is Phase.HALTING:
            if self._legs and self.observer.statuses(now).keys() - self._legs[0].keys():
                self._halt(now)  # one that has come back since would drive its old schedule
            elif self._is_at_rest(now) and len(situation.state.dead) < len(self._scenario.relays):
                self._schedule(situation)
        elif self.phase is not Phase.SCHEDULING:
            self._watch(now, situation)
        self._finish_job()
        return self._news()

    def plan_summary(self) -> PlanSummary:
        summary = self.plan.plan_summary(self.observer.moved_bases)
        return replace(summary, charges=self.shift.levels)

    def lead_limits(self, now: float) -> dict[str, LeadLimit]:
        now = self._time.read(now)
        if not (self._scenario.radio and self.plan.placement) or self.phase is Phase.LISTENING:
            return {}
        legs = self._legs if self.phase in (Phase.DRIVING, Phase.RESTING) else []
        plan, live = self.plan, self.observer.live_map
        if live and not live.is_usable(now):
            return dict.fromkeys(self.observer.leads, LeadLimit(0.0, "", None))
        plan = live.applied(plan) if live else plan
        return self.observer.lead_limits(now, plan, legs, self._handed_out)

    def warnings(self, now: float) -> list[str]:
        found, drop = self.observer.warnings(self._time.read(now), self.plan), self.plan.link_drop
        if drop and drop.reason:
            where = f"({drop.position.real:.1f}, {drop.position.imag:.1f})"
            found.append(f"no schedule keeps {drop.relay} in reach near {where}: {drop.reason}")
        if self.plan.schedule and (stranded := self.plan.schedule.stranded):
            found.append(f"no known floor leads from {some_of(stranded)} to the lead")
        return found + self.shift.warnings(self.plan, self._planned.state)

    @property
    def is_working(self) -> bool:
        """Whether slow work has been begun, and its result not yet taken up."""
        return self._job is not None

    def seconds_of_rest(self) -> float:
        """Return for how long it has nothing to do, unless something happens to the fleet."""
        if (self.phase is not Phase.RESTING and self._legs) or self._job:
            return 0.0
        return self.shift.seconds_to_duty(self.plan, self._planned.state)

    def _lacks_a_map(self, now: float) -> bool:
        """Halt the fleet while its live map is out of date, and when that bars a path."""
        if not (live := self.observer.live_map):
            return False
        is_usable, is_halted = live.is_usable(now), self.phase in (Phase.LISTENING, Phase.HALTING)
        is_driving = self.phase is Phase.DRIVING
        if (is_driving and live.bars(self._legs, self.observer.statuses(now))) or not (
            is_usable or is_halted
        ):
            self._halt(now)
        return not is_usable

    def _watch(self, now: float, situation: Situation) -> None:
        # Relays that may only be out of reach are waited for; if all are silent, so is the planner.
        is_silent = len(situation.state.dead) == len(self._scenario.relays)
        if is_silent or self.observer.expects_outage(now, bool(self._if_dead), self.plan.dead):
            return
        is_stalled = all(s.mode is not Mode.DRIVING for s in self.observer.statuses(now).values())
        is_outdated = self._has_strayed(now) or situation.outdates(
            self._planned, self.plan, self._is_at_rest(now), is_stalled
        )
        if is_outdated:
            self._replan(now, situation)
        elif self.shift.calls_for_move(self.plan, situation.state, self._is_at_rest(now)):
            self.phase = Phase.RESTING if self._is_at_rest(now) else self.phase
            self._replan(now, situation)
        elif self._legs and self._is_at_rest(now):
            self.phase, living = Phase.RESTING, list(self.plan.design.problem.scenario.relay_named)
            victims = [name for name in living if name not in self._if_dead]
            lead = situation.lead  # behind one that sets the way, the rest is soon over
            is_brief = lead and lead.is_moving and not (lead.path_ahead or lead.is_held)
            if victims and 1 < len(living) <= MOST_SCHEDULED and not (self._job or is_brief):
                state, salt = situation.state, (self._epochs, victims[0])
                work = partial(self.plan.healing_itineraries, state, victims[0], salt)
                self._submit(work, partial(self._if_dead.__setitem__, victims[0]))

    def _replan(self, now: float, situation: Situation) -> None:
        if self._is_at_rest(now) or not (is_scheduled(self.plan) and self.plan.placement):
            self._schedule(situation)
        else:
            self._halt(now)

    def _halt(self, now: float) -> None:
        epoch, self.phase, self._job = 1 + digest(self._salt), Phase.HALTING, None
        halts = {name: Itinerary(epoch, (), {name: 1}) for name in self.observer.statuses(now)}
        self._hand_out([halts])

    def _schedule(self, situation: Situation) -> None:
        is_needed = self.phase is not Phase.RESTING or self._has_strayed(self._time.now)
        is_needed &= bool(self._legs) or self.phase is Phase.LISTENING
        self.phase, gain = Phase.SCHEDULING, self.observer.least_gain(self._time.now)
        plan, live = self.plan, self.observer.live_map
        if live:
            is_needed |= not plan.placer
            plan = live.applied(plan, situation.state.positions)
        usual = partial(next_plan, state=situation.state, lead=situation.lead, gain=gain)
        work = self.shift.work(plan, situation.state, usual, is_needed)
        self._submit(work, partial(self._adopt, situation))

    def _adopt(self, situation: Situation, plan: Plan | None) -> None:
        if plan and situation.state.corrections.moves_places:
            self.observer.note_move_for_signal(self._time.now)
        if plan:
            self.plan, self._handed_out = plan, situation
            self.shift.adopt(plan.scenario.roster)
            self._hand_out(plan.itineraries(self._salt))
        elif situation.state.positions != self._planned.state.positions and situation.lead:
            self._if_dead = {}
        self._planned, self.phase = situation, Phase.DRIVING if plan else Phase.RESTING

    def _hand_out(self, legs: list[dict[str, Itinerary]]) -> None:
        self._legs, self._if_dead, self._on_board = legs, {}, set()

    @property
    def _epochs(self) -> list[int]:
        return [next(iter(leg.values())).epoch for leg in self._legs if leg]

    @property
    def _salt(self) -> object:
        """With the epochs in use, so that a new one is none of them, also after a restart."""
        return self._epochs, sorted(
            {s.epoch for s in self.observer.statuses(self._time.now).values()}
        )

    def _is_at_rest(self, now: float) -> bool:
        """Tell whether every relay that is heard stands, and has nothing left to drive."""
        statuses, epochs = self.observer.statuses(now), self._epochs
        awaited = self._legs[0].keys() if self._legs else set()
        self._on_board |= {name for name, status in statuses.items() if status.epoch in epochs}
        return all(
            (status.mode is Mode.IDLE or status.mode is Mode.ARRIVED)
            and status.epoch not in epochs[:-1]
            and (name in self._on_board or name not in awaited)
            for name, status in statuses.items()
        ) or (self.phase is Phase.HALTING and self._has_strayed(now))

    def _has_strayed(self, now: float) -> bool:
        statuses, epochs = self.observer.statuses(now), self._epochs
        return any(
            status.epoch not in epochs or status.mode in _STOPPED
            for name, status in statuses.items()
            if name in self._on_board
        )

    def _submit(self, work: Callable[[], Any], then: Callable[[Any], None]) -> None:
        future: Future[Any] = self._executor.submit(work) if self._executor else Future()
        if not self._executor:
            try:
                future.set_result(work())
            except InputError as error:
                future.set_exception(error)
        self._job = future, then

    def _finish_job(self) -> None:
        if self._job and self._job[0].done():
            (future, then), self._job = self._job, None
            live, error = self.observer.live_map, future.exception()
            if live and isinstance(error, InputError):  # the relays have no room on this map
                live.withdraw(str(error), self.plan.scenario.map)
                self.phase = Phase.HALTING
            else:
                then(future.result())

    def _news(self) -> list[RelayPlan]:
        is_complete = len(self._if_dead) == len(self._scenario.relays) - len(self.plan.dead)
        news = (self.plan, self._epochs, is_complete, self.stop.count)
        if self.phase is Phase.LISTENING or news == self._sent:
            return []
        self._sent, if_dead = news, self._if_dead if is_complete else {}
        plans = {each.relay: each for each in self.plan.relay_plans(self.stop.count)}
        if self._legs and self._legs[0].keys() - plans.keys():  # relays that have come back
            plans = {each.relay: each for each in self._first.relay_plans(self.stop.count)} | plans
        return [
            replace(
                each,
                itineraries=tuple(leg[name] for leg in self._legs),
                if_dead={dead: leg[name] for dead, leg in if_dead.items() if dead != name},
                excess_loss=self._handed_out.reported_loss.get(name, 0.0),
                way_home=self.shift.way_home(self.plan, name),
            )
            for name, each in plans.items()
            if not self._legs or name in self._legs[0]
        ]
