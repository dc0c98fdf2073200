"""A TurtleBot3 as its drivers present it, sharing no code with the package.

The motors follow turtlebot3_node, and the lidar ld08_driver.
"""

import cmath
import math
import random

from geometry_msgs.msg import Twist
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan

from support.robots import ForeignRobot

NEAREST, FARTHEST, NOISE, BODY = 0.16, 8.0, 0.01, 0.09


class TurtleBot3(ForeignRobot):
    def __init__(self, node, relay, walls, fleet):
        """`walls` are pairs of ends. `fleet` is a list of robots, which this one joins."""
        name, position, heading = relay["name"], relay["position"], relay["heading"]
        super().__init__(node, name, position, heading, wheeled=True, stamped=True, from_start=True)
        self._walls, self._fleet, self._rng = walls, fleet, random.Random(name)
        fleet.append(self)
        self._scans = node.create_publisher(LaserScan, f"/{name}/scan", qos_profile_sensor_data)
        node.create_timer(0.2, self._scan)

    def _obeyed(self, twist):
        obeyed = Twist()
        obeyed.linear.x = int(twist.linear.x * 100) / 100
        obeyed.angular.z = int(twist.angular.z * 100) / 100
        return obeyed

    def _scan(self):
        step = math.radians(self._rng.uniform(1.5, 1.6))
        first = self._rng.uniform(0, step)
        ranges = [self._range(first + beam * step) for beam in range(int(math.tau / step))]
        returns = [beam for beam, metres in enumerate(ranges) if not math.isnan(metres)]
        if returns:
            scan = LaserScan(angle_increment=step, range_max=100.0)
            scan.header.stamp = self._node.get_clock().now().to_msg()
            scan.header.frame_id, scan.ranges = "base_scan", ranges[returns[0] : returns[-1] + 1]
            scan.angle_min, scan.angle_max = first + returns[0] * step, first + returns[-1] * step
            self._scans.publish(scan)

    def _range(self, angle):
        along_beam, hits = cmath.rect(1, -self.heading - angle), [math.inf]
        for ends in self._walls:
            a, b = ((end - self.position) * along_beam for end in ends)
            if a.imag * b.imag < 0:
                hits.append(a.real + (b.real - a.real) * a.imag / (a.imag - b.imag))
        for other in self._fleet:
            centre = (other.position - self.position) * along_beam
            if abs(centre.imag) < BODY:
                hits.append(centre.real - math.sqrt(BODY**2 - centre.imag**2))
        nearest = min(hit for hit in hits if hit > 0)
        return nearest + self._rng.gauss(0, NOISE) if NEAREST < nearest < FARTHEST else math.nan
