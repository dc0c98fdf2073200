"""What a place costs a relay besides its links: the drive, and the risk of losing a lead robot."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from relay_coord.geometry import Point
from relay_coord.placement.candidates import spread
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.floor import Floor
from relay_coord.placement.link_budget import GOOD_MARGIN
from relay_coord.placement.link_costs import LinkModel
from relay_coord.placement.link_tree import link_tree
from relay_coord.supervisor.planner import Plan
from relay_coord.world.lattice import nearest_node

HORIZON = 20.0
"""Seconds. While a base is moving, relays go only to places that they can reach in this time."""

FORESIGHT = 14.0
"""Seconds. They prefer places that will still hear it, wherever it has gone by then."""

METRE_SHARE = 0.003
"""While a base is moving, a saving does not last. A metre must save this share of the power. With
more, the relays at the back stay behind until the chain is too long to mend without a drop."""

FUTURE_POSITIONS = 24

ASSUMED_SPEED = 1.0
"""In m/s, for robots without a `max_speed`."""


@dataclass(frozen=True)
class Rating:
    cost: float
    """The links' power, and what it costs the relays to take and to hold their places."""
    margin: float

    def is_worth_leaving_for(self, other: "Rating", gain: float) -> bool:
        is_rescue = self.margin < GOOD_MARGIN and other.margin > self.margin + 2 * gain
        is_safe = other.margin >= min(self.margin, 0.0)
        return is_rescue or (is_safe and other.cost * 10 ** (gain / 10) < self.cost)


class MoveCosts:
    """All costs are in units of link power."""

    def __init__(self, plan: Plan, state: FleetState, velocities: Mapping[str, Point]) -> None:
        self._scenario, self._bases = plan.scenario, state.bases(plan.scenario)
        self.model = LinkModel.of(plan.scenario, state.corrections)
        self._links = link_tree(plan.scenario, state.dead).weighted(state.corrections).links
        self._floor = plan.placer.floor(state) if plan.placer else None
        self._positions = state.living(plan.scenario)
        self._horizon = HORIZON if velocities else math.inf
        power = self._link_power(self._positions | self._bases) if velocities else 0.0
        self._least_price = METRE_SHARE * min(power, self._link_power(plan.points()))
        self._metres: dict[str, np.ndarray] = {}
        self._futures: dict[str, list[np.ndarray]] = {name: [] for name in self._positions}
        """For each relay, where the moving bases that it is linked to may soon be."""
        self._ahead: list[np.ndarray] = []
        for base, velocity in velocities.items():
            if self._floor:
                self._add_moving_base(self._floor, base, velocity)

    def _add_moving_base(self, floor: Floor, base: str, velocity: Point) -> None:
        area = _floor_ahead(floor, self._bases[base], velocity)
        self._ahead.append(area)
        if self._scenario.radio and area.any():
            future = spread(floor.lattice, area, FUTURE_POSITIONS)[0]
            for link in self._links:
                relay = link.a if link.b == base else link.b
                if base in (link.a, link.b) and relay in self._futures:
                    self._futures[relay].append(future)

    def of_place(self, name: str, points: np.ndarray) -> np.ndarray:
        cost = self._of_drive(name, points)
        for area in self._ahead:
            assert self._floor
            if not area[self._floor.lattice.cell(self._positions[name])]:
                cost[area[self._floor.lattice.cell(points)]] = np.inf  # never overtake it
        is_near = np.isfinite(cost)
        cost[is_near] += self._of_losing_a_base(name, points[is_near])
        return cost

    def rating(self, places: Mapping[str, Point]) -> Rating:
        points, model = {**places, **self._bases}, self.model
        cost = self._link_power(points)
        for name in self._positions:
            place = np.array([places[name]])
            # A place beyond the horizon is one that the relay is already driving to.
            cost += np.nan_to_num(self._of_drive(name, place), posinf=0).item()
            cost += self._of_losing_a_base(name, place).item()
        margin = model.weakest_margin(self._links, points) if self._scenario.radio else math.inf
        return Rating(float(cost), margin)

    def _link_power(self, points: Mapping[str, Point]) -> float:
        power = self.model.power
        return sum(link.weight * power(points[link.a], points[link.b]) for link in self._links)

    def _of_drive(self, name: str, points: np.ndarray) -> np.ndarray:
        """D metres in steps of u cost κ_M·u·D, and a link's power is paid 1/(1 − α) times."""
        relay, cost = self._scenario.relay_named[name], self._scenario.cost
        speed, position = relay.robot.max_speed or ASSUMED_SPEED, self._positions[name]
        price = relay.kappa_m * speed * self._scenario.step_period * (1 - cost.alpha) / cost.kappa_c
        price = max(price, self._least_price)
        if not self._floor:
            return price * np.abs(points - position)
        grid = self._floor.grid(relay.robot.radius)
        if name not in self._metres:
            start = self._floor.node_of(name, position)
            field = grid.graph.field([start], self._horizon * speed / grid.spacing)
            self._metres[name] = np.append(field.costs, np.inf) * grid.spacing  # node -1 is none
        return price * self._metres[name][grid.graph.node[grid.cell(points)]]

    def _of_losing_a_base(self, name: str, points: np.ndarray) -> np.ndarray:
        """Nothing while twice a good margin is left; at most the power of a link with just one."""
        cost, spare = np.zeros(len(points)), self.model.radio.budget - self.model.corrections.offset
        safe, weak = (10 ** ((spare - margin) / 10) for margin in (2 * GOOD_MARGIN, GOOD_MARGIN))
        for future in self._futures[name]:
            powers = self.model.power(points[:, None], future)
            cost += (np.clip(powers, safe, weak) - safe).mean(axis=1)
        return cost


def _floor_ahead(floor: Floor, position: Point, velocity: Point) -> np.ndarray:
    """Return the nodes that a base can reach in FORESIGHT without turning back."""
    grid = floor.grid(min(floor.radii.values()), with_obstacles=False)
    start = nearest_node(grid, position, grid.passable)
    field = grid.graph.field([start] if start else [], FORESIGHT * abs(velocity) / grid.spacing)
    nodes = np.flatnonzero(np.isfinite(field.costs))
    rows, columns = grid.graph.rows[nodes], grid.graph.columns[nodes]
    is_ahead = np.abs(np.angle((grid.point(rows, columns) - position) / velocity)) < 0.6 * math.pi
    area = np.zeros_like(grid.passable)
    area[rows[is_ahead], columns[is_ahead]] = True
    return area
