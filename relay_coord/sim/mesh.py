"""A mesh of radios of limited range: which links are up, the routes, and what gets through."""

import random
from collections.abc import Collection, Iterable, Mapping
from itertools import pairwise

import numpy as np

from relay_coord.geometry import Point
from relay_coord.radio.packet_loss import mean_packet_loss, packet_loss
from relay_coord.scenario.model import Scenario
from relay_coord.sim.extra_loss import ExtraLoss

HOP_COST = 1e-3
"""A route takes one more hop only to avoid this much loss."""


class Mesh:
    """A link is up while its true margin is at least zero. Every live radio forwards.

    A message takes the route that is likeliest to deliver it, and routes change without delay.
    Each link fades anew at every `update`, by the same amount in both directions.
    """

    def __init__(self, scenario: Scenario, seed: int, extra_loss: Iterable[ExtraLoss] = ()) -> None:
        assert scenario.radio, "a mesh needs a scenario with a radio"
        self._radio = scenario.radio
        self._map = scenario.map
        self.extra_loss = list(extra_loss)
        """May be changed between updates."""
        self.names = list(scenario.starts)
        self._index = {name: index for index, name in enumerate(self.names)}
        self._random = random.Random(f"mesh {seed}")
        self._points = np.full(len(self.names), np.nan, complex)
        self._modelled = np.zeros((len(self.names), len(self.names)))
        self.margins = self._modelled.copy()
        """The true margins before fading, in the order of `names`; -inf for a dead radio."""
        self._previous: list[list[int]] | None = None
        self._hop_losses: dict[tuple[int, int], float] = {}
        self._route_chances: dict[tuple[str, str], float] = {}
        self.update(scenario.starts)

    def update(self, positions: Mapping[str, Point], dead: Collection[str] = ()) -> None:
        self._move(np.array([positions[name] for name in self.names], complex))
        margins = self._modelled.copy()
        for loss in self.extra_loss:
            margins -= loss.matrix(self.names, self._points)
        for name in dead:
            margins[self._index[name]] = margins[:, self._index[name]] = -np.inf
        if not np.array_equal(margins, self.margins):
            self.margins, self._previous = margins, None
        self._hop_losses, self._route_chances = {}, {}

    def margin(self, a: str, b: str) -> float:
        return float(self.margins[self._index[a], self._index[b]])

    def route(self, sender: str, receiver: str) -> list[str]:
        """Return the radios that a message passes, both ends included; none if it cannot."""
        return [self.names[index] for index in self._route(sender, receiver)]

    def has_route(self, sender: str, receiver: str) -> bool:
        return self._chance(sender, receiver) > 0

    def delivers(self, sender: str, receiver: str) -> bool:
        """Draw whether one message gets through."""
        return self._random.random() < self._chance(sender, receiver)

    def readings(self, name: str, noise: float) -> dict[str, float]:
        """Return the dBm with which a radio hears each of those that it has a link to."""
        margins = zip(self.names, self.margins[self._index[name]].tolist(), strict=True)
        return {
            other: self._random.gauss(self._radio.sensitivity + margin, noise)
            for other, margin in margins
            if margin >= 0 and other != name
        }

    def _move(self, points: np.ndarray) -> None:
        """Model again the links of the radios that have moved."""
        moved = points != self._points
        if moved.any():
            a, b = np.nonzero(np.triu(moved | moved[:, None], 1))
            margins = self._radio.margin(points[a], points[b], self._map)
            self._modelled[a, b] = self._modelled[b, a] = margins
            self._points = points

    def _chance(self, sender: str, receiver: str) -> float:
        chance = self._route_chances.get((sender, receiver))
        if chance is None:
            route = self._route(sender, receiver)
            chance = float(bool(route))
            for a, b in pairwise(route):
                chance *= 1 - self._hop_loss(min(a, b), max(a, b))
            self._route_chances[sender, receiver] = chance
        return chance

    def _hop_loss(self, a: int, b: int) -> float:
        if (a, b) not in self._hop_losses:
            faded = self._random.gauss(self.margins[a, b], self._radio.fading)
            self._hop_losses[a, b] = float(packet_loss(faded))
        return self._hop_losses[a, b]

    def _route(self, sender: str, receiver: str) -> list[int]:
        if self._previous is None:
            self._previous = self._find_routes()
        first, route = self._index[sender], [self._index[receiver]]
        while route[-1] != first:
            route.append(self._previous[first][route[-1]])
            if route[-1] < 0:
                return []
        return route[::-1]

    def _find_routes(self) -> list[list[int]]:
        """Return, for each sender and receiver, the last radio before the receiver."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        is_up = self.margins >= 0
        costs = HOP_COST - np.log1p(-mean_packet_loss(self.margins[is_up], self._radio.fading))
        offsets = np.concatenate(([0], np.cumsum(is_up.sum(1))))
        links = csr_matrix((costs, np.nonzero(is_up)[1], offsets), shape=is_up.shape)
        return dijkstra(links, return_predecessors=True)[1].tolist()
