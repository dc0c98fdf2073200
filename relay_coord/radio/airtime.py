"""What a route carries when its hops share the air, and which route carries most.

    throughput = the least, over sets of hops that cannot send at once, of 1 / Σ flows/rate

Hops cannot send at once if they share a channel on which their ends hear each other. Nor can they
if one's sender is hidden from the other's, but spoils its frames; these are then sent again.

Stations are the rows of a matrix of margins. Each base but the first exchanges one flow with it.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse.csgraph import dijkstra

from relay_coord.radio.rates import RateModel

NOISE = 4.0
"""dB under the weakest signal that a station hears. Whatever is stronger can spoil a frame."""

RESENT = 1.9
"""The airtime of a hop that has a hidden terminal, over that without. Fitted to benchmarks/ns3."""

Station = TypeVar("Station", int, str)


class Hop(NamedTuple):
    """From `a`, which is nearer to the first base, to `b`."""

    a: int
    b: int
    channel: int
    flows: int


@dataclass(frozen=True)
class Route:
    throughput: float = 0.0
    """The Mbit/s of each flow."""
    hops: tuple[Hop, ...] = ()
    limiting: tuple[Hop, ...] = ()
    """The hops that take turns and together fill the air."""
    hidden: tuple[tuple[Hop, int], ...] = ()
    """Hops, each with a station that its sender cannot hear, and that spoils its frames."""


class Airtime:
    """How some hops share the air.

    With a `fade`, every hop is that many dB weaker, but disturbs the others as before.
    """

    def __init__(self, rates: RateModel, margins: np.ndarray, hops: tuple[Hop, ...]) -> None:
        self.rates, self.hops = rates, hops
        a, b, channels, loads = np.array(hops).T
        self._margins = margins[a, b]
        hears = (margins >= rates.hearing) | np.eye(len(margins), dtype=bool)
        near = hears[a] | hears[b]
        take_turns = (near[:, a] | near[:, b]) & (channels[:, None] == channels)
        # A hop at the best rate shrugs off as much more as it has signal to spare.
        bearable = rates.hearing - NOISE + np.maximum(self._margins - rates.margins[-1], 0)
        is_hidden = ~hears[np.ix_(a, a)] & (margins[np.ix_(b, a)] >= bearable[:, None])
        is_hidden &= channels[:, None] == channels
        self._hidden = tuple((hops[i], hops[j].a) for i, j in np.argwhere(is_hidden).tolist())
        take_turns |= is_hidden | is_hidden.T
        sent = loads * np.where(is_hidden.any(axis=1), RESENT, 1)
        others = [set(np.flatnonzero(row).tolist()) - {hop} for hop, row in enumerate(take_turns)]
        cliques = list(_cliques([], set(range(len(hops))), others))
        self.shares = np.zeros((len(cliques), len(hops)))
        """For each set of hops that take turns, the Mbit that each sends for one Mbit of a flow."""
        for row, clique in zip(self.shares, cliques, strict=True):
            row[clique] = sent[clique]

    def route(self, fade: float = 0.0) -> Route:
        rates = self.rates.rate(self._margins - fade)
        if not rates.all():
            return Route()
        busy = self.shares @ (1 / rates)
        limiting = tuple(self.hops[hop] for hop in np.flatnonzero(self.shares[busy.argmax()]))
        return Route(float(1 / busy.max()), self.hops, limiting, self._hidden)

    def spare_margin(self, rate: float) -> float:
        return _greatest_fade(self.rates, self._margins, self.route, rate)


@dataclass(frozen=True)
class Network:
    """What does not change while the stations move."""

    rates: RateModel
    bases: Sequence[int]
    planned: Mapping[int, int]
    """Each station's neighbour toward the first base, by the scenario's links."""

    def best_route(self, margins: np.ndarray, fade: float = 0.0) -> Route:
        rates = self.rates.rate(margins - fade)
        options = (hops for tree in self._trees(rates) for hops in self._on_channels(tree, rates))
        routes = (Airtime(self.rates, margins, hops).route(fade) for hops in dict.fromkeys(options))
        return max(routes, key=lambda r: (round(r.throughput, 9), -len(r.hops)), default=Route())

    def spare_margin(self, margins: np.ndarray, rate: float) -> float:
        """Return the dB that every hop may lose before no route carries `rate`.

        It is negative if they would have to gain, and -inf if no signal is enough.
        """
        pairs = margins[np.triu_indices(len(margins), 1)]
        return _greatest_fade(self.rates, pairs, partial(self.best_route, margins), rate)

    def as_planned(self, margins: np.ndarray) -> Airtime:
        """Return the airtime of the route that skips no relay. The links must join all bases."""
        return Airtime(self.rates, margins, self._in_turn(self.planned))

    def _trees(self, rates: np.ndarray) -> Iterator[Mapping[int, int]]:
        """Yield the planned tree, and that of least airtime for each slowest rate allowed.

        Least airtime is best while all hops take turns. Where some send at once, faster hops pay.
        """
        loads = flows(self.planned, self.bases)
        if loads and all(rates[self.planned[b], b] for b in loads):
            yield self.planned
        slowest = 0.0
        while True:
            airtimes = np.divide(1, rates, out=np.zeros_like(rates), where=rates > slowest)
            parents = dijkstra(airtimes, indices=self.bases[0], return_predecessors=True)[1]
            tree = {child: parent for child, parent in enumerate(parents.tolist()) if parent >= 0}
            if not (loads := flows(tree, self.bases)):
                return
            yield tree
            slowest = min(rates[tree[b], b] for b in loads)

    def _on_channels(self, tree: Mapping[int, int], rates: np.ndarray) -> Iterator[tuple[Hop, ...]]:
        """A station has one radio toward the first base, and one for all its hops outward."""
        hops = self._in_turn(tree)
        yield hops
        if self.rates.channels > 1:
            sending: dict[int, float] = {}
            for hop in hops:
                sending[hop.a] = sending.get(hop.a, 0.0) + hop.flows / rates[hop.a, hop.b]
            busy, chosen = dict.fromkeys(range(1, self.rates.channels + 1), 0.0), {}
            for station in sorted(sending, key=sending.__getitem__, reverse=True):
                chosen[station] = min(busy, key=busy.__getitem__)
                busy[chosen[station]] += sending[station]
            yield tuple(hop._replace(channel=chosen[hop.a]) for hop in hops)

    def _in_turn(self, tree: Mapping[int, int]) -> tuple[Hop, ...]:
        """Deal the channels in turn, which keeps the hops of one channel far apart."""
        count, dealt = self.rates.channels, 0
        inward: dict[int, int] = {}
        outward: dict[int, int] = {}
        hops = []
        for b, load in flows(tree, self.bases).items():
            a = tree[b]
            if a not in outward:
                dealt += 2 if dealt % count + 1 == inward.get(a) else 1
                outward[a] = (dealt - 1) % count + 1
            inward[b] = outward[a]
            hops.append(Hop(a, b, outward[a], load))
        return tuple(hops)


def flows(parents: Mapping[Station, Station], bases: Sequence[Station]) -> dict[Station, int]:
    """Count the flows between each station and its parent, outward; none if a base is cut off."""
    counts: Counter[Station] = Counter()
    for station in bases[1:]:
        way = []
        while station != bases[0]:
            if station not in parents:
                return {}
            way.append(station)
            station = parents[station]
        counts.update(reversed(way))
    return dict(counts)


def _greatest_fade(
    rates: RateModel, margins: np.ndarray, route: Callable[[float], Route], rate: float
) -> float:
    """Bisect among the fades at which a hop with one of these margins changes its rate."""
    fades = np.unique(margins[:, None] - np.array(rates.margins)) - 1e-9
    met = bisect_left(fades.tolist(), True, key=lambda fade: route(fade).throughput < rate)
    return round(float(fades[met - 1]), 6) + 0.0 if met else -math.inf


def _cliques(held: list[int], free: set[int], others: list[set[int]]) -> Iterator[list[int]]:
    """Yield cliques among which are all the maximal ones: Bron and Kerbosch, with a pivot."""
    if not free:
        yield held
        return
    pivot = max(free, key=lambda hop: len(free & others[hop]))
    for hop in sorted(free - others[pivot]):
        yield from _cliques([*held, hop], free & others[hop], others)
        free = free - {hop}
