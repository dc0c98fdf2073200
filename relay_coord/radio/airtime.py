"""What a route carries when its hops share the air, and which route carries most.

    throughput = the least, over sets of hops that cannot send at once, of 1 / Σ flows/rate

Stations are the rows of a matrix of margins. Each base but the first exchanges one flow with it.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from relay_coord.radio.rates import RateModel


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


@dataclass(frozen=True)
class Network:
    """What does not change while the stations move."""

    rates: RateModel
    bases: Sequence[int]
    parents: Mapping[int, int]
    """The planned tree: each station's neighbour toward the first base, parents first."""

    @cached_property
    def uplinks(self) -> dict[int, int]:
        """The channel, from 1, of each station's planned link to its parent.

        A station has one radio for its parent and one for its children. Channels are dealt in
        turn, so they depend on no position and hold while the fleet moves.
        """
        count, dealt = self.rates.channels, 0
        uplinks: dict[int, int] = {}
        downlinks: dict[int, int] = {}
        for child, parent in self.parents.items():
            if parent not in downlinks:
                dealt += 2 if dealt % count + 1 == uplinks.get(parent) else 1
                downlinks[parent] = (dealt - 1) % count + 1
            uplinks[child] = downlinks[parent]
        return uplinks

    def best_route(self, margins: np.ndarray, fade: float = 0.0) -> Route:
        """With `fade`, every hop is that many dB weaker, but disturbs the others as before."""
        rates = self.rates.rate(margins - fade)
        hears = margins >= self.rates.hearing
        np.fill_diagonal(hears, True)
        routes = (_shared(hops, rates, hears) for hops in dict.fromkeys(self._trees(rates)))
        return max(routes, key=lambda route: round(route.throughput, 9), default=Route())

    def spare_margin(self, margins: np.ndarray, rate: float) -> float | None:
        """Return the dB that every hop may lose before `rate` no longer crosses.

        It is negative if they would have to gain, and None if no signal is enough.
        """
        between = margins[~np.eye(len(margins), dtype=bool)]
        fades = np.unique(between[:, None] - np.array(self.rates.margins)) - 1e-9
        low, high = -1, len(fades)
        while high - low > 1:  # the throughput changes only at these fades
            middle = (low + high) // 2
            is_met = self.best_route(margins, fades[middle]).throughput >= rate
            low, high = (middle, high) if is_met else (low, middle)
        return round(float(fades[low]), 6) + 0.0 if low >= 0 else None

    def _trees(self, rates: np.ndarray) -> Iterator[tuple[Hop, ...]]:
        """Yield the planned tree, and that of least airtime for each slowest rate allowed.

        Least airtime is best while all hops take turns. Where some send at once, faster hops pay.
        """
        planned = flows(self.parents, self.bases)
        if planned and all(rates[self.parents[b], b] for b in planned):
            yield tuple(Hop(self.parents[b], b, self.uplinks[b], planned[b]) for b in planned)
        usable, slowest = rates * self._share_a_channel(len(rates)), 0.0
        while True:
            airtimes = np.divide(1, usable, out=np.zeros_like(usable), where=usable > slowest)
            parents = dijkstra(airtimes, indices=self.bases[0], return_predecessors=True)[1]
            tree = {child: parent for child, parent in enumerate(parents.tolist()) if parent >= 0}
            if not (loads := flows(tree, self.bases)):
                return
            yield self._on_channels(tree, loads, rates)
            slowest = min(rates[tree[b], b] for b in loads)

    def _on_channels(
        self, tree: Mapping[int, int], loads: Mapping[int, int], rates: np.ndarray
    ) -> tuple[Hop, ...]:
        """Give each hop the least busy of the channels that its ends share."""
        hops, busy = [], dict.fromkeys(range(1, self.rates.channels + 1), 0.0)
        for b, load in loads.items():
            shared = sorted(self._radios[tree[b]] & self._radios[b]) if len(busy) > 1 else [1]
            channel = min(shared, key=busy.__getitem__)
            busy[channel] += load / rates[tree[b], b]
            hops.append(Hop(tree[b], b, channel, load))
        return tuple(hops)

    @cached_property
    def _radios(self) -> dict[int, set[int]]:
        radios: dict[int, set[int]] = {}
        for child, parent in self.parents.items():
            for station in (child, parent):
                radios.setdefault(station, set()).add(self.uplinks[child])
        return radios

    def _share_a_channel(self, count: int) -> np.ndarray | bool:
        if self.rates.channels == 1:
            return True
        tuned = np.zeros((count, self.rates.channels + 1))
        for station, channels in self._radios.items():
            tuned[station, list(channels)] = 1
        return tuned @ tuned.T > 0


def flows(parents: Mapping[int, int], bases: Sequence[int]) -> dict[int, int]:
    """Count the flows between each station and its parent, outward; none if a base is cut off."""
    counts: Counter[int] = Counter()
    for station in bases[1:]:
        way = []
        while station != bases[0]:
            if station not in parents:
                return {}
            way.append(station)
            station = parents[station]
        counts.update(reversed(way))
    return dict(counts)


def _shared(hops: tuple[Hop, ...], rates: np.ndarray, hears: np.ndarray) -> Route:
    a, b, channels, loads = np.array(hops).T
    airtimes = loads / rates[a, b]
    near = hears[a] | hears[b]
    take_turns = (near[:, a] | near[:, b]) & (channels[:, None] == channels)
    others = [set(np.flatnonzero(row).tolist()) - {hop} for hop, row in enumerate(take_turns)]
    busiest = max(_cliques([], set(range(len(hops))), others), key=lambda c: airtimes[c].sum())
    return Route(float(1 / airtimes[busiest].sum()), hops, tuple(hops[k] for k in sorted(busiest)))


def _cliques(held: list[int], free: set[int], others: list[set[int]]) -> Iterator[list[int]]:
    """Yield cliques among which are all the maximal ones: Bron and Kerbosch, with a pivot."""
    if not free:
        yield held
        return
    pivot = max(free, key=lambda hop: len(free & others[hop]))
    for hop in sorted(free - others[pivot]):
        yield from _cliques([*held, hop], free & others[hop], others)
        free = free - {hop}
