"""Who this relay's neighbours are now, and who has fallen silent."""

import math
from collections.abc import Collection

from relay_coord.agent.positions import Positions
from relay_coord.protocol.messages import START_GRACE
from relay_coord.scenario.graph import healed_neighbours, reachable
from relay_coord.scenario.model import Scenario


class NeighbourTable:
    def __init__(self, scenario: Scenario, name: str, positions: Positions) -> None:
        self._scenario, self._name, self._positions = scenario, name, positions
        self._expected_by: dict[str, float] = {}
        self._far: Collection[str] = ()
        self.dead: frozenset[str] = frozenset()
        self._hops = _hops_from_first_base(scenario)
        self._relink()

    def also_watch(self, names: Collection[str]) -> None:
        """Listen beyond the neighbours, as `optimal` must."""
        self._far = names
        self._relink()

    @property
    def is_off_duty(self) -> bool:
        return self._name in self._scenario.off_duty

    @property
    def served(self) -> Collection[str]:
        """The neighbours whose links carry the bases' traffic."""
        if not (off_duty := self._scenario.off_duty):
            return self.neighbours
        return () if self.is_off_duty else [n for n in self.neighbours if n not in off_duty]

    def follow(self, scenario: Scenario) -> None:
        """Take the links of another roster."""
        if scenario is not self._scenario:
            self._scenario, self._hops = scenario, _hops_from_first_base(scenario)
            self._relink()

    def review(self, now: float) -> None:
        """Take the silent as dead, take back those that returned, and link across the gaps."""
        timeout = self._scenario.dead_after
        grace = timeout if self._expected_by else START_GRACE * timeout
        silent = frozenset(
            name
            for name in self.watched_relays
            if now > self._expected_by.setdefault(name, now + grace)
            and self._positions.is_silent(now, name)
        )
        for name in self.watched_relays:
            if not self._positions.is_silent(now, name):
                self._expected_by[name] = -math.inf
        if silent != self.dead:
            self.dead = silent
            self._relink()

    def unheard(self, now: float) -> list[str]:
        """Return the relays that are neither heard nor yet taken as dead."""
        timeout = self._scenario.dead_after + self._scenario.step_period
        return [name for name in self._living if self._positions.age(now, name) > timeout]

    def known_alive(self, now: float) -> tuple[str, ...]:
        """Return the relays that were heard just now, which the planner may be unable to."""
        recently = self._scenario.dead_after / 3
        return tuple(name for name in self._living if self._positions.age(now, name) <= recently)

    @property
    def hears_nobody(self) -> bool:
        return bool(self.dead) and not self._living

    def _relink(self) -> None:
        scenario = self._scenario
        self.neighbours = healed_neighbours(scenario, self._name, self.dead)
        gaps = reachable(scenario, [self._name], self.dead)
        self.watched = frozenset({*self.neighbours, *gaps, *self._far} - {self._name})
        self.watched_relays = sorted(self.watched & scenario.relay_named.keys())
        self.dead &= self.watched
        self.peers = [name for name in self.neighbours if name in scenario.relay_named]
        self.parent = min(self.neighbours, key=self._hops_of, default=scenario.bases[0].name)
        """The neighbour toward the first base."""
        self._living = [name for name in self.watched_relays if name not in self.dead]
        self._expected_by = {n: by for n, by in self._expected_by.items() if n in self.watched}

    def _hops_of(self, name: str) -> float:
        return self._hops.get(name, math.inf)


def _hops_from_first_base(scenario: Scenario) -> dict[str, int]:
    hops = {scenario.bases[0].name: 0}
    for name in (queue := list(hops)):
        for neighbour in scenario.neighbours[name].keys() - hops.keys():
            hops[neighbour] = hops[name] + 1
            queue.append(neighbour)
    return hops
