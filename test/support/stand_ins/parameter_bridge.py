"""Stands in for ros_gz_bridge and the Gazebo behind it, knowing only the two generated files.

Its clock starts far from any other. A Bool on /pause holds it. At its end it says the greatest
speeds that each model was told.
"""

import cmath
import math
import os
from pathlib import Path
from xml.etree import ElementTree

import rclpy
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.clock import Clock, ClockType
from rclpy.time import Time
from rosgraph_msgs.msg import Clock as ClockMessage
from std_msgs.msg import Bool

from relay_coord.shutdown import EXIT_STACK
from support.stand_ins.running import spin_until_signalled

TICK = 0.02


def ros_topic(gz_topic, ros_type, direction):
    (entry,) = (entry for entry in bridged if entry["gz_topic_name"] == gz_topic)
    assert (entry["ros_type_name"], entry["direction"]) == (ros_type, direction)
    return entry["ros_topic_name"]


class Model:
    def __init__(self, model):
        x, y, *_, self._heading = map(float, model.findtext("pose").split())
        self._position, self._twist = complex(x, y), Twist()
        self._ahead = self._sideways = 0.0
        EXIT_STACK.callback(self._say_top_speeds, model.get("name"))
        drive = model.find("plugin[@name='gz::sim::systems::DiffDrive']")
        odometry = model.find("plugin[@name='gz::sim::systems::OdometryPublisher']")
        topic = ros_topic(drive.findtext("topic"), "geometry_msgs/msg/Twist", "ROS_TO_GZ")
        node.create_subscription(Twist, topic, self._hear, 10)
        topic = ros_topic(odometry.findtext("odom_topic"), "nav_msgs/msg/Odometry", "GZ_TO_ROS")
        self._poses = node.create_publisher(Odometry, topic, 10)

    def _hear(self, twist):
        self._twist = twist
        self._ahead = max(self._ahead, abs(twist.linear.x))
        self._sideways = max(self._sideways, abs(twist.linear.y))

    def _say_top_speeds(self, name):
        os.write(1, f"{name} was told {self._ahead} ahead, {self._sideways} sideways\n".encode())

    def step(self, stamp):
        self._heading += self._twist.angular.z * TICK
        self._position += cmath.rect(self._twist.linear.x * TICK, self._heading)
        message = Odometry()
        message.header.stamp, pose = stamp, message.pose.pose
        pose.position.x, pose.position.y = self._position.real, self._position.imag
        pose.orientation.z = math.sin(self._heading / 2)
        pose.orientation.w = math.cos(self._heading / 2)
        self._poses.publish(message)


def step():
    if not world["paused"]:
        world["time"] += TICK
    stamp = Time(seconds=world["time"]).to_msg()
    clocks.publish(ClockMessage(clock=stamp))
    for model in () if world["paused"] else models:
        model.step(stamp)


rclpy.init()
node = rclpy.create_node("ros_gz_bridge")
config = Path(node.declare_parameter("config_file", "").value)
bridged = yaml.safe_load(config.read_text())
models = list(
    map(Model, ElementTree.parse(config.with_name("world.sdf")).findall(".//model[joint]"))
)
topic = ros_topic("/clock", "rosgraph_msgs/msg/Clock", "GZ_TO_ROS")
clocks = node.create_publisher(ClockMessage, topic, 10)
world = {"time": 100.0, "paused": False}
node.create_subscription(Bool, "/pause", lambda message: world.update(paused=message.data), 1)
node.create_timer(TICK, step, clock=Clock(clock_type=ClockType.STEADY_TIME))
spin_until_signalled(node)
