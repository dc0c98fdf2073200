"""The Mbit/s that a scenario's fleet carries between its bases, from where everybody stands."""

import math
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

import numpy as np

from relay_coord.geometry import Point
from relay_coord.radio.airtime import Network, Route, flows
from relay_coord.radio.corrections import Corrections
from relay_coord.scenario.graph import serving
from relay_coord.scenario.model import Link, Scenario
from relay_coord.scenario.traffic import MOST_RELAYS


def has_throughput(scenario: Scenario) -> bool:
    return bool(scenario.rates) and len(scenario.bases) > 1 and len(scenario.relays) <= MOST_RELAYS


def throughput(scenario: Scenario, positions: Mapping[str, Point]) -> float | None:
    """Return the Mbit/s between the first base and each other one, over the best route.

    A relay that `positions` leaves out is dead, and a base that it leaves out is at its start.
    The result is 0 if a base is cut off, and None unless the scenario `has_throughput`.
    """
    if not has_throughput(scenario):
        return None
    stations = Stations.living(scenario, scenario.relay_named.keys() - positions.keys())
    return stations.route(stations.margins(positions)).throughput


def margin_for_rate(scenario: Scenario, relays: int) -> float | None:
    """Return the margin that is enough on every hop for `traffic.rate` to cross so many relays.

    It takes each hop to wait for all others on its channel, and to carry every flow, so only
    hidden terminals can make it too little. It is 0 without `traffic`, and None if none is enough.
    """
    if not (scenario.traffic and scenario.rates):
        return 0.0
    turns = math.ceil((relays + 1) / scenario.rates.channels) * (len(scenario.bases) - 1)
    return scenario.rates.margin_for(scenario.traffic.rate * turns)


class Stations:
    """The radios that some links join, numbered for the airtime model: the bases come first."""

    def __init__(self, scenario: Scenario, links: Iterable[Link]) -> None:
        assert scenario.rates
        self.scenario = scenario
        neighbours: dict[str, list[str]] = {base.name: [] for base in scenario.bases}
        for link in links:
            neighbours.setdefault(link.a, []).append(link.b)
            neighbours.setdefault(link.b, []).append(link.a)
        self.names = list(neighbours)
        self.index = {name: row for row, name in enumerate(self.names)}
        bases = range(len(scenario.bases))
        parents, seen = {}, set()
        for base in bases:
            queue = [] if base in seen else [base]
            seen.add(base)
            for row in queue:
                for child in map(self.index.__getitem__, neighbours[self.names[row]]):
                    if child not in seen:
                        seen.add(child)
                        parents[child] = row
                        queue.append(child)
        self.network = Network(scenario.rates, bases, parents)

    @classmethod
    def living(cls, scenario: Scenario, dead: Collection[str] = ()) -> "Stations":
        return cls(scenario, serving(scenario, dead).links)

    @property
    def links_all_bases(self) -> bool:
        return bool(flows(self.network.planned, self.network.bases))

    @cached_property
    def _pairs(self) -> tuple[np.ndarray, ...]:
        return np.triu_indices(len(self.names), 1)

    def margins(
        self, positions: Mapping[str, Point], measured: Corrections | None = None
    ) -> np.ndarray:
        """Return the margin between each two stations."""
        scenario, (a, b) = self.scenario, self._pairs
        assert scenario.radio
        known = {**scenario.starts, **positions}
        points = np.array([known[name] for name in self.names], complex)
        margins = np.zeros((len(points), len(points)))
        margins[a, b] = scenario.radio.margin(points[a], points[b], scenario.map)
        if measured:
            margins[a, b] -= measured.offset + measured.local_loss(points[a], points[b])
            for ends, decibels in measured.links:
                if ends <= self.index.keys():
                    margins[tuple(sorted(map(self.index.__getitem__, ends)))] -= decibels
        return margins + margins.T

    def route(self, margins: np.ndarray) -> Route:
        return self.network.best_route(margins)
