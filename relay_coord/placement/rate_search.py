"""The places at which `traffic.rate` crosses with most margin, and the relays that it needs.

Least power is nearly right for a given number of hops. But each hop costs airtime, so the search
first finds how many relays should carry the traffic. It then moves those to where the steps of the
rate table suit them, and stands the others by in between.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
from scipy.spatial.distance import pdist

from relay_coord.geometry import Point, xy
from relay_coord.placement.link_costs import Candidates, LinkCosts, LinkModel
from relay_coord.placement.link_tree import LinkTree
from relay_coord.placement.throughput import Stations
from relay_coord.placement.tree_search import cheapest_choice
from relay_coord.radio.airtime import flows
from relay_coord.radio.rates import RateModel
from relay_coord.scenario.model import Link, Scenario

Points = dict[str, Point]

WIDEST_STEP = 4.0
"""dB between two of Wi-Fi's rates, and so about the most that suiting the steps can gain."""

LEAST_GAIN = 0.25
"""dB. Places that gain less are not worth leaving those of least power for."""

ASIDE = np.geomspace(0.02, 0.3, 6)[:, None] * np.exp(0.25j * np.pi * np.array([1, 2, 3, 5, 6, 7]))
MOVES = np.append(np.linspace(-0.6, 0.6, 61), ASIDE)
"""The points tried round a relay, along its links and beside them, in their lengths."""

FUTILE_ADDITIONS = 8
"""So many more relays that do not help show that no number will."""


class Ground(Protocol):
    """Where relays can stand: on a map's floor, or on the plane."""

    @property
    def model(self) -> LinkModel: ...

    def least_power(
        self, tree: LinkTree, fixed: Mapping[str, Point], roughly: bool = True
    ) -> Points | None:
        """Place the tree's relays; `fixed` has its bases. None if they do not fit."""

    def standing(self, name: str, points: np.ndarray) -> Candidates:
        """Return those of the points, or of others close to them, where this relay may stand."""


@dataclass(frozen=True)
class _Chain:
    """Some of the relays on their places, with the traffic passing through each of them."""

    tree: LinkTree
    points: Points
    margin: float
    """What every hop may lose before the rate no longer crosses."""


class RateSearch:
    def __init__(self, scenario: Scenario, ground: Ground, bases: Mapping[str, Point]) -> None:
        assert scenario.traffic and scenario.rates
        self._scenario, self._ground, self._bases = scenario, ground, dict(bases)
        self._rate, self._rates = scenario.traffic.rate, scenario.rates
        self._model = ground.model

    def places(self, tree: LinkTree, least_power: Mapping[str, Point]) -> Points:
        """Return places that do better than those of least power, or else those.

        Better is more margin for the rate; or, if no places are found for it, more throughput.
        """
        given = self._bases | dict(least_power)
        stations = Stations(self._scenario, tree.links)
        if not stations.links_all_bases:
            return dict(least_power)
        options = [given]
        for chain in self._promising(tree, given, stations):
            fixed = chain.points
            standing_by = LinkTree(tree.links, frozenset(fixed))
            rest = self._ground.least_power(standing_by, fixed) if standing_by.relays else {}
            if rest is not None and self._is_allowed(tree, fixed | rest, given):
                options.append(fixed | rest)
        merits = [self._merit(stations, points) for points in options]
        merits[0] = (merits[0][0], merits[0][1] + LEAST_GAIN)
        best = options[merits.index(max(merits))]
        return {name: best[name] for name in least_power}

    def relays_needed(
        self, tree: LinkTree, place: Callable[[LinkTree], Points], most: int, spare: float = 0.0
    ) -> int | None:
        """Return the fewest relays, at least 1, that carry the rate with `spare` dB; or None.

        `place` gives a tree's places of least power. Each relay is added to the weakest link.
        """
        if not Stations(self._scenario, tree.links).links_all_bases:
            return None
        names, tree = tree.relays, _through(tree, ())
        unused = [name for name in names if name not in tree.relays]
        best, futile = -math.inf, 0
        while len(tree.relays) <= most and futile < FUTILE_ADDITIONS:
            chain = self._chain(tree, self._bases | (place(tree) if tree.relays else {}))
            best, futile = (chain.margin, 0) if chain.margin > best else (best, futile + 1)
            if spare - WIDEST_STEP <= chain.margin < spare:
                chain = self._suited(chain)
            lengths = _lengths(tree, chain.points)
            if chain.margin >= spare and max(lengths) <= self._model.max_length:
                return max(len(tree.relays), 1)
            weakest = min(tree.links, key=partial(self._model.margin, points=chain.points))
            if chain.margin >= spare:
                weakest, futile = tree.links[int(np.argmax(lengths))], 0
            tree = tree.with_relay(unused.pop(0) if unused else f"added {len(lengths)}", weakest)
        return None

    def _promising(self, tree: LinkTree, given: Points, stations: Stations) -> Iterator[_Chain]:
        """Climb to the best number of carrying relays on each branch, and yield their places."""
        branches = [branch[1:-1] for branch in tree.branches()]
        tried: dict[tuple[int, ...], _Chain | None] = {}

        def margin_with(counts: tuple[int, ...]) -> float:
            if counts not in tried:
                fewer = _through(tree, set().union(*map(_evenly, branches, counts)))
                places: Points | None = {name: given[name] for name in fewer.relays}
                if 0 < len(fewer.relays) < len(tree.relays):
                    places = self._ground.least_power(fewer, self._bases)
                tried[counts] = None if places is None else self._chain(fewer, self._bases | places)
            return chain.margin if (chain := tried[counts]) else -math.inf

        margins = stations.margins(given, self._model.corrections)
        fade = stations.network.spare_margin(margins, self._rate)
        route = stations.network.best_route(margins, fade - 1e-6 if fade > -math.inf else 0.0)
        carrying = {stations.names[hop.b] for hop in route.hops}
        counts = tuple(len(carrying.intersection(branch)) for branch in branches)
        margin_with(tuple(map(len, branches)))
        while (better := max((counts, *_one_off(counts, branches)), key=margin_with)) != counts:
            counts = better
        ranked = sorted(filter(None, tried.values()), key=lambda chain: -chain.margin)
        yield from self._refined([chain for chain in ranked if chain.margin > -math.inf])

    def _refined(self, ranked: list[_Chain]) -> Iterator[_Chain]:
        """Refine the best, and a close second. Try harder for as long as the rate is missed."""
        best = -math.inf
        for rank, chain in enumerate(ranked):
            if rank < 2 and chain.margin + WIDEST_STEP / 2 > best:
                yield (suited := self._suited(chain))
                best = max(best, suited.margin)
        for chain in ranked:
            if best < 0 <= chain.margin + 2 * WIDEST_STEP and chain.tree.relays:
                places = self._ground.least_power(chain.tree, self._bases, roughly=False) or {}
                yield (suited := self._suited(self._chain(chain.tree, chain.points | places)))
                best = max(best, suited.margin)

    def _suited(self, chain: _Chain) -> _Chain:
        """Move the relays a little, and bisect for the fade at which least airtime will do."""
        tree, points = chain.tree, chain.points
        if not tree.relays:
            return chain
        near = {name: Candidates.of_base(points[name]) for name in tree.bases}
        for link in tree.links:
            if link.b not in tree.bases:
                onward = next(each.b for each in tree.links if each.a == link.b)
                span = (points[onward] - points[link.a]) / 2
                near[link.b] = self._ground.standing(link.b, points[link.b] + span * MOVES)
        if not all(len(each.points) for each in near.values()):
            return chain
        powers = {link.b: LinkCosts(self._model, near[link.b], near[link.a]) for link in tree.links}
        low, high = chain.margin, chain.margin + WIDEST_STEP
        while high - low > LEAST_GAIN:
            fade = (low + high) / 2
            if found := self._least_airtime(tree, near, powers, fade):
                chain = max(chain, self._chain(tree, found), key=lambda each: each.margin)
            low, high = (chain.margin, high) if chain.margin >= fade else (chain.margin, fade)
        return chain

    def _least_airtime(
        self,
        tree: LinkTree,
        near: Mapping[str, Candidates],
        powers: Mapping[str, LinkCosts],
        fade: float,
    ) -> Points | None:
        model, points = self._model, dict(self._bases)
        loads = flows({link.b: link.a for link in tree.links}, list(self._bases))
        for part in tree.parts():
            links, costs = [Link(link.a, link.b) for link in part], []
            for link in links:
                loss = fade + model.corrections.offset + model.corrections.link_loss(link.a, link.b)
                demand = self._rate * loads[link.b]
                costs.append(
                    _Airtimes(powers[link.b], self._rates, model.radio.budget - loss, demand)
                )
            names = [links[0].a, *(link.b for link in links)]
            choice = cheapest_choice(
                links, costs, {n: np.zeros(len(near[n].points)) for n in names}
            )
            if choice is None:
                return None
            points |= {name: complex(near[name].points[k]) for name, k in choice.indices.items()}
        return points

    def _chain(self, tree: LinkTree, points: Points) -> _Chain:
        stations = Stations(self._scenario, tree.links)
        airtime = stations.network.as_planned(stations.margins(points, self._model.corrections))
        return _Chain(tree, points, airtime.spare_margin(self._rate))

    def _merit(self, stations: Stations, points: Points) -> tuple[float, float]:
        margins = stations.margins(points, self._model.corrections)
        carried = stations.route(margins).throughput
        if carried < self._rate:
            return round(carried, 6), 0.0
        return self._rate, stations.network.spare_margin(margins, self._rate)

    def _is_allowed(self, tree: LinkTree, points: Points, given: Points) -> bool:
        """Tell whether the places keep each limit that the given ones keep."""

        def room(places: Points) -> np.ndarray:
            gaps = pdist(np.array([xy(places[name]) for name in tree.relays]))
            return np.array(
                [
                    self._model.weakest_margin(tree.links, places),
                    self._model.max_length - max(_lengths(tree, places)),
                    gaps.min(initial=math.inf) - self._model.separation,
                ]
            )

        return bool((room(points) >= np.minimum(room(given), 0)).all())


class _Airtimes(LinkCosts):
    """The share of the air that each link takes. It rises with power, so bounds stay bounds."""

    def __init__(self, powers: LinkCosts, rates: RateModel, budget: float, demand: float) -> None:
        self._powers, self.levels = powers, powers.levels
        self._most_power = 10 ** np.minimum((budget - np.array(rates.margins[::-1])) / 10, 30)
        shares = np.append(demand / np.array(rates.rates[::-1]), np.inf)
        self._shares = np.where(shares <= 1, shares, np.inf).astype(np.float32)
        self.values = self._of(powers.values)

    def tighten(self, rows: np.ndarray, columns: np.ndarray, to: int | None = None) -> None:
        self._powers.tighten(rows, columns, to)
        self.values[rows, columns] = self._of(self._powers.values[rows, columns])

    def _of(self, power: np.ndarray) -> np.ndarray:
        return self._shares[np.searchsorted(self._most_power, power)]


def _through(tree: LinkTree, carrying: Collection[str]) -> LinkTree:
    """Keep the links between bases, and on them only the junctions and these relays."""
    parents = {link.b: link.a for link in tree.links}
    loads = flows(parents, [tree.links[0].a, *(tree.bases - {tree.links[0].a})])
    children = Counter(parents[name] for name in loads)
    links: list[Link] = []
    last_kept: dict[str, str] = {}
    for link in tree.links:
        a = last_kept.get(link.a, link.a)
        if link.b in tree.bases or children[link.b] > 1 or (link.b in carrying and link.b in loads):
            links.append(Link(a, link.b, link.weight))
        else:
            last_kept[link.b] = a
    return LinkTree(tuple(links), tree.bases)


def _evenly(names: Sequence[str], count: int) -> list[str]:
    return [names[(2 * k + 1) * len(names) // (2 * count)] for k in range(count)]


def _one_off(counts: tuple[int, ...], branches: Sequence[Sized]) -> Iterator[tuple[int, ...]]:
    for index, branch in enumerate(branches):
        for count in (counts[index] - 1, counts[index] + 1):
            if 0 <= count <= len(branch):
                yield (*counts[:index], count, *counts[index + 1 :])


def _lengths(tree: LinkTree, points: Points) -> list[float]:
    return [abs(points[link.a] - points[link.b]) for link in tree.links]
