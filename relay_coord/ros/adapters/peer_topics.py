"""A relay's topics to and from its neighbours. Who those are changes as relays die and return."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped
from rclpy.qos import QoSProfile
from std_msgs.msg import Float64MultiArray, String

from relay_coord.agent.agent import PLANNER
from relay_coord.agent.nearby import keeps_robots_apart
from relay_coord.protocol import intent, topics, wire
from relay_coord.protocol.messages import (
    Announcement,
    Beacon,
    Estimate,
    IntentUpdate,
    Message,
    Position,
    RelayPlan,
    RouteProgress,
)
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import numbers_message, read_position, seconds, write_position
from relay_coord.ros.adapters.endpoints import Publisher, subscribe
from relay_coord.ros.runtime import FleetNode


class PeerTopics:
    def __init__(
        self,
        node: FleetNode,
        name: str,
        on_message: Callable[[str, Message | RelayPlan], None],
        dropped: Counter[str],
        lossless: bool,
    ) -> None:
        self._node, self._on_message, self._dropped = node, on_message, dropped
        self._incoming = qos.LOSSLESS if lossless else qos.BEST_EFFORT
        outgoing = qos.LOSSLESS if lossless else qos.RELIABLE
        self._poses = Publisher(node, PoseStamped, topics.pose(name), outgoing)
        self._estimates = Publisher(node, Float64MultiArray, topics.estimate(name), outgoing)
        self._beacons = Publisher(node, Float64MultiArray, topics.beacon(name), qos.LATCHED)
        self._name, self._names = name, list(node.scenario.starts)
        self._progress = self._intents = self._announcements = None
        if node.scenario.map or node.scenario.radio:
            self._progress = Publisher(node, Float64MultiArray, topics.progress(name), outgoing)
        if keeps_robots_apart(node.scenario):
            self._intents = Publisher(node, Float64MultiArray, topics.intent(name), outgoing)
        if keeps_robots_apart(node.scenario) and not lossless:
            self._announcements = Publisher(node, Float64MultiArray, topics.NEARBY, qos.LATCHED)
            subscribe(node, Float64MultiArray, topics.NEARBY, self._hear_announcement, qos.LOSSLESS)
        self._pose_message = PoseStamped()
        self._pose_message.header.frame_id = node.scenario.frame
        self._peers: tuple[frozenset[str], ...] = ()
        self._pose_subscriptions: dict[str, list[Any]] = {}
        self._peer_subscriptions: dict[str, list[Any]] = {}
        self._subscribe(PLANNER, String, topics.gains(name), wire.decode_relay_plan, qos.LATCHED)

    def set_peers(self, neighbours: frozenset[str], obstacles: frozenset[str]) -> None:
        """Hear all that the neighbours send, and of the obstacles their poses and intents."""
        if (neighbours, obstacles) != self._peers:
            self._peers = (neighbours, obstacles)
            self._keep(self._pose_subscriptions, neighbours | obstacles, self._hear_poses)
            self._keep(self._peer_subscriptions, neighbours, self._hear_peer)

    def send(self, message: Message, heading: float, stamp: Callable[[], Time]) -> None:
        if isinstance(message, Position):
            write_position(message, heading, stamp(), self._pose_message)
            self._poses.publish(self._pose_message)
        elif isinstance(message, Estimate):
            self._estimates.publish(numbers_message(wire.encode_estimate(message)))
        elif isinstance(message, Beacon):
            self._beacons.publish(numbers_message(wire.encode_beacon(message, self._names)))
        elif isinstance(message, RouteProgress) and self._progress:
            self._progress.publish(numbers_message(wire.encode_progress(message)))
        elif isinstance(message, IntentUpdate) and self._intents:
            self._intents.publish(numbers_message(intent.encode(message.intent)))
        elif isinstance(message, Announcement) and self._announcements:
            stamped = Announcement(message.point, seconds(stamp()))  # on the clock of its poses
            scenario, sender = self._node.scenario.fingerprint, self._names.index(self._name)
            numbers = wire.encode_announcement(scenario, sender, stamped)
            self._announcements.publish(numbers_message(numbers))

    def _hear_announcement(self, message: Float64MultiArray) -> None:
        scenario = self._node.scenario
        relays = self._names[: len(scenario.relays)]
        try:
            sender, heard = wire.decode_announcement(message.data, scenario.fingerprint, relays)
        except wire.BadMessage as reason:
            self._dropped[str(reason)] += 1
        else:
            self._on_message(sender, heard)

    def _keep(
        self, held: dict[str, list[Any]], wanted: frozenset[str], hear: Callable[[str], list[Any]]
    ) -> None:
        for name in held.keys() - wanted:
            for subscription in held.pop(name):
                self._node.destroy_subscription(subscription)
        for name in wanted - held.keys():
            held[name] = hear(name)

    def _hear_poses(self, name: str) -> list[Any]:
        scenario = self._node.scenario

        def decode(message: PoseStamped) -> Position:
            return read_position(message, scenario.frame)

        if name not in scenario.relay_named:
            topic, profiles = topics.pose(name), qos.LIVE_OR_LATCHED
            return [self._subscribe(name, PoseStamped, topic, decode, each) for each in profiles]
        held = [self._subscribe(name, PoseStamped, topics.pose(name), decode, self._incoming)]
        if self._intents:
            held.append(self._hear_numbers(name, topics.intent, _decode_intent, self._incoming))
        return held

    def _hear_peer(self, name: str) -> list[Any]:
        decode_beacon = partial(wire.decode_beacon, names=self._names)
        held, base = [], self._node.scenario.base_named.get(name)
        if not base:
            held.append(
                self._hear_numbers(name, topics.estimate, wire.decode_estimate, self._incoming)
            )
            held.append(self._hear_numbers(name, topics.beacon, decode_beacon, qos.LATCHED))
        if self._progress and base and base.is_mobile:  # the planner tells a lead's
            held.append(
                self._hear_numbers(name, topics.progress, wire.decode_progress, qos.BEST_EFFORT)
            )
        elif self._progress and not base:
            held.append(
                self._hear_numbers(name, topics.progress, wire.decode_progress, self._incoming)
            )
        return held

    def _hear_numbers(
        self,
        sender: str,
        topic: Callable[[str], str],
        decode: Callable[[Any], Message],
        profile: QoSProfile,
    ) -> Any:
        return self._subscribe(sender, Float64MultiArray, topic(sender), decode, profile)

    def _subscribe(
        self,
        sender: str,
        kind: type,
        topic: str,
        decode: Callable[[Any], Message | RelayPlan],
        profile: QoSProfile,
    ) -> Any:
        def hear(message: Any) -> None:
            try:
                decoded = decode(message if kind is PoseStamped else message.data)
            except wire.BadMessage as reason:
                self._dropped[str(reason)] += 1
            else:
                self._on_message(sender, decoded)

        return subscribe(self._node, kind, topic, hear, profile)


def _decode_intent(numbers: Any) -> IntentUpdate:
    return IntentUpdate(intent.decode(numbers))
