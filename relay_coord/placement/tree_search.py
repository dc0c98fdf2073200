"""The cheapest candidate for each node of a tree, by dynamic programming with lazy link costs.

Tracing a link through the map is slow, and few links matter. So the programme runs on lower
bounds, and only links that could be part of a near-best choice are traced. It ends when a
choice whose costs are all final is within TOLERANCE of the lower bound on every choice.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from relay_coord.placement.link_costs import FINAL, LinkCosts
from relay_coord.scenario.model import Link

TOLERANCE = 1.03
LOOKAHEAD = 1.4
"""Links are traced if a choice through them might cost under this times the lower bound."""

FIRST_BATCH = 1500
BATCH_GROWTH = 1.3


@dataclass(frozen=True)
class Choice:
    indices: dict[str, int]
    cost: float
    bounds: dict[str, np.ndarray]
    """For each candidate, a lower bound on the cost of any choice that includes it."""


def cheapest_choice(
    links: Sequence[Link], costs: Sequence[LinkCosts], own_costs: Mapping[str, np.ndarray]
) -> Choice | None:
    """Return None if every choice has an infinite cost.

    `links` are in LinkTree's order. Each has a matrix in `costs`, whose rows are its child's
    candidates and whose columns its parent's. `own_costs` is what each candidate itself costs.
    """
    bounds = {name: cost.astype(float) for name, cost in own_costs.items()}
    best, best_cost, batch = None, math.inf, float(FIRST_BATCH)
    while True:
        kept = {name: np.flatnonzero(bound < best_cost) for name, bound in bounds.items()}
        if not all(len(indices) for indices in kept.values()):
            break
        programme = _Programme(links, costs, own_costs, kept)
        if programme.lower_bound * TOLERANCE >= best_cost:
            break
        indices = programme.choice()
        cost = sum(float(own_costs[name][index]) for name, index in indices.items())
        for link, matrix in zip(links, costs, strict=True):
            row, column = indices[link.b], indices[link.a]
            if matrix.levels[row, column] < FINAL:
                matrix.tighten(np.array([row]), np.array([column]), FINAL)
            cost += link.weight * float(matrix.values[row, column])
        if cost < best_cost:
            best, best_cost = indices, cost
        for name, bound in programme.bounds().items():
            bounds[name][kept[name]] = bound
        if programme.lower_bound * TOLERANCE >= best_cost:
            break
        programme.tighten(min(best_cost, LOOKAHEAD * programme.lower_bound), int(batch))
        batch *= BATCH_GROWTH
    return None if best is None else Choice(best, best_cost, bounds)


class _Programme:
    """One pass up the tree and one down, over the kept candidates and the present bounds."""

    def __init__(
        self,
        links: Sequence[Link],
        costs: Sequence[LinkCosts],
        own_costs: Mapping[str, np.ndarray],
        kept: Mapping[str, np.ndarray],
    ) -> None:
        self.links, self.costs, self.kept, self.root = links, costs, kept, links[0].a
        self.own = {name: own_costs[name][kept[name]].astype(np.float32) for name in kept}
        self.matrices = {
            link.b: _part(cost.values, kept[link.b], kept[link.a], link.weight)
            for link, cost in zip(links, costs, strict=True)
        }
        self.below = dict(self.own)
        """The cost of a node's subtree, for each of its candidates."""
        self.upward: dict[str, dict[str, np.ndarray]] = {name: {} for name in kept}
        """By parent and child: that subtree and its link, for each of the parent's candidates."""
        for link in reversed(links):
            cost = (self.matrices[link.b] + self.below[link.b][:, None]).min(axis=0)
            self.upward[link.a][link.b] = cost
            self.below[link.a] = self.below[link.a] + cost
        self.lower_bound = float(self.below[self.root].min())
        self.beside: dict[str, np.ndarray] = {}
        """By child: all but its subtree and link, for each of the parent's candidates."""
        self.through: dict[str, np.ndarray] = {}

    def choice(self) -> dict[str, int]:
        chosen = {self.root: int(self.below[self.root].argmin())}
        for link in self.links:
            costs = self.matrices[link.b][:, chosen[link.a]] + self.below[link.b]
            chosen[link.b] = int(costs.argmin())
        return {name: int(self.kept[name][index]) for name, index in chosen.items()}

    def bounds(self) -> dict[str, np.ndarray]:
        above = {self.root: np.zeros_like(self.own[self.root])}
        for link in self.links:
            siblings = (cost for name, cost in self.upward[link.a].items() if name != link.b)
            self.beside[link.b] = sum(siblings, above[link.a] + self.own[link.a])
            above[link.b] = (self.matrices[link.b] + self.beside[link.b]).min(axis=1)
        self.through = {name: above[name] + self.below[name] for name in above}
        return self.through

    def tighten(self, limit: float, most: int) -> None:
        """Trace the `most` most promising links, of those in a choice that may cost `limit`."""
        found = []
        for link, cost in zip(self.links, self.costs, strict=True):
            rows, columns = (np.flatnonzero(self.through[end] <= limit) for end in (link.b, link.a))
            totals = _part(self.matrices[link.b], rows, columns) + self.beside[link.b][columns]
            totals += self.below[link.b][rows, None]
            i, j = np.nonzero(totals <= limit)
            rows, columns = self.kept[link.b][rows[i]], self.kept[link.a][columns[j]]
            is_open = cost.levels[rows, columns] < FINAL
            found.append((totals[i, j][is_open], rows[is_open], columns[is_open]))
        totals = np.concatenate([each[0] for each in found])
        if len(totals) > most:
            limit = np.partition(totals, most)[most]
        entries: dict[LinkCosts, list[np.ndarray]] = {}
        for cost, (totals, rows, columns) in zip(self.costs, found, strict=True):
            entries.setdefault(cost, []).append(np.array([rows, columns])[:, totals <= limit])
        for cost, pairs in entries.items():
            rows, columns = np.concatenate(pairs, axis=1)
            cost.tighten(rows, columns)


def _part(
    matrix: np.ndarray, rows: np.ndarray, columns: np.ndarray, times: float = 1
) -> np.ndarray:
    """Copy only where something is left out or scaled."""
    if len(rows) < matrix.shape[0]:
        matrix = matrix.take(rows, axis=0)
    if len(columns) < matrix.shape[1]:
        matrix = matrix.take(columns, axis=1)
    return matrix if times == 1 else matrix * np.float32(times)
