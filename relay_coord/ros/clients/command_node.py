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
from relay_coord.ros.adapters.diagnostics import OK, PREFIX
from relay_coord.ros.adapters.endpoints import subscribe
from relay_coord.ros.runtime import start_ros
from relay_coord.shutdown import EXIT_STACK

DISCOVERY_TIME = 5.0
"""Seconds in which to find a process that missed our first calls: Fast DDS repeats them in 3."""
_BEACON = re.compile(topics.beacon(r"(\w+)"))
_EVERYBODY = QoSProfile(depth=500, reliability=ReliabilityPolicy.BEST_EFFORT)


def create_command_node(name: str) -> Node:
    os.environ.update(command_environment(os.environ))
    start_ros([])
    node = Node(
        f"{name}_{os.getpid()}",
        namespace="relay_coord",
        enable_rosout=False,
        start_parameter_services=False,
    )
    EXIT_STACK.callback(node.destroy_node)
    return node


def relays_in_graph(node: Node) -> dict[str, int]:
    """Return how many nodes run as each relay: none, for one that is only listened for."""
    matches = (_BEACON.fullmatch(topic) for topic, _ in node.get_topic_names_and_types())
    return {match[1]: node.count_publishers(match[0]) for match in matches if match}


def follow_statuses(node: Node, on_status: Callable[[str, Status], None]) -> None:
    """Hear what each relay, and the planner, says of itself."""

    def hear(message: DiagnosticArray) -> None:
        for own in message.status[:1]:
            if own.name.startswith(PREFIX):
                values = {pair.key: pair.value for pair in own.values}
                stamp = seconds(message.header.stamp)
                on_status(own.hardware_id, Status(own.level == OK, own.message, values, stamp))

    subscribe(node, DiagnosticArray, topics.DIAGNOSTICS, hear, _EVERYBODY)
