"""Subscribe to /relay_coord/stop, from any kind of publisher."""

from collections.abc import Callable

from rclpy.node import Node
from std_msgs.msg import Bool

from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import subscribe


def follow_stop(node: Node, on_request: Callable[[bool], None]) -> None:
    """Obey live requests, and a stop that was latched before this node started.

    A latched false may be older than the stop in force, so it only undoes a latched true.
    """
    latched_stop = False

    def hear_latched(message: Bool) -> None:
        nonlocal latched_stop
        if message.data or latched_stop:
            on_request(message.data)
        latched_stop = message.data

    subscribe(node, Bool, topics.STOP, lambda m: on_request(m.data), qos.BEST_EFFORT)
    subscribe(node, Bool, topics.STOP, hear_latched, qos.LATCHED)
