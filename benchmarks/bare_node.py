"""The baseline: plain rclpy that hears what a relay hears and sends as much, computing nothing.

Its arguments are that relay's name, its two neighbours', and the topics that they exchange.
"""

import sys

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Float64MultiArray

relay, before, after, *topics = sys.argv[1:]
rclpy.init()
node = rclpy.create_node("bare")
commands = node.create_publisher(Twist, "/bare/cmd_vel", 10)
diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
node.create_timer(1.0, lambda: diagnostics.publish(DiagnosticArray(status=[DiagnosticStatus()])))
node.create_subscription(Odometry, f"/{relay}/odom", lambda _: None, qos_profile_sensor_data)
for topic in topics:
    kind = PoseStamped if topic == "pose" else Float64MultiArray
    echo = node.create_publisher(kind, f"/bare/relay/{topic}", 10).publish
    other = (lambda _: commands.publish(Twist())) if topic == "pose" else (lambda _: None)
    node.create_subscription(kind, f"/{before}/relay/{topic}", echo, qos_profile_sensor_data)
    node.create_subscription(kind, f"/{after}/relay/{topic}", other, qos_profile_sensor_data)
rclpy.spin(node)
