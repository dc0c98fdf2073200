"""A robot's LaserScan, with the lidar's mounting from static tf or else from the scenario."""

import math
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any, NamedTuple

from rclpy.qos import QoSProfile
from rclpy.time import Time
from sensor_msgs.msg import LaserScan

from relay_coord.geometry import Pose
from relay_coord.motion.inputs import Scan
from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import heading_of, seconds
from relay_coord.ros.adapters.endpoints import subscribe
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.leads import robot_frame
from relay_coord.scenario.model import Relay

TF_WAIT = 2.0
"""Seconds for which the first scans are dropped while the mounting may still come from tf."""


_USUAL_TOPICS = ["tf_static", "/tf_static"]


class Mounting(NamedTuple):
    pose: Pose
    is_upside_down: bool = False


def read_mounting(transform: Any) -> Mounting:
    shift, q = transform.translation, transform.rotation
    is_upside_down = q.x * q.x + q.y * q.y > q.w * q.w + q.z * q.z
    return Mounting(Pose(complex(shift.x, shift.y), heading_of(q)), is_upside_down)


def read_scan(message: LaserScan, mounting: Mounting) -> Scan:
    sign = -1 if mounting.is_upside_down else 1
    angles = (sign * message.angle_min, sign * message.angle_increment)
    return Scan(*angles, message.range_min, message.range_max, message.ranges, mounting.pose)


class ScanSource:
    def __init__(
        self,
        node: FleetNode,
        relay: Relay,
        on_scan: Callable[[Scan, float], None],
        profile: QoSProfile = qos.LATEST,
    ) -> None:
        """`on_scan` takes a scan and its stamp."""
        robot = relay.robot
        assert robot.scan_topic
        self._node, self._on_scan = node, on_scan
        self._from_scenario = Mounting(Pose(robot.scan_offset, robot.scan_yaw))
        has_tf = node.settings["sim"] == "none" and find_spec("tf2_ros")
        self._tf = _StaticTransforms(node, relay) if has_tf else None
        self._first_scan_at = math.inf
        self._mounting: Mounting | None = None
        subscribe(
            node, LaserScan, topics.of_robot(relay.name, robot.scan_topic), self._hear, profile
        )

    def _hear(self, message: LaserScan) -> None:
        if not math.isfinite(message.angle_min + message.angle_increment):
            return
        now = self._node.now()
        self._first_scan_at = min(self._first_scan_at, now)
        from_tf = self._tf.mounting(message.header.frame_id) if self._tf else None
        if self._tf and not from_tf and now - self._first_scan_at < TF_WAIT:
            return
        mounting = from_tf or self._from_scenario
        if mounting != self._mounting and self._node.settings["sim"] == "none":
            self._log(mounting, "tf" if from_tf else "`scan_offset` and `scan_yaw`")
        self._mounting = mounting
        self._on_scan(read_scan(message, mounting), seconds(message.header.stamp))

    def _log(self, mounting: Mounting, source: str) -> None:
        at, yaw = mounting.pose.position, mounting.pose.heading
        how = ", upside down" if mounting.is_upside_down else ""
        self._node.get_logger().info(
            f"the lidar is at ({at.real:.2f}, {at.imag:.2f}), yaw {yaw:.2f}{how}, by {source}"
        )


class _StaticTransforms:
    """Fleets use either /<robot>/tf_static with plain frames, or /tf_static with prefixed ones."""

    def __init__(self, node: FleetNode, relay: Relay) -> None:
        from tf2_msgs.msg import TFMessage
        from tf2_ros import Buffer, TransformException

        self._buffer, self._lookup_error = Buffer(), TransformException
        self._mountings: dict[str, Mounting | None] = {}
        robot, own_frame = relay.robot, robot_frame(node.scenario, relay.name)
        self._body_frames = (own_frame, f"{relay.name}/{own_frame}")
        names = [f"{robot.pose_topic}_static"] if robot.pose_source == "tf" else _USUAL_TOPICS
        for name in names:
            subscribe(node, TFMessage, topics.of_robot(relay.name, name), self._hear, qos.TF_STATIC)

    def mounting(self, frame: str) -> Mounting | None:
        if frame not in self._mountings:
            self._mountings = {frame: self._look_up(frame.removeprefix("/"))}
        return self._mountings[frame]

    def _hear(self, message: Any) -> None:
        self._mountings = {}
        for transform in message.transforms:
            self._buffer.set_transform_static(transform, "tf_static")

    def _look_up(self, frame: str) -> Mounting | None:
        for body in self._body_frames:
            try:
                found = self._buffer.lookup_transform(body, frame, Time())
            except self._lookup_error:
                continue
            return read_mounting(found.transform)
        return None
