"""The base node: tells the fleet where a lead robot is, and holds it to the speed limit."""

import math

from geometry_msgs.msg import PoseStamped

from relay_coord.errors import InputError, quoted, suggest
from relay_coord.geometry import Pose, is_sane
from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import stamp_at, write_pose
from relay_coord.ros.adapters.endpoints import Publisher
from relay_coord.ros.adapters.robot.pose_sources import follow_pose
from relay_coord.ros.adapters.robot.speed_gate import SpeedGate
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.leads import lead_robots
from relay_coord.scenario.settings import NODE_SIM
from relay_coord.scenario.simulators import as_simulated, world_transform

PERIOD = 0.2
"""Seconds between poses, at least: each one crosses the mesh."""
SILENCE = 5.0
"""Seconds without a usable pose after which the node warns."""


class BaseNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("base", NODE_SIM, namespace="")
        name, leads = self.get_namespace().rpartition("/")[2], lead_robots(self.scenario)
        if name not in leads:
            remedy = suggest(name, leads) if leads else "no base there has one"
            raise InputError(
                f"the namespace {quoted(self.get_namespace())} is no base with a `robot` in "
                f"{self.scenario.source} (set it with `--ros-args -r __ns:=/NAME`); {remedy}"
            )
        sim = self.settings["sim"]
        self._lead = as_simulated(leads[name], sim)
        self._publisher = Publisher(self, PoseStamped, topics.pose(name), qos.RELIABLE)
        self._message = PoseStamped()
        self._message.header.frame_id = self.scenario.frame
        self._sent_stamp, self._heard_at, self._has_warned = -math.inf, self.now(), False
        follow_pose(self, self._lead, self._on_pose, fit=world_transform(sim, self.scenario))
        self.every(1.0, self._warn_of_silence)
        yields = self.scenario.base_named[name].yields and self.scenario.radio
        self._gate = SpeedGate(self, name, self._lead.robot) if yields else None

    def close(self) -> None:
        if self._gate:
            self._gate.stop_at_exit()

    def _on_pose(self, pose: Pose, stamp: float) -> None:
        if not (is_sane(pose.position) and math.isfinite(pose.heading)):
            return
        self._heard_at, self._has_warned = self.now(), False
        # The source's own stamps pace this, since in lockstep they outrun every clock.
        stamp = stamp or self.get_clock().now().nanoseconds * 1e-9
        if not 0 <= stamp - self._sent_stamp < 0.95 * PERIOD:
            self._sent_stamp, self._message.header.stamp = stamp, stamp_at(stamp)
            write_pose(pose, self._message.pose)
            self._publisher.publish(self._message)

    def _warn_of_silence(self) -> None:
        if self.now() - self._heard_at > SILENCE and not self._has_warned:
            self._has_warned = True
            topic = topics.of_robot(self._lead.name, self._lead.robot.pose_topic)
            self.get_logger().warning(f"no usable pose on {topic}: the relays keep the last one")
