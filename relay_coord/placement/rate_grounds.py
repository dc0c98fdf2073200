"""Where relays can stand, as the search for a rate sees it: on a map's floor, or on the plane."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from relay_coord.geometry import Point
from relay_coord.placement.branches import Branch, Placement
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.link_costs import Candidates, LinkModel
from relay_coord.placement.link_tree import LinkTree, closing_link, link_tree
from relay_coord.placement.map_search import MapSearch, PlaceCost
from relay_coord.placement.rate_search import RateSearch
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.traffic import MOST_RELAYS
from relay_coord.world.fence import Fence
from relay_coord.world.polyline import Polyline, length, point_at


@dataclass(frozen=True)
class MapGround:
    model: LinkModel
    search: MapSearch
    cost: PlaceCost

    def least_power(
        self, tree: LinkTree, fixed: Mapping[str, Point], roughly: bool = True
    ) -> dict[str, Point] | None:
        relays = np.array([at for name, at in fixed.items() if name in self.search.floor.radii])

        def cost(name: str, points: np.ndarray) -> np.ndarray:
            is_clear = (np.abs(points[:, None] - relays) >= self.model.separation).all(axis=1)
            return np.where(is_clear, self.cost(name, points), np.inf)

        solution = self.search.solve(tree, fixed, cost, roughly)
        return solution.places if solution else None

    def standing(self, name: str, points: np.ndarray) -> Candidates:
        grid = self.search.floor.lattice
        nodes = np.unique(grid.point(*grid.cell(points)))
        return self.search.candidates(nodes[np.isfinite(self.cost(name, nodes))])


@dataclass(frozen=True)
class PlaneGround:
    scenario: Scenario
    model: LinkModel
    rest: Mapping[str, Point]
    """Where the links pull the relays to. Junctions and leaves stay there."""
    trails: Mapping[str, Polyline]
    """Behind a lead, relays spread evenly along its trail, and nowhere else."""

    def least_power(
        self, tree: LinkTree, fixed: Mapping[str, Point], roughly: bool = True
    ) -> dict[str, Point]:
        points = {**self.rest, **fixed}
        for names in tree.branches():
            first, last = (self.trails.get(end, (points[end],)) for end in (names[0], names[-1]))
            route = (*first[::-1], *last)
            metres = np.linspace(0, length(route), len(names)).tolist()
            points |= {name: point_at(route, m) for name, m in zip(names, metres, strict=True)}
        return {name: points[name] for name in tree.relays}

    def standing(self, name: str, points: np.ndarray) -> Candidates:
        if self.trails:
            points = points[:0]
        elif fence := self.scenario.safety.geofence:
            radius = max(relay.robot.radius for relay in self.scenario.relays)
            points = points[Fence(fence).depths(points) >= radius]
        return Candidates(points, np.ones(len(points)))


def place_on_plane(
    scenario: Scenario, state: FleetState, rest: Mapping[str, Point]
) -> Placement | None:
    """Return places for the rate; None if it crosses as well where the relays `rest` anyway."""
    if closing_link(scenario) or not state.living(scenario):
        return None
    tree, (search, ground) = link_tree(scenario, state.dead), _on_plane(scenario, state, rest)
    has_died = rest.keys() != set(tree.relays)
    places = search.places(
        tree, ground.least_power(tree, state.bases(scenario)) if has_died else rest
    )
    if places == rest:
        return None
    points = places | state.bases(scenario)
    branches = tuple(
        Branch(names, tuple((points[a], points[b]) for a, b in pairwise(names)))
        for names in tree.branches()
    )
    return Placement(places, branches)


def relays_on_plane(
    scenario: Scenario, state: FleetState, rest: Mapping[str, Point], spare: float = 0.0
) -> int | None:
    """Return the fewest relays that carry `traffic.rate` with `spare` dB of margin."""
    search, ground = _on_plane(scenario, state, rest)
    place = partial(ground.least_power, fixed=state.bases(scenario))
    return search.relays_needed(link_tree(scenario, state.dead), place, MOST_RELAYS, spare)


def _on_plane(
    scenario: Scenario, state: FleetState, rest: Mapping[str, Point]
) -> tuple[RateSearch, PlaneGround]:
    ground = PlaneGround(scenario, LinkModel.of(scenario, state.corrections), rest, state.trails)
    return RateSearch(scenario, ground, state.bases(scenario)), ground
