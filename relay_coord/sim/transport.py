"""Who hears what in a simulated fleet: its topics, carried by the mesh and the faulty channel."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Any

from relay_coord.agent.agent import PLANNER
from relay_coord.agent.controller import Controller
from relay_coord.geometry import Pose
from relay_coord.protocol.itinerary import LIMIT_PERIOD, HeardLimit
from relay_coord.protocol.messages import (
    NOT_STARTED,
    Announcement,
    Beacon,
    Estimate,
    Message,
    Position,
    RelayPlan,
    RouteProgress,
)
from relay_coord.scenario.model import Scenario
from relay_coord.sim.latched import Latched
from relay_coord.sim.mesh import Mesh
from relay_coord.sim.message_sizes import message_bytes
from relay_coord.sim.network import Network
from relay_coord.supervisor.lead_tracker import followed_lead
from relay_coord.supervisor.supervisor import Supervisor
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.slam_map import MapMessage

POLICY_MESSAGES = (Position, Estimate, RouteProgress)
"""What the tally counts, when it goes to a neighbour."""

NEIGHBOURS_ONLY = (Estimate, RouteProgress)
"""What a relay does not hear from a robot that it only keeps clear of, besides the beacon."""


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
        """What the policy sent in this step, whether or not it arrives."""
        self.delivered = 0
        """How many of those messages arrive, in time or not. A repeat counts once."""
        self.bytes_sent: Counter[str] = Counter()
        """By relay, since the start: every message, once for each listener, without headers."""
        self._planner_radio = scenario.bases[0].name
        self._listeners: dict[str, list[str]] = defaultdict(list)
        self._speed_limits: dict[str, HeardLimit] = {}
        self._limits_due = -math.inf
        self._plans: dict[str, Latched[RelayPlan]] = {}
        self._beacons: dict[str, Latched[Beacon]] = {}
        self._announcements: dict[str, Latched[Announcement]] = {}

    def forget(self, name: str) -> None:
        """A relay or the PLANNER has ended: what it latched and what it had received are gone."""
        self._beacons.pop(name, None)
        self._announcements.pop(name, None)
        if name == PLANNER:
            self._plans = {}
        elif name in self._plans:
            self._plans[name].received_by.clear()
        for beacon in self._beacons.values():
            beacon.received_by.discard(name)
        for announcement in self._announcements.values():
            announcement.received_by.discard(name)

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
        self.messages = self.bytes = self.delivered = 0
        for relay_plan in self.planner.review(now) if self.planner else ():
            self._plans[relay_plan.relay] = Latched(relay_plan)
        for name in self._relays:
            self.offer_plan(now, name)
        for sender, announcement in self._announcements.items():
            if len(announcement.received_by) < len(self._relays) - 1:
                self._offer_announcement(now, sender)
        self._listeners = defaultdict(list)
        for name, relay in self._relays.items():
            for sender in relay.agent.neighbour_table.watched | relay.obstacle_robots:
                self._listeners[sender].append(name)
        if self.planner and now >= self._limits_due:
            self._publish_limits(now, self.planner)
        # Without a mesh a beacon is sent once, so that seeded runs stay as they were released.
        for sender in self._beacons if self._mesh else ():
            self._offer_beacon(now, sender)

    def _publish_limits(self, now: float, planner: Supervisor) -> None:
        self._limits_due = now + 0.999 * LIMIT_PERIOD
        for base, limit in planner.lead_limits(now).items():
            if self._carries(self._planner_radio, base):
                self._speed_limits[base] = HeardLimit(now, limit.speed)
            for name in self._listeners[base]:
                if (
                    limit.progress
                    and self._watches(name, base)
                    and self._carries(self._planner_radio, name)
                ):
                    self._relays[name].agent.hear(now, base, limit.progress)

    def speed_limit(self, now: float, base: str) -> float:
        return self._speed_limits.get(base, HeardLimit()).allowed(now)

    def offer_plan(self, now: float, name: str) -> None:
        if name in self._plans:
            self._plans[name].offer([name], partial(self._send_plan, now))

    def publish_base(self, now: float, base: str, pose: Pose) -> None:
        for name in self._listeners[base]:
            if self._carries(base, name):
                self._relays[name].agent.hear(now, base, Position(pose.position, now))
        if self.planner and self._carries(base, self._planner_radio):
            self.planner.move_base(now, base, pose)

    def publish_map(self, now: float, occupancy: OccupancyMap) -> None:
        """SLAM runs on the lead robot, if there is one."""
        lead = followed_lead(self._scenario)
        if self.planner and (not lead or self._carries(lead.name, self._planner_radio)):
            self.planner.hear_map(now, MapMessage.of(occupancy, self._scenario.frame))

    def publish(self, now: float, sender: str, message: Message) -> None:
        if isinstance(message, Beacon):
            self._beacons[sender] = Latched(message)
            self._offer_beacon(now, sender)
        elif isinstance(message, Announcement):
            self._announcements[sender] = Latched(message)
            self._offer_announcement(now, sender)
        else:
            size = message_bytes(message, self._scenario)
            for name in self._listeners[sender]:
                is_watched = self._watches(name, sender)
                if not is_watched and isinstance(message, NEIGHBOURS_ONLY):
                    continue
                arrives = self._send(now, sender, size, name, message)
                if is_watched and isinstance(message, POLICY_MESSAGES):
                    self.messages += 1
                    self.bytes += size
                    self.delivered += arrives

    def _offer_beacon(self, now: float, sender: str) -> None:
        subscribers = [name for name in self._listeners[sender] if self._watches(name, sender)]
        self._offer(
            now, sender, self._beacons[sender], subscribers + [PLANNER] * bool(self.planner)
        )

    def _offer_announcement(self, now: float, sender: str) -> None:
        subscribers = [name for name in self._relays if name != sender]
        self._offer(now, sender, self._announcements[sender], subscribers)

    def _offer(self, now: float, sender: str, latched: Latched[Any], to: list[str]) -> None:
        if latched.received_by != set(to):
            size = message_bytes(latched.message, self._scenario)
            latched.offer(to, partial(self._send, now, sender, size))

    def _send(self, now: float, sender: str, size: int, receiver: str, message: Message) -> bool:
        """Return whether a relay's message will arrive."""
        radio = self._planner_radio if receiver == PLANNER else receiver
        if self._mesh and not self._mesh.has_route(sender, radio):
            return False
        self.bytes_sent[sender] += size
        if not self._carries(sender, radio):
            return False
        if receiver == PLANNER:
            assert self.planner and isinstance(message, Beacon)
            self.planner.hear(now, sender, message)
        elif isinstance(message, Announcement):  # reliable, so the channel's faults spare it
            self._relays[receiver].agent.hear(now, sender, message)
        else:
            return self._network.send(now, sender, receiver, message)
        return True

    def _send_plan(self, now: float, name: str, relay_plan: RelayPlan) -> bool:
        if arrives := self._carries(self._planner_radio, name):
            self._relays[name].agent.hear(now, PLANNER, relay_plan)
        return arrives

    def _carries(self, sender: str, receiver: str) -> bool:
        return not self._mesh or self._mesh.delivers(sender, receiver)

    def _watches(self, name: str, sender: str) -> bool:
        return sender in self._relays[name].agent.neighbour_table.watched
