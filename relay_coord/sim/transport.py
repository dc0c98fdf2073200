"""Who hears what in a simulated fleet: its topics, carried by the mesh and the faulty channel."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import partial

from relay_coord.agent.agent import PLANNER
from relay_coord.agent.controller import Controller
from relay_coord.geometry import Point
from relay_coord.planning.supervisor import Supervisor
from relay_coord.protocol.messages import (
    NOT_STARTED,
    Beacon,
    Estimate,
    Message,
    Position,
    RelayPlan,
)
from relay_coord.protocol.wire import encode_beacon, estimate_bytes, pose_bytes
from relay_coord.scenario.model import Scenario
from relay_coord.sim.latched import Latched
from relay_coord.sim.mesh import Mesh
from relay_coord.sim.network import Network

FOR_OBSTACLES = (Position,)
"""What a relay hears of a robot that it only keeps clear of."""


class Transport:
    """Every message crosses the mesh, if there is one. Those between relays cross `network` too.

    The planner uses the first base's radio.
    """

    def __init__(
        self,
        scenario: Scenario,
        relays: Mapping[str, Controller],
        network: Network,
        mesh: Mesh | None,
    ) -> None:
        self._scenario, self._relays, self._network, self._mesh = scenario, relays, network, mesh
        self.planner: Supervisor | None = None
        self.messages = self.bytes = 0
        """The policy's traffic in this step: positions and estimates, to neighbours."""
        self.bytes_sent: Counter[str] = Counter()
        """By relay, since the start: every message, once for each listener, without headers."""
        self._planner_radio = scenario.bases[0].name
        self._listeners: dict[str, list[str]] = defaultdict(list)
        self._plans: dict[str, Latched[RelayPlan]] = {}
        self._beacons: dict[str, Latched[Beacon]] = {}

    def forget(self, name: str) -> None:
        """A relay or the PLANNER has ended: what it latched and what it had received are gone."""
        self._beacons.pop(name, None)
        if name == PLANNER:
            self._plans = {}
        elif name in self._plans:
            self._plans[name].received_by.clear()
        for beacon in self._beacons.values():
            beacon.received_by.discard(name)

    def introduce(self, now: float) -> None:
        """Let each relay hear once, without loss, from those that it has a route to."""
        scenario = self._scenario
        beacon = Beacon(scenario.fingerprint, NOT_STARTED, 0, 0, len(scenario.relays), True)
        self.begin_step(now)
        for sender in scenario.relay_named:
            for name in self._listeners[sender]:
                if not self._mesh or self._mesh.has_route(sender, name):
                    for message in (Position(scenario.starts[sender], now), beacon):
                        self._relays[name].agent.hear(now, sender, message)

    def begin_step(self, now: float) -> None:
        self.messages = self.bytes = 0
        for relay_plan in self.planner.review(now) if self.planner else ():
            self._plans[relay_plan.relay] = Latched(relay_plan)
        for name in self._relays:
            self.offer_plan(now, name)
        self._listeners = defaultdict(list)
        for name, relay in self._relays.items():
            for sender in relay.agent.neighbour_table.watched | relay.obstacle_robots:
                self._listeners[sender].append(name)
        # Without a mesh a beacon is sent once, so that seeded runs stay as they were released.
        for sender in self._beacons if self._mesh else ():
            self._offer_beacon(now, sender)

    def offer_plan(self, now: float, name: str) -> None:
        if name in self._plans:
            self._plans[name].offer([name], partial(self._send_plan, now))

    def publish_base(self, now: float, base: str, point: Point) -> None:
        for name in self._listeners[base]:
            if self._carries(base, name):
                self._relays[name].agent.hear(now, base, Position(point, now))

    def publish(self, now: float, sender: str, message: Message) -> None:
        if isinstance(message, Beacon):
            self._beacons[sender] = Latched(message)
            self._offer_beacon(now, sender)
            return
        size = self._size(message)
        for name in self._listeners[sender]:
            is_watched = self._watches(name, sender)
            if is_watched or isinstance(message, FOR_OBSTACLES):
                self._send(now, sender, name, message)
            if is_watched and isinstance(message, Position | Estimate):
                self.messages += 1
                self.bytes += size

    def _offer_beacon(self, now: float, sender: str) -> None:
        subscribers = [name for name in self._listeners[sender] if self._watches(name, sender)]
        subscribers += [PLANNER] if self.planner else []
        self._beacons[sender].offer(subscribers, partial(self._send, now, sender))

    def _send(self, now: float, sender: str, receiver: str, message: Message) -> bool:
        """Return whether a relay's message will arrive."""
        radio = self._planner_radio if receiver == PLANNER else receiver
        if self._mesh and not self._mesh.has_route(sender, radio):
            return False
        self.bytes_sent[sender] += self._size(message)
        if not self._carries(sender, radio):
            return False
        if receiver != PLANNER:
            return self._network.send(now, sender, receiver, message)
        assert self.planner and isinstance(message, Beacon)
        self.planner.hear(now, sender, message)
        return True

    def _send_plan(self, now: float, name: str, relay_plan: RelayPlan) -> bool:
        if arrives := self._carries(self._planner_radio, name):
            self._relays[name].agent.hear(now, PLANNER, relay_plan)
        return arrives

    def _carries(self, sender: str, receiver: str) -> bool:
        return not self._mesh or self._mesh.delivers(sender, receiver)

    def _watches(self, name: str, sender: str) -> bool:
        return sender in self._relays[name].agent.neighbour_table.watched

    def _size(self, message: Message) -> int:
        if isinstance(message, Position):
            return pose_bytes(self._scenario.frame)
        if isinstance(message, Estimate):
            return estimate_bytes(len(message.values))
        return 20 + 8 * len(encode_beacon(message))
