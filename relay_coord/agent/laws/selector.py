"""Which law a relay follows: the planned one while that fits the fleet, else EAP III."""

from typing import Any

from relay_coord.agent.laws.factory import planned_law
from relay_coord.agent.laws.law import Law
from relay_coord.agent.neighbour_table import NeighbourTable
from relay_coord.geometry import Point, is_sane
from relay_coord.protocol.errors import BadMessage
from relay_coord.protocol.gains import Gains, eap3_gains
from relay_coord.protocol.messages import NO_PLAN, NOT_STARTED, Beacon, RelayPlan
from relay_coord.protocol.policies import hears_every_relay
from relay_coord.scenario.model import Scenario


class LawSelector:
    """Gains of different policies rest in different places, so a fleet changes over as one.

    A relay whose gains no longer fit says so in its beacon, and its neighbours pass that on as a
    count of hops. Once the cause is gone, the count climbs to the fleet's size and the plan is
    back.
    """

    def __init__(
        self, scenario: Scenario, name: str, neighbour_table: NeighbourTable, lockstep: bool = False
    ) -> None:
        self._lockstep = lockstep
        self._scenario, self._name, self._neighbour_table = scenario, name, neighbour_table
        self._relay_plan: RelayPlan | None = None
        self._planned: Law[Any] | None = None
        self._other_plan_since: float | None = None
        self.beacons: dict[str, Beacon] = {}
        self.plan = NOT_STARTED
        self.hops_to_off_plan = len(scenario.relays)
        self.law: Law[Any] | None = None

    @property
    def follows_plan(self) -> bool:
        return self.law is not None and self.law is self._planned

    @property
    def policy(self) -> str:
        return self._relay_plan.policy if self._relay_plan and self.follows_plan else "eap3"

    @property
    def fault(self) -> str:
        """Why the planned law cannot run, if it cannot. The relay then stands, on any law."""
        if self._relay_plan and self._planned and (fault := self._planned.fault()):
            return f"policy {self._relay_plan.policy} {fault}"
        return ""

    def fault_of(self, move: Point) -> str:
        """Return why a move that the law has just returned must not be made, if it must not."""
        return self.fault if is_sane(move) else f"policy {self.policy}: its move is not finite"

    def adopt(self, relay_plan: RelayPlan) -> None:
        """Take a plan into use from the next step."""
        gains = relay_plan.gains
        if relay_plan.relay != self._name or gains.weights.keys() - self._scenario.starts.keys():
            raise BadMessage("foreign")
        if self._name in gains.weights or relay_plan.plan <= NO_PLAN:
            raise BadMessage("malformed")
        if not gains.fits_peers(self._peers(gains)):
            raise BadMessage("malformed")
        if not self._relay_plan or (relay_plan.plan, gains) != (
            self._relay_plan.plan,
            self._relay_plan.gains,
        ):
            self._relay_plan, self._planned = (
                relay_plan,
                planned_law(relay_plan, self._peers(gains), self._lockstep),
            )
            self._neighbour_table.also_watch(
                gains.weights if hears_every_relay(relay_plan.policy) else ()
            )

    def review(self, now: float, has_gap: bool) -> None:
        """A gap is closed on EAP III, which spaces the relays evenly. EAP I and II do not."""
        fleet_size = len(self._scenario.relays)
        self.plan = self._relay_plan.plan if self._relay_plan else self.plan
        beacons = [
            self.beacons[peer] for peer in self._neighbour_table.peers if peer in self.beacons
        ]
        if self._peer_has_other_plan(now, beacons) or has_gap or not self._relay_plan_fits():
            self.plan = self.plan or NO_PLAN
            self.hops_to_off_plan = 0
        else:
            hops = [beacon.hops_to_off_plan + 1 for beacon in beacons if beacon.plan == self.plan]
            self.hops_to_off_plan = min([fleet_size, *hops])
        if self.plan == NOT_STARTED or self.hops_to_off_plan == fleet_size:
            self.law = self._planned
        else:
            cost, relay = self._scenario.cost, self._scenario.relay_named[self._name]
            links = self._neighbour_table.neighbours
            gains = eap3_gains(links, cost.kappa_c, relay.kappa_m, cost.alpha)
            self.law = Law(gains, self._name, self._peers(gains))

    def _peer_has_other_plan(self, now: float, beacons: list[Beacon]) -> bool:
        """Tell whether a peer has long been under way on another plan, so no planner is coming."""
        if all(beacon.plan in (self.plan, NOT_STARTED) for beacon in beacons):
            self._other_plan_since = None
            return False
        if self._other_plan_since is None:
            self._other_plan_since = now
        return now - self._other_plan_since > self._scenario.dead_after

    def _relay_plan_fits(self) -> bool:
        if not self._relay_plan:
            return self.plan == NOT_STARTED
        named, neighbours = (
            self._relay_plan.gains.weights.keys(),
            self._neighbour_table.neighbours.keys(),
        )
        if hears_every_relay(self._relay_plan.policy):
            return neighbours <= named and named.isdisjoint(self._neighbour_table.dead)
        return named == neighbours

    def _peers(self, gains: Gains) -> tuple[str, ...]:
        return tuple(name for name in gains.weights if name in self._scenario.relay_named)
