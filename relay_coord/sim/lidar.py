"""Planar lidars, ideal or as a preset has them. They see walls, obstacles and other robots."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from relay_coord.geometry import Point, Pose
from relay_coord.motion.inputs import Scan
from relay_coord.scenario.model import Relay, Robot
from relay_coord.sim.site import Disc, Site

SCAN_PERIOD = 0.1
"""Seconds between the scans of the fastest lidar."""
NOISE = 0.01
"""The standard deviation of a real lidar's ranges, in metres."""


class Lidar:
    """An ideal one. Its beams are evenly spaced, anticlockwise, about the zero of its frame."""

    period = SCAN_PERIOD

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

    def scan(self, robot_pose: Pose, site: Site, robots: Iterable[Disc]) -> Scan | None:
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


class RplidarA1(Lidar):
    """A TurtleBot 4's. It sends inf for no return, and for a thing that is too near."""

    def __init__(self, robot: Robot, rng: np.random.Generator) -> None:
        super().__init__(robot, range_max=12.0)
        self._rng = rng

    def scan(self, robot_pose: Pose, site: Site, robots: Iterable[Disc]) -> Scan | None:
        ranges = self.ranges(robot_pose, site, robots)
        ranges = np.where(ranges < 0.15, np.inf, ranges + self._rng.normal(0, NOISE, len(ranges)))
        first, step = float(self.angles[0]), self.angle_increment
        return Scan(first, step, 0.15, self.range_max, ranges.tolist(), self.mount)


class Lds02(Lidar):
    """A TurtleBot3's, as ld08_driver publishes it.

    It sends NaN for no return, states a range of 0 to 100 m, spans only the first to the last
    return, and sends nothing if there is none. Its number of beams follows its speed of spin.
    """

    period = 0.2
    SAMPLE_RATE, NEAREST = 2300, 0.16

    def __init__(self, robot: Robot, rng: np.random.Generator) -> None:
        super().__init__(robot, beams=720, range_max=8.0)
        self._rng = rng

    def scan(self, robot_pose: Pose, site: Site, robots: Iterable[Disc]) -> Scan | None:
        step = math.tau / (self.SAMPLE_RATE * self.period * self._rng.uniform(0.97, 1.03))
        angles = np.arange(self._rng.uniform(0, step), math.tau, step)
        nearest = np.round((angles - self.angles[0]) / self.angle_increment).astype(int)
        ranges = self.ranges(robot_pose, site, robots)[nearest % len(self.angles)]
        is_return = np.isfinite(ranges) & (ranges >= self.NEAREST)
        if not site.occupancy and np.isinf(ranges).all():
            # A scenario without a map does not say that there are no walls in range.
            return Scan(0.0, step, 0.0, 100.0, ranges.tolist(), self.mount)
        if not is_return.any():
            return None
        ranges = np.where(is_return, ranges + self._rng.normal(0, NOISE, len(ranges)), np.nan)
        first, last = np.flatnonzero(is_return)[[0, -1]]
        spanned = ranges[first : last + 1].tolist()
        return Scan(float(angles[first]), step, 0.0, 100.0, spanned, self.mount)


_OF_PRESET: dict[str | None, Callable[[Robot, np.random.Generator], Lidar]] = {
    "turtlebot3_burger": Lds02,
    "turtlebot3_waffle": Lds02,
    "turtlebot4": RplidarA1,
}


def lidar_of(relay: Relay, seed: int = 0) -> Lidar:
    """Return the lidar that a relay's preset has, or else an ideal one."""
    if kind := _OF_PRESET.get(relay.robot.preset):
        return kind(relay.robot, np.random.default_rng([seed, *relay.name.encode()]))
    return Lidar(relay.robot)


def _ranges_to(disc: Disc, origin: Point, directions: np.ndarray) -> np.ndarray:
    centre = (disc.centre - origin) * directions.conj()  # along each beam, and to its left
    half_chord = np.sqrt(np.maximum(disc.radius**2 - centre.imag**2, 0))
    is_hit = (half_chord > 0) & (centre.real + half_chord > 0)
    return np.where(is_hit, np.maximum(centre.real - half_chord, 0), np.inf)
