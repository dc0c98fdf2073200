"""The places of a chain with one relay fewer, handed out before any relay dies.

A death can cut the relays beyond it off from the planner. With these places they mend the link by
themselves, and the planner keeps the others from going elsewhere meanwhile.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from relay_coord.geometry import Point
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.floor import Floor
from relay_coord.placement.map_placer import MapPlacer
from relay_coord.protocol.placement import Placement
from relay_coord.scenario.model import Scenario

BODY_ROOM = 0.25
"""Metres beyond the separation that a fallback place keeps from where a robot may die."""

DETOURS = (4.0, 12.0, math.inf)
"""Metres off the route within which places are sought first: the link is down during the drive."""


def fallback_places(
    placer: MapPlacer, state: FleetState, placement: Placement
) -> dict[str, tuple[Point | None, Point | None]]:
    """Return each relay's place if an earlier one dies, and if a later one does.

    There are none unless the relays form one chain between fixed bases that one fewer can span.
    """
    scenario, names = placer.scenario, placement.branches[0].names
    relays = names[1:-1]
    is_chain = len(placement.branches) == 1 and names[-1] not in scenario.relay_named
    is_fixed = not any(base.is_mobile for base in scenario.bases)
    if not (scenario.radio and is_chain and is_fixed and len(relays) > 1):
        return {}
    bodies, room = np.array([placement.places[name] for name in relays]), _body_room(scenario)
    grid = placer.floor(state).grid(max(relay.robot.radius for relay in scenario.relays))
    metres = [grid.field(body).as_grid() * grid.spacing for body in bodies.tolist()]
    can_reach = _reachable_past_any_body(placer, {name: placement.places[name] for name in relays})

    def allowed(detour: float, name: str, points: np.ndarray) -> np.ndarray:
        """A place is taken either by the relay that has it in the new plan, or by the next."""
        index, cells = relays.index(name), grid.cell(points)
        own, following = metres[index : index + 2]
        leg = own[grid.cell(bodies[index + 1])]
        is_near = own[cells] + following[cells] <= leg + 2 * detour
        is_clear = np.abs(points[..., None] - bodies).min(axis=-1) >= room
        return np.where(is_near & is_clear & can_reach[index][cells], 0.0, np.inf)

    positions = {name: at for name, at in state.positions.items() if name != relays[-1]}
    fewer = replace(state, dead=(*state.dead, relays[-1]), positions=positions)
    bases = state.bases(scenario)
    for cost in (*(partial(allowed, detour) for detour in DETOURS), None):
        found = placer.places(fewer, cost)
        places = [found[name] for name in relays[:-1]]
        chain = np.array([bases[names[0]], *places, bases[names[-1]]])
        if scenario.radio.margin(chain[:-1], chain[1:], scenario.map).min() >= 0:
            pairs = zip([None, *places], [*places, None], strict=True)
            return dict(zip(relays, pairs, strict=True))
    return {}


def _reachable_past_any_body(placer: MapPlacer, places: dict[str, Point]) -> list[np.ndarray]:
    """Return the floor on which each new place can be reached, whichever relay has died."""
    areas = [np.ones_like(placer.lattice.passable) for _ in range(len(places) - 1)]
    for victim, body in places.items():
        living = {name: at for name, at in places.items() if name != victim}
        floor = Floor(placer.scenario, placer.lattice, living, {victim: body})
        for area, name in zip(areas, living, strict=True):
            area &= floor.reachable[name]
    return areas


def _body_room(scenario: Scenario) -> float:
    widest = max(relay.robot.radius for relay in scenario.relays)
    return (scenario.safety.min_separation or 2 * widest) + BODY_ROOM
