"""The topics of one robot of the built-in simulator: cmd_vel in, its pose, scan and charge out."""

import math
from array import array
from collections.abc import Callable
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile
from sensor_msgs.msg import BatteryState, LaserScan

from relay_coord.geometry import STAND_STILL, is_sane
from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import read_command, seconds, write_command, write_pose
from relay_coord.ros.adapters.endpoints import Publisher, subscribe
from relay_coord.ros.adapters.robot.pose_sources import MESSAGE_TYPES, origin_of, pose_field
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.model import Relay
from relay_coord.sim.battery import SimulatedBattery
from relay_coord.sim.lidar import SCAN_PERIOD, lidar_of
from relay_coord.sim.robots import Body
from relay_coord.sim.site import Disc, Site


class SimulatedRobot:
    def __init__(self, node: FleetNode, relay: Relay, profile: QoSProfile) -> None:
        robot = relay.robot
        self._node, self._relay, self._origin = node, relay, origin_of(relay)
        self.body = Body(robot, relay.start)
        self.command = STAND_STILL
        self.commanded_at = -math.inf
        self._message = MESSAGE_TYPES[robot.pose_source]()
        is_relative = robot.pose_source == "start_relative_odometry"
        self._message.header.frame_id = "odom" if is_relative else node.scenario.frame
        if isinstance(self._message, Odometry):
            self._message.child_frame_id = robot.base_frame
        topic = topics.of_robot(relay.name, robot.pose_topic)
        self._poses = Publisher(node, type(self._message), topic, profile)

    def obey(self, profile: QoSProfile, on_command: Callable[[], None] = lambda: None) -> None:
        """Subscribe to the robot's cmd_vel."""

        def hear(message: Any) -> None:
            command = read_command(message.twist if isinstance(message, TwistStamped) else message)
            is_usable = is_sane(command.linear) and is_sane(command.angular)
            self.command = command if is_usable else STAND_STILL
            self.commanded_at = self._node.now()
            on_command()

        robot = self._relay.robot
        kind = TwistStamped if robot.cmd_vel_type == "twist_stamped" else Twist
        topic = topics.of_robot(self._relay.name, robot.cmd_vel_topic)
        subscribe(self._node, kind, topic, hear, profile)

    def publish(self, stamp: Time) -> None:
        self._message.header.stamp = stamp
        write_pose(self.body.pose.relative_to(self._origin), pose_field(self._message))
        if isinstance(self._message, Odometry):
            write_command(self.body.velocity, self._message.twist.twist)
        self._poses.publish(self._message)


class SimulatedLidar:
    """No tf is published, so a relay takes the mounting from the scenario, as this does."""

    def __init__(self, node: FleetNode, relay: Relay, body: Body, profile: QoSProfile) -> None:
        assert relay.robot.scan_topic
        self._lidar, self._body = lidar_of(relay), body
        self._message = LaserScan(scan_time=self._lidar.period)
        self._message.header.frame_id = f"{relay.name}/laser"
        self._scanned_at = -math.inf
        topic = topics.of_robot(relay.name, relay.robot.scan_topic)
        self._scans = Publisher(node, LaserScan, topic, profile)

    def publish(self, stamp: Time, site: Site, robots: list[Disc]) -> None:
        """Call this every SCAN_PERIOD. A slower lidar skips the calls in between."""
        period = self._lidar.period
        if (
            period > SCAN_PERIOD
            and 0 <= seconds(stamp) - self._scanned_at < period - SCAN_PERIOD / 2
        ):
            return
        self._scanned_at = seconds(stamp)
        if scan := self._lidar.scan(self._body.pose, site, robots):
            message, step = self._message, scan.angle_increment
            message.header.stamp, message.ranges = stamp, array("f", scan.ranges)
            message.angle_min, message.angle_increment = scan.angle_min, step
            message.angle_max = scan.angle_min + step * (len(scan.ranges) - 1)
            message.range_min, message.range_max = scan.range_min, scan.range_max
            self._scans.publish(message)


class BatteryPublisher:
    def __init__(self, node: FleetNode, relay: Relay, battery: SimulatedBattery) -> None:
        topic = topics.of_robot(relay.name, relay.robot.battery_topic)
        self._battery, self._states = battery, Publisher(node, BatteryState, topic, qos.RELIABLE)
        self._published_at = -math.inf

    def publish(self, stamp: Time) -> None:
        """Once a second, however often it is called."""
        if 0 <= seconds(stamp) - self._published_at < 1:
            return
        unknown = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")
        state = BatteryState(present=True, **dict.fromkeys(unknown, math.nan))
        state.header.stamp, state.percentage = stamp, float(self._battery.level)
        state.power_supply_status = (
            state.POWER_SUPPLY_STATUS_CHARGING
            if self._battery.is_charging
            else state.POWER_SUPPLY_STATUS_DISCHARGING
        )
        self._published_at = seconds(stamp)
        self._states.publish(state)
