"""Takes the place of ros_gz_bridge's parameter_bridge, for the four types that our file names.

No registry has the real one. Its first argument is the program built from gazebo_topics.cc.
"""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path

import rclpy
import yaml
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

from relay_coord.shutdown import EXIT_STACK, run_and_shut_down


def clock(stamp, _):
    return Clock(clock=stamp)


def odometry(stamp, numbers):
    message = Odometry()
    message.header.stamp, at, turn = (
        stamp,
        message.pose.pose.position,
        message.pose.pose.orientation,
    )
    at.x, at.y, turn.x, turn.y, turn.z, turn.w = numbers
    return message


def laser_scan(stamp, numbers):
    scan = LaserScan(ranges=numbers[5:])
    scan.header.stamp = stamp
    scan.angle_min, scan.angle_max, scan.angle_increment = numbers[:3]
    scan.range_min, scan.range_max = numbers[3:5]
    return scan


TO_ROS = {
    ("gz.msgs.Clock", "rosgraph_msgs/msg/Clock"): (Clock, clock),
    ("gz.msgs.Odometry", "nav_msgs/msg/Odometry"): (Odometry, odometry),
    ("gz.msgs.LaserScan", "sensor_msgs/msg/LaserScan"): (LaserScan, laser_scan),
}


def to_gazebo(topic, twist):
    with suppress(BrokenPipeError):  # the whole process group is signalled at once
        os.write(gazebo.stdin.fileno(), f"{topic} {twist.linear.x} {twist.angular.z}\n".encode())


def to_ros():
    for line in gazebo.stdout:
        topic, sec, nanosec, *numbers = line.split()
        publisher, build = publishers[topic]
        publisher.publish(build(Time(sec=int(sec), nanosec=int(nanosec)), [*map(float, numbers)]))


rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
node = rclpy.create_node("ros_gz_bridge")
bridged = yaml.safe_load(Path(node.declare_parameter("config_file", "").value).read_text())
publishers, arguments = {}, []
for entry in bridged:
    topic = entry["gz_topic_name"]
    arguments += [topic, entry["gz_type_name"]]
    if entry["direction"] == "ROS_TO_GZ":
        node.create_subscription(Twist, entry["ros_topic_name"], partial(to_gazebo, topic), 10)
    else:
        kind, build = TO_ROS[entry["gz_type_name"], entry["ros_type_name"]]
        publishers[topic] = node.create_publisher(kind, entry["ros_topic_name"], 10), build
gazebo = subprocess.Popen(
    [sys.argv[1], *arguments], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
)
reader = threading.Thread(target=to_ros)
reader.start()
received = []
for number in (signal.SIGINT, signal.SIGTERM):
    signal.signal(number, lambda number, _: received.append(number))
executor = SingleThreadedExecutor()
executor.add_node(node)
while reader.is_alive() and not received:
    executor.spin_once(timeout_sec=0.2)
gazebo.kill()
reader.join()
EXIT_STACK.callback(rclpy.try_shutdown)
sys.exit(run_and_shut_down(lambda: 0))
