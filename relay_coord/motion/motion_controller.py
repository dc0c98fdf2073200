"""The built-in driver: a wanted velocity in, a safe command out."""

import math
from collections.abc import Mapping

from relay_coord.geometry import Command, Point, Pose
from relay_coord.motion.drives import DiffDrive, SingleIntegrator
from relay_coord.motion.inputs import PeerState, Scan, VelocityRequest
from relay_coord.motion.kinematics import reaction_time, shortened
from relay_coord.motion.resting import Rest
from relay_coord.motion.safety import FilterResult, SafetyFilter
from relay_coord.protocol.intent import Intent
from relay_coord.scenario.model import Safety, Scenario

__all__ = ["MotionController", "PeerState", "VelocityRequest"]


class MotionController:
    def __init__(self, scenario: Scenario, name: str, period: float) -> None:
        """`period` is the seconds for which a command is held."""
        self._robot = robot = scenario.relay_named[name].robot
        self._period = period
        reaction = reaction_time(robot, period)
        has_wheels = robot.model == "diff_drive"
        self._drive = (DiffDrive if has_wheels else SingleIntegrator)(robot, reaction)
        self._rest = Rest(scenario, name, period) if has_wheels else None
        self._safety = SafetyFilter(scenario, name, period) if scenario.safety != Safety() else None
        self._last_call = self._braking_until = -math.inf
        self._remark = ""
        self.path: tuple[Point, ...] = ()
        self.intent: Intent | None = None
        self.is_blocked = False

    def steer(
        self,
        now: float,
        pose: Pose,
        request: VelocityRequest,
        links: Mapping[str, PeerState],
        robots: Mapping[str, PeerState],
    ) -> Command:
        """`links` are the living graph neighbours; `robots` every other relay, dead or alive."""
        if now < self._last_call:  # a simulator has been restarted
            self._last_call = self._braking_until = -math.inf
        seconds = min(now - self._last_call, self._period)
        self._last_call = now
        way = FilterResult(request, request.velocity)
        if self._safety:
            way = self._safety.way(now, seconds, pose.position, request, links, robots)
        velocity, self._remark = way.velocity, way.remark
        if self._rest and not any(plane.room < 0 for plane in way.half_planes):
            velocity = self._rest.velocity(way.request, velocity, self._drive.velocity * seconds)
        velocity = 0j if now < self._braking_until else shortened(velocity, self._robot.max_speed)
        return self._drive.command(pose.heading, velocity, way.half_planes, seconds)

    def halt(self, now: float) -> None:
        """Note that the robot has been told to stand still."""
        if self._drive.velocity and self._robot.max_acceleration:
            # The zero is sent at once, but the robot rolls on and must not be steered meanwhile.
            self._braking_until = now + abs(self._drive.velocity) / self._robot.max_acceleration
        self._drive.halt()
        self._last_call, self._remark = now, ""

    def sense_scan(self, now: float, pose: Pose, scan: Scan) -> None:
        """No constraint source reads scans yet."""

    @property
    def remark(self) -> str:
        """Which limit is holding the robot back, for diagnostics; empty if none is."""
        return self._remark
