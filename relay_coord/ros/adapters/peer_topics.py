"""A relay's topics to and from its neighbours. Who those are changes as relays die and return."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped
from rclpy.qos import QoSProfile
from std_msgs.msg import Float64MultiArray, String

from relay_coord.agent.agent import PLANNER
from relay_coord.protocol import topics, wire
from relay_coord.protocol.messages import Estimate, Message, Position, RelayPlan
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import numbers_message, read_position, write_position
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
        self._pose_message = PoseStamped()
        self._pose_message.header.frame_id = node.scenario.frame
        self._peers: tuple[frozenset[str], ...] = ()
        self._pose_subscriptions: dict[str, list[Any]] = {}
        self._peer_subscriptions: dict[str, list[Any]] = {}
        self._subscribe(PLANNER, String, topics.gains(name), wire.decode_relay_plan, qos.LATCHED)

    def set_peers(self, neighbours: frozenset[str], obstacles: frozenset[str]) -> None:
        """Hear all that the neighbours send, and of the obstacles only their poses."""
        if (neighbours, obstacles) != self._peers:
            self._peers = (neighbours, obstacles)
            peers = neighbours.intersection(self._node.scenario.relay_named)
            self._keep(self._pose_subscriptions, neighbours | obstacles, self._hear_poses)
            self._keep(self._peer_subscriptions, peers, self._hear_peer)

    def send(self, message: Message, heading: float, stamp: Callable[[], Time]) -> None:
        if isinstance(message, Position):
            write_position(message, heading, stamp(), self._pose_message)
            self._poses.publish(self._pose_message)
        elif isinstance(message, Estimate):
            self._estimates.publish(numbers_message(wire.encode_estimate(message)))
        else:
            self._beacons.publish(numbers_message(wire.encode_beacon(message)))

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

        profiles = [self._incoming] if name in scenario.relay_named else qos.LIVE_OR_LATCHED
        return [self._subscribe(name, PoseStamped, topics.pose(name), decode, p) for p in profiles]

    def _hear_peer(self, name: str) -> list[Any]:
        kind = Float64MultiArray
        return [
            self._subscribe(
                name, kind, topics.estimate(name), wire.decode_estimate, self._incoming
            ),
            self._subscribe(name, kind, topics.beacon(name), wire.decode_beacon, qos.LATCHED),
        ]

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
