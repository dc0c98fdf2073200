"""The places on a map that need the least transmit power.

Walls make the cost non-convex, so the search is global: the best choice among points all over
the floor, then among closer points round the most promising of those, then small steps.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from relay_coord.geometry import Point
from relay_coord.placement.candidates import around, spread, with_penalties
from relay_coord.placement.floor import Floor, union
from relay_coord.placement.link_costs import FINAL, SAMPLED, Candidates, LinkCosts, LinkModel
from relay_coord.placement.link_tree import LinkTree
from relay_coord.placement.tree_search import cheapest_choice

MOST_CANDIDATES, MOST_CLOSER = 640, 400
"""Points in the first search, and in each later one. The time grows with their square."""

PROMISING = 25
"""The candidates round which a later search looks."""

CLOSE_ENOUGH = 0.5
"""Candidates are brought this many metres apart before the small steps."""

STEPS = (0.3, 0.2, 0.1)
NEIGHBOURS = np.array([0, 1, 1 + 1j, 1j, -1 + 1j, -1, -1 - 1j, -1j, 1 - 1j])

PlaceCost = Callable[[str, np.ndarray], np.ndarray]
"""What it costs for a relay to stand at each of some points, in units of link power."""


@dataclass(frozen=True)
class Solution:
    places: dict[str, Point]
    cost: float
    bounds: dict[str, np.ndarray]
    candidates: Mapping[str, Candidates]


class MapSearch:
    """Keeps the costs of the links between its first candidates, so later searches are quick."""

    def __init__(self, floor: Floor, model: LinkModel) -> None:
        self.floor, self.model = floor, model
        self._grid = floor.grid(max(floor.radii.values()), with_obstacles=False)
        self._area = union(floor.standing)
        points, self._side = spread(self._grid, self._area, MOST_CANDIDATES)
        for area in {id(area): area for area in floor.standing.values()}.values():
            if area[self._grid.cell(points)].sum() < PROMISING:  # a relay that is shut in
                points = np.union1d(points, spread(self._grid, area, PROMISING)[0])
        self._first = self.candidates(points)
        self._first_costs = LinkCosts(model, self._first, self._first)

    def solve(
        self,
        tree: LinkTree,
        bases: Mapping[str, Point],
        place_cost: PlaceCost,
        roughly: bool = False,
    ) -> Solution | None:
        """Return None if no choice keeps the model's limits. `roughly` ends at the first search."""
        fixed = {name: Candidates.of_base(bases[name]) for name in tree.bases}
        best = self._apart(tree, fixed | dict.fromkeys(tree.relays, self._first), place_cost)
        if roughly:
            return best
        side = self._side
        while best and side > 1 and side * self._grid.spacing > CLOSE_ENOUGH:
            area = self._area & around(self._grid, self._promising(best), round(0.7 * side))
            points, closer = spread(self._grid, area, MOST_CLOSER)
            shared = self.candidates(np.unique([*points, *best.places.values()]))
            best = _better(
                best, self._apart(tree, fixed | dict.fromkeys(tree.relays, shared), place_cost)
            )
            side = min(closer, side // 2)
        for step in STEPS:
            if best:
                moves = max(round(step / self._grid.spacing), 1) * NEIGHBOURS
                near = {name: self._moved(place, moves) for name, place in best.places.items()}
                best = _better(best, self._apart(tree, fixed | near, place_cost))
        return best

    def candidates(self, points: np.ndarray) -> Candidates:
        return with_penalties(self._grid, points, self.model.separation)

    def _moved(self, place: Point, moves: np.ndarray) -> Candidates:
        row, column = self._grid.cell(place)
        rows, columns = self._grid.room.shape
        return self.candidates(
            self._grid.point(
                np.clip(row + moves.imag, 0, rows - 1), np.clip(column + moves.real, 0, columns - 1)
            )
        )

    def _promising(self, solution: Solution) -> np.ndarray:
        each = max(PROMISING // len(solution.places), 1)
        points = list(solution.places.values())
        for name in solution.places:
            points += list(
                solution.candidates[name].points[np.argsort(solution.bounds[name])[:each]]
            )
        return np.array(points)

    def _apart(
        self, tree: LinkTree, candidates: Mapping[str, Candidates], place_cost: PlaceCost
    ) -> Solution | None:
        """The link costs keep neighbours apart. Of two others that meet, the later one moves."""
        own_costs = {name: np.zeros(1) for name in tree.bases}
        own_costs |= {name: place_cost(name, candidates[name].points) for name in tree.relays}
        matrices = {(self._first, self._first): self._first_costs}
        for link in tree.links:
            ends = (candidates[link.b], candidates[link.a])
            if ends not in matrices:
                matrix = matrices[ends] = LinkCosts(self.model, *ends)
                if max(matrix.values.shape) <= len(NEIGHBOURS):
                    matrix.tighten_all(FINAL)
                elif min(matrix.values.shape) == 1:
                    matrix.tighten_all(SAMPLED)
        solution = _solved(tree, candidates, matrices, own_costs)
        for index, name in enumerate(tree.relays):
            if solution is None:
                break
            place, later = solution.places[name], tree.relays[index + 1 :]
            is_other = candidates[name].points != place
            own_costs[name] = np.where(is_other, np.inf, own_costs[name])
            for other in later:
                is_near = np.abs(candidates[other].points - place) < self.model.separation
                own_costs[other] = np.where(is_near, np.inf, own_costs[other])
            if any(abs(solution.places[other] - place) < self.model.separation for other in later):
                solution = _solved(tree, candidates, matrices, own_costs)
        return solution


def _solved(
    tree: LinkTree,
    candidates: Mapping[str, Candidates],
    matrices: Mapping[tuple[Candidates, Candidates], LinkCosts],
    own_costs: Mapping[str, np.ndarray],
) -> Solution | None:
    places: dict[str, Point] = {}
    bounds: dict[str, np.ndarray] = {}
    cost = 0.0
    for links in tree.parts():
        costs = [matrices[candidates[link.b], candidates[link.a]] for link in links]
        names = [links[0].a, *(link.b for link in links)]
        if tree.bases.issuperset(names):
            continue
        choice = cheapest_choice(links, costs, {name: own_costs[name] for name in names})
        if choice is None:
            return None
        places |= {name: complex(candidates[name].points[choice.indices[name]]) for name in names}
        bounds |= choice.bounds
        cost += choice.cost
    return Solution({name: places[name] for name in tree.relays}, cost, bounds, candidates)


def _better(best: Solution, other: Solution | None) -> Solution:
    return other if other and other.cost <= best.cost else best
