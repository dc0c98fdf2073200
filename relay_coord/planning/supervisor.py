"""The planner's watch over a running fleet: it plans again when relays die or return."""

import math

from relay_coord.planning.planner import Plan
from relay_coord.protocol.messages import START_GRACE, Beacon, RelayPlan
from relay_coord.protocol.stop import StopSwitch


class Supervisor:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.stop = StopSwitch()
        self.mismatched: set[str] = set()
        """The relays that run another scenario."""
        self._dead_at: dict[str, float] = {}
        self._issued: tuple[Plan, int] | None = None

    def hear(self, now: float, relay: str, beacon: Beacon) -> None:
        scenario = self.plan.scenario
        if beacon.scenario != scenario.fingerprint:
            self.mismatched.add(relay)
            return
        self.mismatched.discard(relay)
        self.stop.merge(beacon.stop_count)
        if beacon.located:
            if not self._dead_at:
                grace = START_GRACE * scenario.dead_after
                self._dead_at = dict.fromkeys(scenario.relay_named, now + grace)
            self._dead_at[relay] = now + scenario.dead_after

    def review(self, now: float) -> list[RelayPlan]:
        """Return the shares to hand out: all of them if anything has changed, else none."""
        relays = self.plan.scenario.relay_named
        dead = sorted(name for name in relays if now > self._dead_at.get(name, math.inf))
        # If nobody can be heard, it is the planner that has been cut off.
        if dead != list(self.plan.dead) and len(dead) < len(relays):
            self.plan = self.plan.without(dead)
        if self._issued == (self.plan, self.stop.count):
            return []
        self._issued = (self.plan, self.stop.count)
        return self.plan.relay_plans(self.stop.count)
