"""A command's short-lived node in a fleet that is already running."""

import os
import re
from collections.abc import Callable

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from relay_coord.bringup.discovery import command_environment
from relay_coord.doctor.survey import Status
from relay_coord.protocol import topics
from relay_coord.ros.adapters.convert import seconds
from relay_coord.ros.adapters.diagnostics import OK
from relay_coord.ros.adapters.endpoints import fleet_of
from relay_coord.ros.adapters.fleet_statuses import subscribe_to_statuses
from relay_coord.ros.runtime import start_ros
from relay_coord.shutdown import EXIT_STACK

DISCOVERY_TIME = 5.0
"""Seconds in which to find a process that missed our announcement: Fast DDS repeats it in 3."""
_BEACON = re.compile(r"((?:/\w+)*)" + topics.beacon(r"(\w+)"))
_ALL_STATUSES = QoSProfile(depth=500, reliability=ReliabilityPolicy.BEST_EFFORT)


def create_command_node(name: str, fleet: str = "") -> Node:
    os.environ.update(command_environment(os.environ))
    start_ros([])
    node = Node(
        f"{name}_{os.getpid()}",
        namespace=f"{fleet}/relay_coord",
        enable_rosout=False,
        start_parameter_services=False,
    )
    EXIT_STACK.callback(node.destroy_node)
    return node


def fleets_in_graph(node: Node) -> dict[str, dict[str, int]]:
    """Return, by namespace, how many nodes run as each relay: 0 if it is only subscribed to."""
    fleets: dict[str, dict[str, int]] = {}
    for topic, _ in node.get_topic_names_and_types():
        if match := _BEACON.fullmatch(topic):
            fleets.setdefault(match[1], {})[match[2]] = node.count_publishers(topic)
    return fleets


def relays_in_graph(node: Node) -> dict[str, int]:
    """Return the same for the node's own fleet."""
    return fleets_in_graph(node).get(fleet_of(node), {})


def follow_statuses(
    node: Node, on_status: Callable[[str, Status], None], fleet: str | None = None
) -> None:
    """Report the status of each relay and the planner, by default in the node's own fleet."""

    def hear(message: DiagnosticArray) -> None:
        own = message.status[0]
        values = {pair.key: pair.value for pair in own.values}
        stamp = seconds(message.header.stamp)
        on_status(own.hardware_id, Status(own.level == OK, own.message, values, stamp))

    subscribe_to_statuses(node, hear, _ALL_STATUSES, fleet)
