"""Places without a map: along a lead robot's trail, or straight lines with measured losses."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from relay_coord.geometry import Point
from relay_coord.placement.branches import Branch, Placement
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.link_costs import LinkModel
from relay_coord.placement.link_tree import link_tree
from relay_coord.scenario.model import Scenario
from relay_coord.world.fence import Fence
from relay_coord.world.polyline import Polyline, between, length, point_at

SAMPLES = 400


def first_trails(scenario: Scenario) -> dict[str, Polyline]:
    """Trails are kept for mobile bases, where there is a radio and no map."""
    if scenario.map or not scenario.radio:
        return {}
    return {base.name: (base.position,) for base in scenario.bases if base.is_mobile}


def place_on_routes(scenario: Scenario, state: FleetState, rest: Mapping[str, Point]) -> Placement:
    """Junctions and leaves stay where they `rest` on the plane; the others spread between them."""
    tree, model = (
        link_tree(scenario, state.dead).weighted(state.corrections),
        LinkModel.of(scenario, state.corrections),
    )
    weights = {link.b: link.weight for link in tree.links}
    stops, branches = {**rest, **state.bases(scenario)}, []
    for names in tree.branches():
        first, last = (state.trails.get(end, (stops[end],)) for end in (names[0], names[-1]))
        route = (*first[::-1], *last)
        metres = _spread(scenario, model, route, np.array([weights[name] for name in names[1:]]))
        inner, waiting = names[1:-1], 0
        if length(route) < model.separation * (len(inner) + 1):
            # Too short for all of them: those furthest along go first, and the rest wait.
            fitting = max(int(length(route) / model.separation) - 1, 0)
            waiting = len(inner) - fitting
            metres = np.concatenate([np.zeros(waiting), np.linspace(0, length(route), fitting + 2)])
        legs = [between(route, a, b) for a, b in pairwise(metres.tolist())]
        stops |= {name: leg[-1] for name, leg in zip(inner, legs, strict=False)}
        for index, name in enumerate(inner[:waiting]):
            stops[name] = scenario.starts[name]
            legs[index] = (stops[names[index]], stops[name])
        if waiting:
            legs[waiting] = (stops[names[waiting]], *legs[waiting])
        branches.append(Branch(names, tuple(legs)))
    return Placement({name: stops[name] for name in state.living(scenario)}, tuple(branches))


def _spread(
    scenario: Scenario, model: LinkModel, route: Polyline, weights: np.ndarray
) -> np.ndarray:
    """Return the metres along the route of a branch's nodes, with both its ends.

    A link is taken to be as long as the route between its ends, since nothing is known of what
    lies beside a trail.
    """
    even = np.concatenate([[0], np.cumsum(1 / weights)]) * length(route) / np.sum(1 / weights)
    if not model.corrections.moves_places or not 1 < len(weights) <= SAMPLES // 4:
        return even
    metres = np.linspace(0, length(route), SAMPLES)
    points = np.array([point_at(route, each) for each in metres.tolist()])
    lengths = metres - metres[:, None]
    losses = model.corrections.local_loss(points[:, None], points)
    costs = np.abs(lengths) ** model.radio.exponent * 10 ** (losses / 10)
    costs[(lengths < model.separation) | (lengths > model.max_length)] = np.inf
    radius = max(relay.robot.radius for relay in scenario.relays)
    if fence := scenario.safety.geofence:
        costs[1:][Fence(fence).depths(points[1:]) < radius] = np.inf
    totals, choices = weights[0] * costs[0], []
    for weight in weights[1:]:
        options = totals[:, None] + weight * costs
        choices.append(options.argmin(axis=0))
        totals = options.min(axis=0)
    chosen = [SAMPLES - 1]
    for choice in reversed(choices):
        chosen.append(choice[chosen[-1]])
    return metres[[0, *chosen[::-1]]] if np.isfinite(totals[-1]) else even
