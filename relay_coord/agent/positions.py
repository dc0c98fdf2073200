"""Where each relay and base was last known to be."""

import math
from collections.abc import Collection

from relay_coord.protocol.messages import POSITION_CYCLE, Position
from relay_coord.scenario.model import Scenario


class Positions:
    def __init__(self, scenario: Scenario) -> None:
        self.latest = dict(scenario.starts)
        self.last_heard: dict[str, Position] = {}
        """Each one's own last message."""
        self._heard_at: dict[str, float] = {}
        self._dead_after = scenario.dead_after

    def hear(self, now: float, sender: str, position: Position) -> None:
        # A stamp a little behind is a repeat or was overtaken. Far behind, a clock was reset.
        last = self.last_heard.get(sender)
        if last and position.stamp and 0 <= last.stamp - position.stamp < self._dead_after:
            return
        self.latest[sender] = position.point
        self._heard_at[sender] = now
        self.last_heard[sender] = position

    def age(self, now: float, name: str) -> float:
        return now - self._heard_at.get(name, -math.inf)

    def is_silent(self, now: float, name: str) -> bool:
        return self.age(now, name) > self._dead_after

    def lag(self, step: int, names: Collection[str]) -> int:
        """Return how many steps old the oldest of these positions is."""
        oldest = 0
        for name in names:
            if name not in self.last_heard:
                return POSITION_CYCLE
            if (lag := (step - self.last_heard[name].step) % POSITION_CYCLE) > oldest:
                oldest = lag
        return oldest
