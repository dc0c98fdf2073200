"""Survey the live graph. It only listens, and never to cmd_vel: it would pass for a robot."""

import math
import re
import time
from typing import Any

from rclpy.duration import Infinite
from rclpy.node import Node
from rclpy.qos import LivelinessPolicy, QoSCompatibility, QoSProfile, qos_check_compatible
from rosgraph_msgs.msg import Clock

from relay_coord.doctor.diagnosis import Diagnosis, diagnose
from relay_coord.doctor.robot_checks import UNREAD_SOURCES
from relay_coord.doctor.survey import PLANNER, Endpoint, Reading, RobotSurvey, Status, Survey
from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.cmd_vel import listeners
from relay_coord.ros.adapters.convert import read_pose, seconds
from relay_coord.ros.adapters.endpoints import subscribe
from relay_coord.ros.adapters.pose_sources import MESSAGE_TYPES, pose_field
from relay_coord.ros.clients.command_node import (
    DISCOVERY_TIME,
    create_command_node,
    follow_statuses,
    relays_in_graph,
)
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


def examine(relays: list[Relay], timeout: float) -> tuple[Survey, Diagnosis]:
    """Give a clean bill once all can have been found. A fault must outlast the whole timeout."""
    node = create_command_node("doctor")
    surveyor, began = _Surveyor(node, relays), time.monotonic()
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


class _PoseLog:
    def __init__(self) -> None:
        self._latest: Any = None
        self._count, self._first_at, self._lead = 0, 0.0, -math.inf

    def hear(self, message: Any) -> None:
        self._first_at = self._first_at or time.monotonic()
        self._latest, self._count = message, self._count + 1
        # Delay only ever makes a stamp look older, so the greatest lead is the truest.
        self._lead = max(self._lead, seconds(message.header.stamp) - time.time())

    def reading(self) -> Reading | None:
        if self._latest is None:
            return None
        pose, stamp = read_pose(pose_field(self._latest)), seconds(self._latest.header.stamp)
        return Reading(pose, stamp, self._lead, (time.monotonic() - self._first_at) / self._count)


class _Surveyor:
    def __init__(self, node: Node, relays: list[Relay]) -> None:
        self._node, self._relays = node, relays
        self._poses = {relay.name: _PoseLog() for relay in relays}
        self._statuses: dict[str, Status] = {}
        self._leads: dict[str, float] = {}
        self._clock_readings: set[float] = set()
        for relay in relays:
            if (source := relay.robot.pose_source) not in UNREAD_SOURCES:
                topic, hear = _pose_topic(relay), self._poses[relay.name].hear
                subscribe(node, MESSAGE_TYPES[source], topic, hear, qos.BEST_EFFORT)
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
        )

    def _robot(self, relay: Relay) -> RobotSurvey:
        node, name = self._node, relay.name
        cmd_vel = topics.of_robot(name, relay.robot.cmd_vel_topic)
        relay_nodes = {_label(e) for e in node.get_publishers_info_by_topic(topics.beacon(name))}
        senders = node.get_publishers_info_by_topic(cmd_vel)
        offered = next((e.qos_profile for e in senders if _label(e) in relay_nodes), _USUAL_OFFER)
        on_clock = {_label(e) for e in node.get_subscriptions_info_by_topic(topics.CLOCK)}
        return RobotSurvey(
            # The relay asks so little of a pose's QoS that every publisher matches.
            pose_publishers=[
                Endpoint(_label(e), e.topic_type)
                for e in node.get_publishers_info_by_topic(_pose_topic(relay))
            ],
            listeners=[
                Endpoint(_label(e), e.topic_type, _mismatch(offered, e.qos_profile))
                for e in listeners(node, cmd_vel)
            ],
            reading=self._poses[name].reading(),
            status=self._statuses.get(name),
            relay_lead=self._leads.get(name),
            on_simulated_time=bool(relay_nodes & on_clock),
        )

    def _on_clock(self, message: Clock) -> None:
        self._clock_readings.add(seconds(message.clock))

    def _on_status(self, name: str, status: Status) -> None:
        self._statuses[name] = status
        self._leads[name] = max(self._leads.get(name, -math.inf), status.stamp - time.time())


def _pose_topic(relay: Relay) -> str:
    return topics.of_robot(relay.name, relay.robot.pose_topic)


def _label(endpoint: Any) -> str:
    return f"{endpoint.node_namespace.rstrip('/')}/{endpoint.node_name}"


def _mismatch(offered: QoSProfile, asked: QoSProfile) -> str:
    verdict, reasons = qos_check_compatible(offered, asked)
    if verdict != QoSCompatibility.ERROR:
        return ""
    return "; ".join(re.findall(r"ERROR: ([^;]+)", reasons)) or reasons
