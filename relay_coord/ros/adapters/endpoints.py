"""Publishers, subscriptions, clients and graph queries, each in the namespace of its node's fleet.

None has rclpy's handlers for mismatched QoS: `relay-coord doctor` reports those.
"""

from collections.abc import Callable
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.publisher import PublisherEventCallbacks
from rclpy.qos import QoSProfile
from rclpy.subscription import SubscriptionEventCallbacks

from relay_coord.protocol import topics


def fleet_of(node: Node) -> str:
    return topics.fleet_of(node.get_namespace())


def resolve(node: Node, topic: str) -> str:
    """Return the name that a topic or a service has on the network."""
    return topics.in_fleet(fleet_of(node), topic)


class Publisher:
    """Under load a DDS writer can start to refuse every message. A new one takes its place."""

    def __init__(self, node: Node, kind: type, topic: str, profile: QoSProfile) -> None:
        self._node, self._setup = node, (kind, resolve(node, topic), profile)
        self._open()

    @property
    def is_heard(self) -> bool:
        return self._writer.get_subscription_count() > 0

    def publish(self, message: Any) -> None:
        try:
            self._writer.publish(message)
        except RuntimeError:
            self._node.get_logger().warning(
                f"{self._writer.topic_name} refuses messages: reopening it"
            )
            self.close()
            self._open()
            self._writer.publish(message)

    def wait_until_delivered(self, seconds: float) -> None:
        self._writer.wait_for_all_acked(Duration(seconds=seconds))

    def close(self) -> None:
        self._node.destroy_publisher(self._writer)

    def _open(self) -> None:
        events = PublisherEventCallbacks(use_default_callbacks=False)
        self._writer = self._node.create_publisher(*self._setup, event_callbacks=events)


def subscribe(
    node: Node, kind: type, topic: str, callback: Callable[[Any], None], profile: QoSProfile
) -> Any:
    events = SubscriptionEventCallbacks(use_default_callbacks=False)
    name = resolve(node, topic)
    return node.create_subscription(kind, name, callback, profile, event_callbacks=events)


def create_client(node: Node, kind: type, service: str) -> Any:
    return node.create_client(kind, resolve(node, service))


def count_publishers(node: Node, topic: str) -> int:
    return node.count_publishers(resolve(node, topic))


def publishers_of(node: Node, topic: str) -> list[Any]:
    return node.get_publishers_info_by_topic(resolve(node, topic))


def subscribers_of(node: Node, topic: str) -> list[Any]:
    return node.get_subscriptions_info_by_topic(resolve(node, topic))
