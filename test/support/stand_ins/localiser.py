"""Publishes links of robots' tf chains, as their drivers and AMCL do.

    map -(amcl)-> odom -(wheels)-> base_footprint -(static)-> base_link -(static)-> laser

The one argument is JSON: {"links": [...], "clock": offset, "robots": {name: robot}}, where a robot
has `topic`, `prefix` and `start`. Its start-relative odometry is read from /<name>/odom.
"""

import json
import math
import sys
from functools import partial

import rclpy
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from tf2_msgs.msg import TFMessage

from support.stand_ins.running import spin_until_signalled

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
TWIST = 1.0
"""The static link turns by this and the wheels' link back, so that both are needed."""


def link(parent, child, x, y, heading, ahead=0.0):
    transform = TransformStamped(child_frame_id=child)
    transform.header.frame_id = parent
    now = node.get_clock().now() + Duration(seconds=ahead + setup["clock"])
    transform.header.stamp = now.to_msg()
    shift, rotation = transform.transform.translation, transform.transform.rotation
    shift.x, shift.y = float(x), float(y)
    rotation.z, rotation.w = math.sin(heading / 2), math.cos(heading / 2)
    return TFMessage(transforms=[transform])


def on_odometry(publisher, prefix, message):
    place, rotation = message.pose.pose.position, message.pose.pose.orientation
    heading = 2 * math.atan2(rotation.z, rotation.w) - TWIST
    publisher.publish(link(f"{prefix}odom", f"{prefix}base_footprint", place.x, place.y, heading))


def localise(publisher, prefix, start):
    publisher.publish(link("map", f"{prefix}odom", *start, ahead=1.0))


setup = json.loads(sys.argv[1])
rclpy.init(args=[])
node = rclpy.create_node("_".join(setup["links"]))
for name, robot in setup["robots"].items():
    prefix = robot["prefix"]
    moving = node.create_publisher(TFMessage, robot["topic"], 100)
    if "static" in setup["links"]:
        static = node.create_publisher(TFMessage, robot["topic"] + "_static", LATCHED)
        body = link(f"{prefix}base_footprint", f"{prefix}base_link", 0, 0, TWIST)
        laser = link(f"{prefix}base_link", f"{prefix}laser", -0.06, 0.02, 3.0)
        static.publish(TFMessage(transforms=body.transforms + laser.transforms))
    if "wheels" in setup["links"]:
        hear = partial(on_odometry, moving, prefix)
        node.create_subscription(Odometry, f"/{name}/odom", hear, qos_profile_sensor_data)
    if "amcl" in setup["links"]:
        node.create_timer(0.2, partial(localise, moving, prefix, robot["start"]))
spin_until_signalled(node)
