"""Keep the robot's body off whatever its lidar sees."""

import math
from collections.abc import Iterator

from relay_coord.motion.constraints.source import Situation
from relay_coord.motion.half_planes import ALL_ROUND, HalfPlane, separating_lines
from relay_coord.motion.lidar.scan_map import ScanMap
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Robot

REASON = "an obstacle in its scan"


class ScanConstraints:
    def __init__(self, scans: ScanMap, robot: Robot, longest_stop: float) -> None:
        self._scans, self._timeout = scans, robot.scan_timeout
        self._radius = robot.radius + Tuning.NOISE
        self._horizon = 1.1 * longest_stop / Tuning.FIXED_GAP_SHARE

    def half_planes(self, situation: Situation) -> Iterator[HalfPlane]:
        scans, share = self._scans, Tuning.FIXED_GAP_SHARE
        if not 0 <= situation.now - scans.sensed_at <= self._timeout:
            reason = "it has no scan" if scans.sensed_at == -math.inf else "its scan is stale"
            yield HalfPlane(1 + 0j, 0.0, reason, ALL_ROUND)
            return
        if scans.fault:
            yield HalfPlane(1 + 0j, 0.0, scans.fault, ALL_ROUND)
            return
        horizon = max(0.0, min(self._horizon, scans.reach - self._radius))
        yield HalfPlane(1 + 0j, share * horizon, "the range of its lidar", ALL_ROUND)
        offsets = scans.points - situation.position
        for normal, distance in separating_lines(offsets, self._radius + horizon):
            room = share * max(0.0, distance - self._radius)
            yield HalfPlane(normal, room, REASON, is_obstacle=True)
