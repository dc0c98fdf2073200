"""Whether new places are worth the drive, after a base has moved or a loss has been measured.

Places along the present route come first: relays get there without dropping a link. Places
elsewhere are taken only if the drive can be rehearsed without a drop, or the link needs them.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import ndimage

from relay_coord.geometry import Point
from relay_coord.placement.approach import first_link_drop
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.floor import Floor
from relay_coord.protocol.placement import Placement
from relay_coord.scenario.graph import without
from relay_coord.supervisor.move_costs import MoveCosts
from relay_coord.supervisor.planner import MOST_PREDICTED, Plan
from relay_coord.world.polyline import sampled

LEAST_GAIN = 0.5
"""The dB of link power that a move must save."""

ROUTE_WIDTH = 2.0
"""Metres of driving from the route within which a place counts as along it."""

WEAK_MARGIN = 3.0
"""A link with fewer dB is about to drop anyway."""


def improved(
    plan: Plan, state: FleetState, gain: float, velocities: Mapping[str, Point]
) -> Plan | None:
    """Return a plan with better places, or None if the present ones are good enough."""
    costs, placer = MoveCosts(plan, state, velocities), plan.placer
    present = costs.rating(plan.points())
    if not (placer and plan.placement):
        better = plan.updated(state)
        return better if present.is_worth_leaving_for(costs.rating(better.points()), gain) else None

    floor = placer.floor(state)
    corridor = _along_the_route(floor, plan.placement, state.bases(plan.scenario))

    def on_route(name: str, points: np.ndarray) -> np.ndarray:
        return np.where(corridor[floor.lattice.cell(points)], costs.of_place(name, points), np.inf)

    places = placer.places(state, on_route)
    rating = costs.rating(places)
    if rating.margin < WEAK_MARGIN or not velocities:
        elsewhere = placer.places(state, costs.of_place)
        if rating.is_worth_leaving_for(costs.rating(elsewhere), gain) and (
            rating.margin < WEAK_MARGIN
            or _stays_in_reach(floor, placer.routed(elsewhere, state), state)
        ):
            places, rating = elsewhere, costs.rating(elsewhere)

    allowed, points = placer.place_cost(state, costs.model.separation), plan.points()
    is_in_the_way = any(np.isinf(allowed(name, np.array([points[name]]))) for name in places)
    if is_in_the_way or present.is_worth_leaving_for(rating, gain):
        return plan.updated(state, placer.routed(places, state))
    return None


def _along_the_route(floor: Floor, placement: Placement, bases: Mapping[str, Point]) -> np.ndarray:
    """Return the nodes near the route, with its ends brought up to where the bases now are."""
    grid, lines = floor.lattice, [branch.route for branch in placement.branches]
    for branch in placement.branches:
        for index in (0, -1):
            if (base := bases.get(branch.names[index])) is not None:
                end, stop = branch.route[index], floor.approach(base)
                lines += [floor.leg(end, stop)] if abs(end - stop) > grid.spacing else []
    area = np.zeros_like(floor.anywhere)
    for line in lines:
        area[grid.cell(sampled(line, 2 * grid.spacing))] = True
    steps = max(round(ROUTE_WIDTH / grid.spacing), 1)
    return ndimage.binary_dilation(area & floor.anywhere, iterations=steps, mask=floor.anywhere)


def _stays_in_reach(floor: Floor, placement: Placement, state: FleetState) -> bool:
    living = without(floor.scenario, frozenset(state.dead))
    if not living.radio or len(living.relays) > MOST_PREDICTED:
        return not living.radio
    at = state.living(living) | state.bases(living)
    now = replace(
        living,
        relays=tuple(replace(relay, position=at[relay.name]) for relay in living.relays),
        bases=tuple(replace(base, position=at[base.name]) for base in living.bases),
    )
    drop = first_link_drop(now, placement, floor.grid(max(floor.radii.values())))
    return not (drop and drop.is_certain)
