"""The planner's side of a shift: the roster, the charges, and the operator's orders."""

import math
from collections.abc import Callable
from functools import partial

from relay_coord.energy import rota
from relay_coord.placement.fleet_state import FleetState
from relay_coord.protocol.messages import Beacon
from relay_coord.protocol.roster import HOME, Charge, Order, Roster
from relay_coord.scenario.graph import fits, roster_of
from relay_coord.supervisor.errands import away_from_home, carry_out, go_home
from relay_coord.supervisor.outlook import Distances, outlook
from relay_coord.supervisor.planner import Plan

Work = Callable[[], Plan | None]


class Shift:
    def __init__(self, plan: Plan) -> None:
        scenario = self._scenario = plan.scenario
        self._roster = roster_of(scenario)
        """The latest that was heard or planned."""
        self._recall: bool | None = None
        self._service: dict[str, bool] = {}
        """The operator's orders, where this planner has had any."""
        self.charges = {relay.name: Charge(relay.charge) for relay in scenario.relays}
        self._distances = Distances()
        self._overdue = frozenset[str]()
        self._outlook: tuple[object, str] = (None, "")

    @property
    def roster(self) -> Roster:
        """With the orders."""
        now = self._roster
        if self._recall is None and not self._service:
            return now
        serves = dict.fromkeys(now.withdrawn, False) | self._service
        withdrawn = tuple(sorted(name for name in serves if not serves[name]))
        is_recalled = now.is_recalled if self._recall is None else self._recall
        is_same = (withdrawn, is_recalled) == (now.withdrawn, now.is_recalled)
        return now if is_same else rota.changed(now, withdrawn=withdrawn, is_recalled=is_recalled)

    @property
    def is_in_use(self) -> bool:
        return self._scenario.on_batteries or self.roster.turn > 0

    @property
    def levels(self) -> dict[str, float]:
        relays = self._scenario.relays if self._scenario.on_batteries else ()
        return {r.name: round(self.charges[r.name].level, 2) for r in relays if r.robot.battery}

    def hear(self, relay: str, beacon: Beacon) -> None:
        if beacon.charge:
            self.charges[relay] = beacon.charge
        if beacon.roster and fits(beacon.roster, self._scenario):
            self.adopt(beacon.roster)

    def adopt(self, roster: Roster | None) -> None:
        if roster and roster.turn > self._roster.turn:
            self._roster = roster

    def obey(self, order: Order) -> None:
        if not order.relay:
            self._recall = order.verb == HOME
        elif order.relay in self._scenario.relay_named:
            self._service[order.relay] = order.verb != HOME

    def calls_for_move(self, plan: Plan, state: FleetState, is_at_rest: bool) -> bool:
        """Under way, only an order or a relay that has become overdue is worth a halt."""
        if not self.is_in_use:
            return False
        if self.roster != roster_of(plan.scenario):
            return True
        now = self._rota(plan, state)
        return bool(now.duty() or now.away) if is_at_rest else not now.overdue <= self._overdue

    def seconds_to_duty(self, plan: Plan, state: FleetState) -> float:
        return self._rota(plan, state).seconds_to_duty() if self.is_in_use else math.inf

    def work(
        self, plan: Plan, state: FleetState, usual: Callable[..., Plan | None], is_needed: bool
    ) -> Work:
        """Return the next slow work. `usual` is that of a fleet in which nobody is relieved."""
        if not self.is_in_use:
            return partial(usual, plan, is_needed=is_needed)
        if self.roster != roster_of(plan.scenario):
            before, plan = plan.scenario.off_duty, plan.rostered(self.roster)
            is_needed |= before != plan.scenario.off_duty
        now, docked = self._rota(plan, state), self._docked
        duty, self._overdue = now.duty(), now.overdue
        self._overdue |= {duty.tired} if isinstance(duty, rota.Relieve) else set()
        is_under_way = isinstance(duty, rota.Relieve) and duty.spare in now.away
        is_settled = not (is_needed or state.dead != plan.dead)
        is_free = not now.away and (is_settled or not now.holders)
        if duty and (is_under_way or now.overdue or is_free):
            return partial(carry_out, plan, state, duty, docked)
        if not now.holders or (now.away and is_settled):
            return partial(go_home, plan, state, docked)
        if self.roster != self._roster:  # the relays must learn it, though nobody moves
            return partial(usual, plan, is_needed=True)
        return partial(usual, plan, is_needed=is_needed)

    def warnings(self, plan: Plan, state: FleetState) -> list[str]:
        if self._roster.is_recharging:
            return ["the link is given up until the fleet has recharged"]
        if not (self._scenario.on_batteries and self._roster.on_duty):
            return []
        tenths = {n: round(self.charges[n].level, 1) for n in state.living(self._scenario)}
        if (key := (self._roster, tenths)) != self._outlook[0]:
            self._outlook = key, outlook(self._rota(plan, state))
        return [self._outlook[1]] if self._outlook[1] else []

    def way_home(self, plan: Plan, name: str) -> float:
        """Return the metres from a relay's place, for it to judge its charge by."""
        if not (self._scenario.on_batteries and name in (places := plan.points())):
            return 0.0
        return self._distances.from_home(plan, name, places[name])

    @property
    def _docked(self) -> list[str]:
        return [name for name, charge in self.charges.items() if charge.is_docked]

    def _rota(self, plan: Plan, state: FleetState) -> rota.Rota:
        living, roster = state.living(self._scenario), roster_of(plan.scenario)
        places = plan.points()
        at = living | {name: places[name] for name in roster.on_duty if name in places}
        return rota.Rota(
            plan.scenario,
            roster,
            {name: self.charges[name] for name in living},
            lambda name, to: self._distances.from_home(plan, name, at[to]),
            away_from_home(plan, state, self._docked),
        )
