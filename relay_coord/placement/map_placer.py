"""Places on a map that keep a scenario's limits, and the routes between them."""

import copy
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
from tqdm import tqdm

from relay_coord.geometry import Point
from relay_coord.placement.branches import Branch, Placement
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.floor import Floor
from relay_coord.placement.link_budget import GOOD_MARGIN
from relay_coord.placement.link_costs import SPARE_ROOM, LinkModel
from relay_coord.placement.link_tree import LinkTree, link_tree
from relay_coord.placement.map_search import MapSearch, PlaceCost
from relay_coord.placement.rate_grounds import MapGround
from relay_coord.placement.rate_search import RateSearch
from relay_coord.radio.corrections import Corrections
from relay_coord.scenario.batteries import power_per_metre
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.site import MOST_ON_A_MAP
from relay_coord.world.drivable import DrivableGrid
from relay_coord.world.lattice import lattice_of

MOST_ADDED = 60
FUTILE_ADDITIONS = 8
"""So many more relays that do not help show that no number will."""

_bar = partial(tqdm, delay=1, leave=False, disable=None)
"""A progress bar that appears on a terminal once the work has taken a second."""


class MapPlacer:
    """Keeps what does not change between one placement and the next."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._floor: Floor | None = None
        self._searches: dict[LinkModel, MapSearch] = {}

    @cached_property
    def lattice(self) -> DrivableGrid:
        assert self.scenario.floor_map is not None
        return lattice_of(self.scenario.floor_map)

    def first_placement(self) -> Placement:
        """Check the scenario against its map and place it, with a progress bar if that is slow."""
        state = FleetState()
        link_tree(self.scenario)  # refuses a loop before the slow work
        with _bar(total=4, desc="placing", unit="stage") as bar:
            _ = self.lattice
            bar.update()
            self.floor(state).check_bases()
            bar.update()
            places = self._worth_the_drive(state)
            bar.update()
            return self.routed(places, state)

    def place(self, state: FleetState) -> Placement:
        return self.routed(self._worth_the_drive(state), state)

    def rostered(self, scenario: Scenario) -> "MapPlacer":
        """Return the placer for another roster. It shares what has been traced."""
        placer = copy.copy(self)
        placer.scenario = scenario
        return placer

    def _worth_the_drive(self, state: FleetState) -> dict[str, Point]:
        """On batteries, trade link power for a shorter way out and home, down to a good margin."""
        scenario = self.scenario
        if not (scenario.on_batteries and scenario.radio) or scenario.traffic:
            return self.places(state)
        floor, prices = self.floor(state), {}
        for name in state.living(scenario).keys() - scenario.off_duty:
            relay = scenario.relay_named[name]
            grid, price = floor.grid(relay.robot.radius), power_per_metre(relay.robot, scenario)
            prices[name] = 2 * price * grid.spacing * grid.field(relay.home).as_grid()

        def drive(name: str, points: np.ndarray) -> np.ndarray:
            return prices[name][self.lattice.cell(points)]

        places, bases = self.places(state, drive, spare=2 * GOOD_MARGIN), state.bases(scenario)
        model, tree = LinkModel.of(scenario, state.corrections), link_tree(scenario, state.dead)
        is_good = model.weakest_margin(tree.links, bases | places) >= 2 * GOOD_MARGIN
        return places if is_good else self.places(state)

    def floor(self, state: FleetState) -> Floor:
        """Relays cannot leave their areas, so the floor changes only with the obstacles."""
        if self._floor is None or self._floor.dead != state.obstacles:
            others = replace(state, dead=tuple(state.obstacles)).living(self.scenario)
            self._floor = Floor(self.scenario, self.lattice, others, state.obstacles)
            self._searches = {}
        return self._floor

    def places(
        self, state: FleetState, drive_cost: PlaceCost | None = None, spare: float = 0.0
    ) -> dict[str, Point]:
        """Return the places of least power; of those whose links have `spare` dB, if any do.

        With `traffic`, return those that carry its rate with most margin. A limit that cannot be
        kept is dropped, so there is always an answer.
        """
        tree = link_tree(self.scenario, state.dead).weighted(state.corrections)
        places = self._least_power(state, drive_cost, tree, spare) if tree.relays else {}
        if not (self.scenario.traffic and places):
            return places
        return self._rate_search(state, drive_cost).places(tree, places)

    def _rate_search(self, state: FleetState, drive_cost: PlaceCost | None = None) -> RateSearch:
        model = LinkModel.of(self.scenario, state.corrections)
        cost = self.place_cost(state, model.separation, drive_cost)
        ground = MapGround(model, self._search(state, model), cost)
        return RateSearch(self.scenario, ground, state.bases(self.scenario))

    def _least_power(
        self, state: FleetState, drive_cost: PlaceCost | None, tree: LinkTree, spare: float = 0.0
    ) -> dict[str, Point]:
        bases, wanted = state.bases(self.scenario), LinkModel.of(self.scenario, state.corrections)
        unlimited = replace(wanted, max_length=math.inf)
        crowded = [
            replace(unlimited, separation=gap) for gap in (wanted.separation - SPARE_ROOM, 0)
        ]
        for model in dict.fromkeys((wanted, unlimited, *crowded)):
            cost = self.place_cost(state, model.separation, drive_cost)
            if solution := self._search(state, model).solve(tree, bases, cost):
                break
        if solution is None:
            assert drive_cost, "without limits, every choice has a finite cost"
            return self._least_power(state, None, tree)
        if (
            self.scenario.radio
            and model.weakest_margin(tree.links, bases | solution.places) < spare
        ):
            holding = self._search(state, replace(model, min_margin=spare))
            solution = holding.solve(tree, bases, cost) or solution
        return solution.places

    def _search(self, state: FleetState, model: LinkModel) -> MapSearch:
        floor, walls = self.floor(state), model.corrections.walls
        # The offset changes with every reading, and matters only to a limit on the margin.
        offset = round(model.corrections.offset) if model.min_margin > -math.inf else 0
        model = replace(model, corrections=Corrections(offset, (), walls))
        if model not in self._searches:
            kept = [each for each in self._searches if each.corrections.walls == walls][-3:]
            self._searches = {each: self._searches[each] for each in kept}
            self._searches[model] = MapSearch(floor, model)
        return self._searches[model]

    def place_cost(
        self, state: FleetState, separation: float, more: PlaceCost | None = None
    ) -> PlaceCost:
        """Return `more`, or 0, where a relay may stand; and inf where it may not."""
        floor, bases = self.floor(state), state.bases(self.scenario)
        widest = max(floor.radii, key=floor.radii.__getitem__)
        living, relays = state.living(self.scenario), self.scenario.relay_named
        others = living.keys() & self.scenario.off_duty
        off_duty = [point for name in others for point in (living[name], relays[name].home)]

        def cost(name: str, points: np.ndarray) -> np.ndarray:
            like = name if name in floor.radii else widest
            allowed = floor.standing[like][self.lattice.cell(points)]
            for base in self.scenario.bases if separation else ():
                bodies = floor.radii[like] + (base.robot.radius if base.robot else 0.0)
                keep_out = max(bodies + SPARE_ROOM, separation if base.robot else 0.0)
                allowed &= np.abs(points - bases[base.name]) >= keep_out
            for point in off_duty:
                allowed &= np.abs(points - point) >= separation
            return np.where(allowed, more(name, points) if more else 0.0, np.inf)

        return cost

    def routed(self, places: Mapping[str, Point], state: FleetState) -> Placement:
        floor = self.floor(state)
        stops = {name: floor.approach(point) for name, point in state.bases(self.scenario).items()}
        stops |= places
        branches = tuple(
            Branch(names, tuple(floor.leg(stops[a], stops[b]) for a, b in pairwise(names)))
            for names in link_tree(self.scenario, state.dead).branches()
        )
        names = (name for name in state.living(self.scenario) if name in places)
        return Placement({name: places[name] for name in names}, branches)

    def relays_for_rate(self, spare: float = 0.0, state: FleetState | None = None) -> int | None:
        """Return the fewest relays that carry `traffic.rate` with `spare` dB of margin."""
        state = state or FleetState()
        place, tree = partial(self._least_power, state, None), link_tree(self.scenario, state.dead)
        return self._rate_search(state).relays_needed(tree, place, MOST_ON_A_MAP, spare)

    def relays_needed(self, spare: float = 0.0) -> int | None:
        """Add relays to the worst link until all keep their limits, with `spare` dB of margin."""
        state, tree = FleetState(), link_tree(self.scenario)
        model, bases = LinkModel.of(self.scenario, state.corrections), state.bases(self.scenario)
        least, futile = (math.inf, math.inf), 0
        for added in _bar(
            range(min(MOST_ADDED, MOST_ON_A_MAP - len(tree.relays)) + 1),
            desc="adding relays",
            unit="relay",
        ):
            points = bases | self._least_power(state, None, tree)
            shortfalls = _shortfalls(self.scenario, model, tree, points, spare)
            if max(shortfalls) <= 0:
                return len(tree.relays)
            worst = (round(max(shortfalls), 1), sum(max(each, 0) for each in shortfalls))
            futile = 0 if worst[0] < least[0] or worst[1] < least[1] - 1 else futile + 1
            least = (min(least[0], worst[0]), min(least[1], worst[1]))
            if futile >= FUTILE_ADDITIONS:
                break
            tree = tree.with_relay(f"added {added}", tree.links[int(np.argmax(shortfalls))])
        return None


def _shortfalls(
    scenario: Scenario, model: LinkModel, tree: LinkTree, points: Mapping[str, Point], spare: float
) -> list[float]:
    """Return the dB by which each link misses its margin or its greatest length."""
    shortfalls = []
    for link in tree.links:
        a, b = points[link.a], points[link.b]
        too_long = 20 * math.log10(max(abs(a - b) / model.max_length, 1e-9))
        shortfalls.append(
            max(too_long, spare - model.margin(link, points) if scenario.radio else -1.0)
        )
    return shortfalls
