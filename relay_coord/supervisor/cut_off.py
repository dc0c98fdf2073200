"""What the planner does while, and after, the relays mend the link by their fallback places."""

import math

import numpy as np

from relay_coord.agent.navigation.branch_route import fallback_seconds
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.link_budget import GOOD_MARGIN
from relay_coord.supervisor.planner import Plan

SETTLING = 0.5
"""The share of `dead_after` within which relays that were cut off together all fall silent."""


class CutOffJudge:
    """Tells relays that have died from those that a death may only have cut off."""

    def __init__(self) -> None:
        self._silent: set[str] = set()
        self._settled_at = self._gives_up_at = -math.inf
        self._is_gap = False

    def reset(self) -> None:
        """Note that the plan fits the fleet."""
        self._silent, self._is_gap = set(), False

    def waits(self, now: float, plan: Plan, state: FleetState) -> bool:
        """Tell whether to keep the plan for now, although `state` has more relays silent."""
        silent = set(state.dead).difference(plan.dead)
        if not (silent and plan.placement and plan.fallback):
            return False
        if not self._silent:
            self._gives_up_at = now + fallback_seconds(plan.scenario, plan.placement.branches[0])
        if silent != self._silent:
            self._silent, self._settled_at = silent, now + SETTLING * plan.scenario.dead_after
            # Once there is a gap, relays drive, and where they were last heard tells nothing.
            self._is_gap = len(silent) > 1 and (
                self._is_gap or _is_any_out_of_reach(plan, state, silent)
            )
        return now < self._gives_up_at and (now < self._settled_at or self._is_gap)


def _is_any_out_of_reach(plan: Plan, state: FleetState, silent: set[str]) -> bool:
    scenario, points = plan.scenario, plan.points() | dict(state.positions)
    assert scenario.radio
    heard = np.array([points[name] for name in (scenario.bases[0].name, *state.living(scenario))])
    lost = np.array([points[name] for name in silent])
    return bool(scenario.radio.margin(heard[:, None], lost, scenario.map).max(axis=0).min() < 0)


def after_deaths(plan: Plan, state: FleetState) -> Plan:
    """Plan for the living. A chain with little margin keeps its fallback places.

    It could not be rearranged without dropping the link again. But the body may bar the way.
    """
    lost = set(state.dead).symmetric_difference(plan.dead)
    if len(lost) == 1 and plan.placer and lost <= plan.fallback.keys():
        places = [later for _, later in plan.fallback.values() if later is not None]
        living = [name for name in plan.fallback if name not in lost]
        taken, floor = dict(zip(living, places, strict=True)), plan.placer.floor(state)
        if all(floor.reachable[name][floor.lattice.cell(at)] for name, at in taken.items()):
            kept = plan.updated(state, plan.placer.routed(taken, state))
            if (kept.weakest_margin or 0.0) < 2 * GOOD_MARGIN:
                return kept
    return plan.updated(state)
