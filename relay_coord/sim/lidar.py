"""A planar lidar without noise. It sees walls, obstacles and other robots."""

import math
from collections.abc import Iterable

import numpy as np

from relay_coord.geometry import Point, Pose
from relay_coord.motion.inputs import Scan
from relay_coord.scenario.model import Robot
from relay_coord.sim.site import Disc, Site

SCAN_PERIOD = 0.1
"""Seconds between scans."""


class Lidar:
    """Its beams are evenly spaced, anticlockwise, about the zero of its own frame."""

    def __init__(
        self,
        robot: Robot,
        beams: int = 360,
        field_of_view: float = math.tau,
        range_max: float = 6.0,
    ) -> None:
        self.mount = Pose(robot.scan_offset, robot.scan_yaw)
        self.angle_increment = field_of_view / beams
        self.angles = (np.arange(beams) - beams // 2) * self.angle_increment
        self.range_max = range_max
        self._walls: tuple[object, np.ndarray] = (None, np.full(beams, np.inf))
        """The latest ranges to the walls, and what they depend on: a robot mostly rests."""

    def scan(self, robot_pose: Pose, site: Site, robots: Iterable[Disc]) -> Scan:
        ranges = self.ranges(robot_pose, site, robots).tolist()
        first = float(self.angles[0])
        return Scan(first, self.angle_increment, 0.0, self.range_max, ranges, self.mount)

    def ranges(self, robot_pose: Pose, site: Site, robots: Iterable[Disc]) -> np.ndarray:
        """Return the metres to the first thing on each beam, or inf where there is none."""
        pose = robot_pose.compose(self.mount)
        angles = self.angles + pose.heading
        if site.occupancy and self._walls[0] != (pose, site.occupancy):
            to_walls = site.occupancy.raycast(pose.position, angles, self.range_max)
            self._walls = ((pose, site.occupancy), to_walls)
        ranges = self._walls[1]
        directions = np.exp(1j * angles)
        for disc in (*site.obstacles.values(), *robots):
            if disc.radius and abs(disc.centre - pose.position) - disc.radius < self.range_max:
                ranges = np.minimum(ranges, _ranges_to(disc, pose.position, directions))
        return np.where(ranges <= self.range_max, ranges, np.inf)


def _ranges_to(disc: Disc, origin: Point, directions: np.ndarray) -> np.ndarray:
    centre = (disc.centre - origin) * directions.conj()  # along each beam, and to its left
    half_chord = np.sqrt(np.maximum(disc.radius**2 - centre.imag**2, 0))
    is_hit = (half_chord > 0) & (centre.real + half_chord > 0)
    return np.where(is_hit, np.maximum(centre.real - half_chord, 0), np.inf)
