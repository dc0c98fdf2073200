"""Which relays the planner takes for dead, and where it believes that each relay is."""

import math

from relay_coord.geometry import Point
from relay_coord.protocol.messages import START_GRACE, Beacon
from relay_coord.scenario.model import Scenario


class Liveness:
    """A relay is alive while the planner hears it, or hears a relay that does."""

    def __init__(self, scenario: Scenario, relays_can_die: bool) -> None:
        self._relays = scenario.relay_named
        self._timeout = scenario.dead_after if relays_can_die else math.inf
        self._silent_at: dict[str, float] = {}
        self._beacons: dict[str, Beacon] = {}

    def hear(self, now: float, relay: str, beacon: Beacon) -> None:
        if not beacon.located:
            return
        if not self._silent_at:
            self._silent_at = dict.fromkeys(self._relays, now + START_GRACE * self._timeout)
        self._silent_at[relay] = now + self._timeout
        self._beacons[relay] = beacon

    def fresh_beacons(self, now: float) -> dict[str, Beacon]:
        return {name: last for name, last in self._beacons.items() if now <= self._silent_at[name]}

    def dead(self, now: float) -> tuple[str, ...]:
        silent = {name for name, time in self._silent_at.items() if now > time}
        for beacon in self.fresh_beacons(now).values() if silent else ():
            silent.difference_update(beacon.hears)
        return tuple(sorted(silent))

    def positions(self, now: float) -> dict[str, Point]:
        """Neighbours hear a relay more often than the planner, so they know best where it died."""
        known = {name: b.position for name, b in self._beacons.items() if b.position is not None}
        latest: dict[str, float] = {}
        for beacon in self.fresh_beacons(now).values():
            for name, last in beacon.dead.items():
                is_silent = now > self._silent_at.get(name, math.inf)
                if is_silent and last.stamp > latest.get(name, -math.inf):
                    known[name], latest[name] = last.point, last.stamp
        return known
