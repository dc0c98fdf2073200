"""Robots that share no code with the package. They run on the probe's node.

Like a TurtleBot3, each keeps driving when commands stop.
"""

import cmath
import math
import time

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan

POSE_TOPICS = {Odometry: "odom", PoseStamped: "pose", PoseWithCovarianceStamped: "amcl_pose"}


class ForeignRobot:
    def __init__(
        self,
        node,
        name,
        position,
        heading=0.0,
        *,
        wheeled=False,
        stamped=False,
        from_start=False,
        kind=Odometry,
    ):
        self.position, self.heading = complex(*position), heading
        self.commands = []
        """Every Twist received."""
        self.reports = True
        """Set it to False, and the robot stops publishing its pose."""
        self.error = 0j
        """It is added to the position that the robot publishes."""
        self.is_frozen = False
        """Set it, and the robot repeats its last pose with fresh stamps."""
        self._node, self._kind, self._wheeled = node, kind, wheeled
        self._zero = (self.position, heading) if from_start else (0j, 0.0)
        self._moved_at = time.monotonic()
        topic = f"/{name}/{POSE_TOPICS[kind]}"
        self._poses = node.create_publisher(kind, topic, qos_profile_sensor_data)
        node.create_subscription(
            TwistStamped if stamped else Twist, f"/{name}/cmd_vel", self._hear, 50
        )
        node.create_timer(1 / 30, self._report)

    @property
    def is_told_to_stand(self):
        return bool(self.commands) and self.commands[-1] == Twist()

    @property
    def is_told_to_drive(self):
        return bool(self.commands) and self.commands[-1] != Twist()

    def _hear(self, message):
        self._move()
        self.commands.append(getattr(message, "twist", message))

    def _obeyed(self, twist):
        return twist

    def _move(self):
        now = time.monotonic()
        elapsed, self._moved_at = now - self._moved_at, now
        twist = self._obeyed(self.commands[-1]) if self.commands else Twist()
        velocity = complex(twist.linear.x, 0 if self._wheeled else twist.linear.y)
        turn = twist.angular.z * elapsed
        self.position += velocity * elapsed * cmath.rect(1, self.heading + turn / 2)
        self.heading += turn

    def _report(self):
        self._move()
        if not self.reports:
            return
        message = self._kind()
        message.header.stamp = self._node.get_clock().now().to_msg()
        pose = getattr(message.pose, "pose", message.pose)
        if not self.is_frozen:
            place = (self.position - self._zero[0]) * cmath.rect(1, -self._zero[1]) + self.error
            self._reported = (place, (self.heading - self._zero[1]) / 2)
        place, half = self._reported
        pose.position.x, pose.position.y = place.real, place.imag
        pose.orientation.z, pose.orientation.w = math.sin(half), math.cos(half)
        self._poses.publish(message)


def lidar(node, name, distance=math.inf, period=0.1, frame="laser"):
    """Publish scans in which every range is the same."""
    scan = LaserScan(angle_increment=math.tau / 90, range_max=8.0, ranges=[float(distance)] * 90)
    scan.header.frame_id, scan.angle_max = frame, 89 * scan.angle_increment
    publisher = node.create_publisher(LaserScan, f"/{name}/scan", qos_profile_sensor_data)
    return node.create_timer(period, lambda: publisher.publish(scan))


def robots_of(node, data, **options):
    """Return a robot for each relay of a scenario dict."""
    return {
        relay["name"]: ForeignRobot(
            node, relay["name"], relay["position"], relay.get("heading", 0.0), **options
        )
        for relay in data["relays"]
    }
