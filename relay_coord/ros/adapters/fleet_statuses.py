"""All fleets share /diagnostics, so there each status carries its fleet's namespace."""

from collections.abc import Callable

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node
from rclpy.qos import QoSProfile

from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import Publisher, fleet_of, subscribe

PREFIX = "relay_coord: "


class StatusPublisher(Publisher):
    """Adds the fleet's namespace to the name of each status that it publishes."""

    def __init__(self, node: Node) -> None:
        super().__init__(node, DiagnosticArray, topics.DIAGNOSTICS, qos.RELIABLE)

    def publish(self, message: DiagnosticArray) -> None:
        for status in message.status:
            _move(status, fleet_of(self._node))
        super().publish(message)


def subscribe_to_statuses(
    node: Node,
    callback: Callable[[DiagnosticArray], None],
    profile: QoSProfile,
    fleet: str | None = None,
) -> None:
    """Pass on one fleet's arrays, by default the node's own, with the namespace taken off."""
    wanted = fleet_of(node) if fleet is None else fleet

    def hear(message: DiagnosticArray) -> None:
        first = message.status[0] if message.status else DiagnosticStatus()
        if first.name.startswith(PREFIX) and topics.fleet_of(first.hardware_id) == wanted:
            for status in message.status:
                _move(status, "")
            callback(message)

    subscribe(node, DiagnosticArray, topics.DIAGNOSTICS, hear, profile)


def _move(status: DiagnosticStatus, fleet: str) -> None:
    name = topics.full_name(fleet, status.hardware_id.rpartition("/")[2])
    status.name = status.name.replace(PREFIX + status.hardware_id, PREFIX + name, 1)
    status.hardware_id = name
