"""Publishers that outlive a failure, and subscriptions with no more to wait on than they need.

Neither has rclpy's handlers for mismatched QoS: `relay-coord doctor` reports those.
"""

from collections.abc import Callable
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.publisher import PublisherEventCallbacks
from rclpy.qos import QoSProfile
from rclpy.subscription import SubscriptionEventCallbacks


class Publisher:
    """Under load a DDS writer can start to refuse every message. A new one takes its place."""

    def __init__(self, node: Node, kind: type, topic: str, profile: QoSProfile) -> None:
        self._node, self._setup = node, (kind, topic, profile)
        self._open()

    @property
    def is_heard(self) -> bool:
        return self._writer.get_subscription_count() > 0

    def publish(self, message: Any) -> None:
        try:
            self._writer.publish(message)
        except RuntimeError:
            self._node.get_logger().warning(f"{self._writer.topic_name} is stuck: opening it anew")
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
    return node.create_subscription(kind, topic, callback, profile, event_callbacks=events)
