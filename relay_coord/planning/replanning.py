"""Whether new places are worth the drive, after a base has moved or a loss has been measured."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from relay_coord.geometry import Point
from relay_coord.planning.link_budget import GOOD_MARGIN
from relay_coord.planning.places.fleet_state import FleetState
from relay_coord.planning.places.link_costs import LinkModel
from relay_coord.planning.places.link_tree import link_tree
from relay_coord.planning.places.map_placer import MapPlacer
from relay_coord.planning.planner import Plan

LEAST_GAIN = 0.5
"""The dB of link power that a move must save."""

HORIZON = 12.0
"""While a base is moving, relays go only to places that they can reach in so many seconds."""

ASSUMED_SPEED = 1.0
"""In m/s, for robots without a `max_speed`."""


@dataclass(frozen=True)
class Rating:
    cost: float
    """The links' power, and the drive's energy spread over the steps that the fleet looks ahead."""
    margin: float

    def is_worth_leaving_for(self, other: "Rating", gain: float) -> bool:
        is_rescue = self.margin < GOOD_MARGIN and other.margin > self.margin + 2 * gain
        is_safe = other.margin >= min(self.margin, 0.0)
        return is_rescue or (is_safe and other.cost * 10 ** (gain / 10) < self.cost)


def improved(plan: Plan, state: FleetState, gain: float, is_moving: bool) -> Plan | None:
    """Return a plan with better places, or None if the present ones are good enough."""
    drives = _Drives(plan, state, HORIZON if is_moving else math.inf)
    present = drives.rating(plan.points(state.bases(plan.scenario)))
    if not plan.placer:
        better = plan.updated(state)
        return (
            better if present.is_worth_leaving_for(drives.rating(better.points()), gain) else None
        )
    places = plan.placer.places(state, drives.cost)
    if present.is_worth_leaving_for(drives.rating(places), gain) or drives.is_in_the_way(plan):
        return plan.updated(state, plan.placer.routed(places, state))
    return None


class _Drives:
    """What it costs each relay to drive from where it is."""

    def __init__(self, plan: Plan, state: FleetState, horizon: float) -> None:
        self._scenario, self._state, self._horizon = plan.scenario, state, horizon
        self._placer: MapPlacer | None = plan.placer
        self._positions = state.living(plan.scenario)
        self._metres: dict[str, np.ndarray] = {}

    def _speed(self, name: str) -> float:
        return self._scenario.relay_named[name].robot.max_speed or ASSUMED_SPEED

    def _distance(self, name: str, points: np.ndarray) -> np.ndarray:
        position = self._positions[name]
        if not self._placer:
            return np.abs(points - position)
        floor = self._placer.floor(self._state)
        grid = floor.grid(floor.radii[name])
        if name not in self._metres:
            limit = self._horizon * self._speed(name) / grid.spacing
            field = grid.graph.field([floor.node_of(name, position)], limit)
            self._metres[name] = np.append(field.costs, np.inf) * grid.spacing
        return self._metres[name][grid.graph.node[grid.cell(points)]]

    def cost(self, name: str, points: np.ndarray) -> np.ndarray:
        """D metres in steps of u cost κ_M·u·D, and a link's power is paid 1/(1 − α) times."""
        scenario = self._scenario
        step, kappa_m = self._speed(name) * scenario.step_period, scenario.relay_named[name].kappa_m
        price = kappa_m * step * (1 - scenario.cost.alpha) / scenario.cost.kappa_c
        return price * self._distance(name, points)

    def rating(self, places: Mapping[str, Point]) -> Rating:
        scenario, state = self._scenario, self._state
        points, model = (
            {**places, **state.bases(scenario)},
            LinkModel.of(scenario, state.corrections),
        )
        tree = link_tree(scenario, state.dead).weighted(state.corrections)
        cost = sum(link.weight * model.power(points[link.a], points[link.b]) for link in tree.links)
        for name in self._positions:
            drive = float(self.cost(name, np.array([places[name]]))[0])
            cost += drive if math.isfinite(drive) else 0.0  # beyond the horizon, but under way
        margin = model.weakest_margin(tree.links, points) if scenario.radio else math.inf
        return Rating(float(cost), margin)

    def is_in_the_way(self, plan: Plan) -> bool:
        """Tell whether a lead robot has come too near to a place."""
        assert self._placer
        allowed = self._placer.place_cost(
            self._state, LinkModel.of(self._scenario, self._state.corrections).separation
        )
        points = plan.points()
        return not all(
            np.isfinite(allowed(name, np.array([points[name]]))) for name in self._positions
        )
