"""The built-in driver: a goal or a velocity in, a safe command out."""

import importlib
import math
from collections.abc import Mapping
from dataclasses import replace

from relay_coord.geometry import Command, Point, Pose, unit
from relay_coord.motion.coasting import Coasting
from relay_coord.motion.constraints.assembly import constraint_sources
from relay_coord.motion.constraints.source import Situation
from relay_coord.motion.detour_goal import DetourGoal
from relay_coord.motion.drive_models import DiffDrive, SingleIntegrator
from relay_coord.motion.goal_checker import GoalChecker
from relay_coord.motion.half_planes import HalfPlane
from relay_coord.motion.inputs import PeerState, Scan, VelocityRequest
from relay_coord.motion.kinematics import Brakes, reaction_time, shortened
from relay_coord.motion.lidar.field_of_view import UNRESTRICTED
from relay_coord.motion.lidar.scan_map import ScanMap
from relay_coord.motion.paths.navigator import Navigator
from relay_coord.motion.paths.right_of_way import RightOfWay
from relay_coord.motion.paths.surroundings import Surroundings
from relay_coord.motion.safety import filtered, with_room_for
from relay_coord.motion.separation import can_need_path
from relay_coord.motion.tuning import Tuning
from relay_coord.protocol.intent import Intent
from relay_coord.scenario.model import Scenario

__all__ = ["MotionController", "PeerState", "VelocityRequest"]


class MotionController:
    """Implements `Driver`."""

    def __init__(self, scenario: Scenario, name: str, period: float) -> None:
        """`period` is the seconds for which a command is held."""
        self._scenario, self._name, self._period = scenario, name, period
        self._robot = robot = scenario.relay_named[name].robot
        self._brakes = Brakes(reaction_time(robot, period), robot.max_acceleration)
        self._has_wheels = robot.model == "diff_drive"
        if can_need_path(scenario, name):  # this takes too long to leave to the first search
            importlib.import_module("scipy.sparse.csgraph")
        self._start()

    def _start(self) -> None:
        """Make everything that remembers a time. A clock that runs backwards is a restart."""
        scenario, name, robot = self._scenario, self._name, self._robot
        self._drive = (DiffDrive if self._has_wheels else SingleIntegrator)(robot, self._period)
        coasting = Coasting(scenario)
        self._scans = ScanMap(scenario.map, robot.radius) if robot.scan_topic else None
        self._sources = constraint_sources(scenario, name, self._period, coasting, self._scans)
        self._navigator = Navigator(
            Surroundings(scenario, name, coasting, self._scans),
            RightOfWay(scenario, name),
            self._brakes,
            may_cut=not scenario.is_live or self._scans is not None,
        )
        self._detour_goal = DetourGoal(scenario, name)
        self._goal_checker = GoalChecker(scenario, name, self._period)
        self._latest = self._commanded_at = self._steered_at = self._braking_until = -math.inf
        self.remark = self._going_round = ""

    def steer(
        self,
        now: float,
        pose: Pose,
        request: VelocityRequest,
        links: Mapping[str, PeerState],
        robots: Mapping[str, PeerState],
    ) -> Command:
        self._note_time(now)
        seconds = min(now - self._commanded_at, self._period)
        self._commanded_at = self._steered_at = now
        situation = Situation(now, pose.position, self._aged(links), self._aged(robots))
        half_planes = [plane for source in self._sources for plane in source.half_planes(situation)]
        dead_band = self._drive.dead_band
        usable = with_room_for(half_planes, self._drive.least_stop)
        self._navigator.stand_off(self._drive.least_stop / Tuning.MUTUAL_GAP_SHARE)
        request = self._navigate(situation, request, usable)
        wanted = shortened(request.velocity, self._robot.max_speed)
        velocity, limit = filtered(wanted, usable, self._brakes)
        is_retreating = limit is not None and limit.room < 0
        must_rest = self._has_wheels or dead_band.least_speed or request.goal is not None
        if must_rest and not is_retreating:
            driven = self._drive.velocity * seconds
            velocity = self._goal_checker.velocity(request, velocity, driven, dead_band.least_move)
        velocity = 0j if now < self._braking_until else shortened(velocity, self._robot.max_speed)
        view = self._scans.view if self._scans else UNRESTRICTED
        command = self._drive.command(now, pose, velocity, half_planes, seconds, view)
        self._explain(next((plane for plane in half_planes if plane.stops_everything), limit))
        return command

    def halt(self, now: float) -> None:
        self._note_time(now)
        if self._drive.velocity and self._robot.max_acceleration:
            # The zero is sent at once, but the robot rolls on and must not be steered meanwhile.
            self._braking_until = now + abs(self._drive.velocity) / self._robot.max_acceleration
        is_lasting = now > self._steered_at + Tuning.STANDING_TIME
        self._drive.halt(now, is_lasting)
        self._commanded_at, self.remark = now, ""
        if is_lasting:  # nobody should wait for it any longer
            self._navigator.release()

    def sense_scan(self, now: float, pose: Pose, scan: Scan) -> None:
        self._note_time(now)
        if self._scans:
            self._scans.add(now, pose, scan)

    @property
    def obstacles(self) -> tuple[Point, ...]:
        return self._navigator.obstacles

    @property
    def intent(self) -> Intent | None:
        return self._navigator.intent

    @property
    def is_blocked(self) -> bool:
        return self._navigator.is_blocked

    def _navigate(
        self, situation: Situation, request: VelocityRequest, half_planes: list[HalfPlane]
    ) -> VelocityRequest:
        """Return the request for the path that the robot drives, if it has a goal or needs one."""
        navigator, goal, pace = self._navigator, request.goal, abs(request.velocity)
        if goal is None and self._sources:
            wanted = shortened(request.velocity, self._robot.max_speed)
            obstruction = _obstruction(wanted, half_planes, self._brakes)
            self._going_round = obstruction or (self._going_round if navigator.is_detouring else "")
            is_in_the_way = (
                bool(obstruction) or navigator.is_detouring or navigator.is_claimed(situation)
            )
            goal, pace = self._detour_goal.goal(situation, request, is_in_the_way)
        if goal is None:
            navigator.release()
            self._going_round = ""
            return request
        pace = min(pace, self._robot.max_speed or math.inf)
        if request.path:
            velocity = navigator.velocity_along(situation, request.path, pace)
        else:
            velocity = navigator.velocity(situation, goal, pace)
        return VelocityRequest(velocity, navigator.to_go(situation.position), request.goal)

    def _explain(self, limit: HalfPlane | None) -> None:
        reason = limit.reason if limit else self._going_round
        if not self._drive.can_see:
            reason = "its lidar does not look the way that it must drive"
        if not (limit and limit.stops_everything):
            reason = self._navigator.remark or reason
        self.remark = f"blocked: {reason or 'no progress'}" if self.is_blocked else reason

    def _note_time(self, now: float) -> None:
        if now < self._latest - Tuning.CLOCK_JITTER:
            self._start()
        self._latest = now

    def _aged(self, peers: Mapping[str, PeerState]) -> Mapping[str, PeerState]:
        """A position from before a restart of the clock is stale, but no proof of a death."""
        if all(peer.age >= 0 for peer in peers.values()):
            return peers
        stale = self._scenario.dead_after
        return {n: peer if peer.age >= 0 else replace(peer, age=stale) for n, peer in peers.items()}


def _obstruction(wanted: Point, half_planes: list[HalfPlane], brakes: Brakes) -> str:
    """Name a thing that can be driven round and takes away most of a velocity, if one does."""
    direction, half_stop = unit(wanted), brakes.distance(abs(wanted)) / 2
    for plane in half_planes:
        if plane.is_obstacle and plane.room >= 0 and plane.clearance(direction) < half_stop:
            return plane.reason
    return ""
