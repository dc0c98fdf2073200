"""Survey the live graph. It only listens, and never to cmd_vel: it would look like a robot."""

import math
import re
import time
from collections.abc import Collection
from typing import Any

from rclpy.duration import Infinite
from rclpy.node import Node
from rclpy.qos import LivelinessPolicy, QoSCompatibility, QoSProfile, qos_check_compatible
from rosgraph_msgs.msg import Clock

from relay_coord.doctor.diagnosis import Diagnosis, diagnose
from relay_coord.doctor.survey import PLANNER, Endpoint, RobotSurvey, Status, Survey
from relay_coord.protocol import nav2_topics, topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import seconds
from relay_coord.ros.adapters.endpoints import count_publishers, fleet_of, publishers_of, subscribe
from relay_coord.ros.adapters.robot.cmd_vel import listeners
from relay_coord.ros.clients.command_node import (
    DISCOVERY_TIME,
    create_command_node,
    fleets_in_graph,
    follow_statuses,
    relays_in_graph,
)
from relay_coord.ros.clients.sensor_logs import PoseLog, ScanLog
from relay_coord.ros.wait_loop import spin
from relay_coord.scenario.model import Relay

NEXT_LOOK = 0.5
_USUAL_OFFER = QoSProfile(
    depth=10,
    deadline=Infinite,
    liveliness=LivelinessPolicy.AUTOMATIC,
    liveliness_lease_duration=Infinite,
)
"""What a relay that has yet to start will offer on cmd_vel, in the terms that the graph uses."""


def examine(
    relays: list[Relay], leads: Collection[str], namespace: str, timeout: float
) -> tuple[Survey, Diagnosis]:
    """Report health once discovery is over, and a fault only if it outlasts the timeout.

    `leads` names those among `relays` that are really bases.
    """
    node = create_command_node("doctor", namespace)
    surveyor, began = _Surveyor(node, relays, leads), time.monotonic()
    look_at = min(DISCOVERY_TIME, timeout)
    while True:
        _listen(node, until=began + look_at)
        survey = surveyor.survey()
        diagnosis = diagnose(relays, survey)
        if diagnosis.is_healthy or look_at >= timeout:
            return survey, diagnosis
        look_at = min(time.monotonic() - began + NEXT_LOOK, timeout)


def _listen(node: Node, until: float) -> None:
    spin(node, lambda: time.monotonic() >= until)


class _Surveyor:
    def __init__(self, node: Node, relays: list[Relay], leads: Collection[str]) -> None:
        self._node, self._relays, self._lead_robots = node, relays, leads
        self._poses = {relay.name: PoseLog(node, relay) for relay in relays}
        self._scans = {relay.name: ScanLog(node, relay) for relay in relays}
        self._statuses: dict[str, Status] = {}
        self._leads: dict[str, float] = {}
        self._clock_readings: set[float] = set()
        subscribe(node, Clock, topics.CLOCK, self._on_clock, qos.LATEST)
        follow_statuses(node, self._on_status)

    def survey(self) -> Survey:
        node = self._node
        return Survey(
            robots={relay.name: self._robot(relay) for relay in self._relays},
            relays=relays_in_graph(node),
            published={
                topic: types
                for topic, types in node.get_topic_names_and_types()
                if node.count_publishers(topic)
            },
            planner=self._statuses.get(PLANNER),
            clock_publishers=[_label(e) for e in node.get_publishers_info_by_topic(topics.CLOCK)],
            clock_advances=len(self._clock_readings) > 1,
            is_alone=len(node.get_node_names()) <= 1,
            other_fleets=[
                namespace or "/"
                for namespace, copies in sorted(fleets_in_graph(node).items())
                if namespace != fleet_of(node) and any(copies.get(r.name) for r in self._relays)
            ],
        )

    def _robot(self, relay: Relay) -> RobotSurvey:
        node, name = self._node, relay.name
        cmd_vel = topics.of_robot(name, relay.robot.cmd_vel_topic)
        relay_nodes = {_label(e) for e in publishers_of(node, topics.beacon(name))}
        senders = publishers_of(node, cmd_vel)
        offered = next((e.qos_profile for e in senders if _label(e) in relay_nodes), _USUAL_OFFER)
        on_clock = {_label(e) for e in node.get_subscriptions_info_by_topic(topics.CLOCK)}
        return RobotSurvey(
            # The relay asks so little of a pose's QoS that every publisher matches.
            pose_publishers=self._publishers(name, relay.robot.pose_topic),
            listeners=[
                Endpoint(_label(e), e.topic_type, _mismatch(offered, e.qos_profile))
                for e in listeners(node, cmd_vel)
            ],
            reading=self._poses[name].reading(),
            status=self._statuses.get(name),
            relay_lead=self._leads.get(name),
            on_simulated_time=bool(relay_nodes & on_clock),
            scan_publishers=self._publishers(name, relay.robot.scan_topic),
            scan=self._scans[name].reading(),
            has_nav2=bool(
                listeners(node, topics.goal_pose(name))
                and count_publishers(node, nav2_topics.status(name))
            ),
            is_lead=name in self._lead_robots,
            is_announced=count_publishers(node, topics.pose(name)) > 0,
            namespace=fleet_of(node),
        )

    def _publishers(self, relay: str, topic: str | None) -> list[Endpoint]:
        found = publishers_of(self._node, topics.of_robot(relay, topic)) if topic else []
        return [Endpoint(_label(end), end.topic_type) for end in found]

    def _on_clock(self, message: Clock) -> None:
        self._clock_readings.add(seconds(message.clock))

    def _on_status(self, name: str, status: Status) -> None:
        self._statuses[name] = status
        self._leads[name] = max(self._leads.get(name, -math.inf), status.stamp - time.time())


def _label(endpoint: Any) -> str:
    return f"{endpoint.node_namespace.rstrip('/')}/{endpoint.node_name}"


def _mismatch(offered: QoSProfile, asked: QoSProfile) -> str:
    verdict, reasons = qos_check_compatible(offered, asked)
    if verdict != QoSCompatibility.ERROR:
        return ""
    return "; ".join(re.findall(r"ERROR: ([^;]+)", reasons)) or reasons
