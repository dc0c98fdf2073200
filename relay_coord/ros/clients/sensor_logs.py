"""What the doctor hears of a robot's poses and scans."""

import math
import time
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from relay_coord.doctor.robot_checks import UNREAD_SOURCES
from relay_coord.doctor.survey import Reading, ScanReading
from relay_coord.geometry import Pose
from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import read_pose, seconds
from relay_coord.ros.adapters.endpoints import subscribe
from relay_coord.ros.adapters.robot.pose_sources import MESSAGE_TYPES, pose_field
from relay_coord.ros.adapters.robot.scan_source import Mounting, read_scan
from relay_coord.scenario.model import Relay


class _Log:
    def __init__(self) -> None:
        self._latest: Any = None
        self._count, self._first_at = 0, 0.0

    def _hear(self, message: Any) -> None:
        self._first_at = self._first_at or time.monotonic()
        self._latest, self._count = message, self._count + 1

    def _interval(self) -> float:
        return (time.monotonic() - self._first_at) / self._count


class PoseLog(_Log):
    def __init__(self, node: Node, relay: Relay) -> None:
        super().__init__()
        self._latched: Any = None
        self._lead = -math.inf
        source, topic = relay.robot.pose_source, topics.of_robot(relay.name, relay.robot.pose_topic)
        if source not in UNREAD_SOURCES:
            subscribe(node, MESSAGE_TYPES[source], topic, self._hear, qos.BEST_EFFORT)
        if source == "pose_with_covariance":  # AMCL latches its pose, and is silent at rest
            subscribe(node, MESSAGE_TYPES[source], topic, self._hear_latched, qos.LATCHED)

    def reading(self) -> Reading | None:
        if self._latest is not None:
            pose, stamp = read_pose(pose_field(self._latest)), seconds(self._latest.header.stamp)
            return Reading(pose, stamp, self._lead, self._interval())
        if self._latched is not None:  # its old stamp says nothing of the robot's clock
            return Reading(read_pose(pose_field(self._latched)), 0.0, 0.0, math.inf)
        return None

    def _hear(self, message: Any) -> None:
        super()._hear(message)
        # Delay only ever makes a stamp look older, so the greatest lead is the most accurate.
        self._lead = max(self._lead, seconds(message.header.stamp) - time.time())

    def _hear_latched(self, message: Any) -> None:
        self._latched = message


class ScanLog(_Log):
    def __init__(self, node: Node, relay: Relay) -> None:
        super().__init__()
        self._mounting = Mounting(Pose(relay.robot.scan_offset, relay.robot.scan_yaw))
        if topic := relay.robot.scan_topic:
            subscribe(node, LaserScan, topics.of_robot(relay.name, topic), self._hear, qos.LATEST)

    def reading(self) -> ScanReading | None:
        if self._latest is None:
            return None
        return ScanReading(self._interval(), read_scan(self._latest, self._mounting))
