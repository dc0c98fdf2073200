"""Who this relay's neighbours are now, where they are, and who has fallen silent."""

import math
from collections.abc import Collection

from relay_coord.protocol.messages import POSITION_CYCLE, START_GRACE, Position
from relay_coord.scenario.graph import healed_neighbours, reachable
from relay_coord.scenario.model import Scenario


class Positions:
    """The latest word of each relay and base, and when it came."""

    def __init__(self, scenario: Scenario) -> None:
        self.latest = dict(scenario.starts)
        self.heard_at: dict[str, float] = {}
        self._last: dict[str, Position] = {}
        self._memory = scenario.dead_after

    def hear(self, now: float, sender: str, position: Position) -> None:
        # A stamp a little behind is a repeat or was overtaken. Far behind, a clock was reset.
        last = self._last.get(sender)
        if last and position.stamp and 0 <= last.stamp - position.stamp < self._memory:
            return
        self.latest[sender] = position.point
        self.heard_at[sender] = now
        self._last[sender] = position

    def age(self, now: float, name: str) -> float:
        return now - self.heard_at.get(name, -math.inf)

    def lag(self, step: int, names: Collection[str]) -> int:
        """Return how many steps old the oldest of these positions is."""
        lags = [
            (step - self._last[name].step) % POSITION_CYCLE
            if name in self._last
            else POSITION_CYCLE
            for name in names
        ]
        return max(lags, default=0)


class NeighbourTable:
    def __init__(self, scenario: Scenario, name: str, positions: Positions) -> None:
        self._scenario, self._name, self._positions = scenario, name, positions
        self._expected_by: dict[str, float] = {}
        self._far: Collection[str] = ()
        self.dead: frozenset[str] = frozenset()
        self._relink()

    def also_watch(self, names: Collection[str]) -> None:
        """Listen beyond the neighbours, as `optimal` must."""
        self._far = names
        self._relink()

    def review(self, now: float) -> None:
        """Give up on the silent, take back those who returned, and link across the gaps."""
        timeout = self._scenario.dead_after
        grace = timeout if self._expected_by else START_GRACE * timeout
        silent = frozenset(
            name
            for name in self.watched_relays
            if now > self._expected_by.setdefault(name, now + grace)
            and self._positions.age(now, name) > timeout
        )
        for name in self.watched_relays:
            if self._positions.age(now, name) <= timeout:
                self._expected_by[name] = -math.inf
        if silent != self.dead:
            self.dead = silent
            self._relink()

    def unheard(self, now: float) -> list[str]:
        """Return the relays that are neither heard nor yet given up on."""
        timeout = self._scenario.dead_after + self._scenario.step_period
        return [name for name in self._living if self._positions.age(now, name) > timeout]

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
        self._living = [name for name in self.watched_relays if name not in self.dead]
        self._expected_by = {n: by for n, by in self._expected_by.items() if n in self.watched}
