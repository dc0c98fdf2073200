"""The latest scan as points in the shared frame, and a memory of what the map does not show.

Ranges are read as REP 117 has them: inf is no return, -inf is a thing too near to measure, and
NaN is a failed beam. Any other range outside the lidar's limits, such as the 0 that a
TurtleBot3 sends, is no return.
"""

import math

import numpy as np

from relay_coord.geometry import Pose
from relay_coord.motion.inputs import Scan
from relay_coord.motion.lidar.field_of_view import UNRESTRICTED, FieldOfView
from relay_coord.motion.tuning import Tuning
from relay_coord.world.occupancy import OccupancyMap

_CELL = Tuning.SPACING / 2


class ScanMap:
    def __init__(self, occupancy: OccupancyMap | None, radius: float) -> None:
        self._map, self._radius = occupancy, radius
        self.sensed_at = -math.inf
        self.view = UNRESTRICTED
        self.reach = 0.0
        """Metres from the robot's centre within which the lidar sees."""
        self.points = np.empty(0, complex)
        """The latest returns, and the remembered ones that the lidar cannot check."""
        self._unmapped = np.empty(0, complex)
        self._first_seen = self._last_seen = np.empty(0)

    def add(self, now: float, pose: Pose, scan: Scan) -> None:
        """Take in a scan. One whose geometry makes no sense is ignored, so the last goes stale."""
        lidar, ranges = pose.compose(scan.mounting), np.array(scan.ranges, dtype=float)
        geometry = (abs(lidar.position), lidar.heading, scan.angle_min, scan.angle_increment)
        if not (all(map(math.isfinite, geometry)) and 0 <= scan.range_min < scan.range_max):
            return
        if not scan.angle_increment or not len(ranges):
            return
        angles = scan.angle_min + scan.angle_increment * np.arange(len(ranges))
        is_too_near, is_valid = ranges == -np.inf, ~np.isnan(ranges)
        is_hit = (ranges >= scan.range_min) & (ranges <= scan.range_max) & (ranges > 0)
        is_hit = is_hit & np.isfinite(ranges) | is_too_near
        ranges[is_too_near] = max(scan.range_min, Tuning.REST_MARGIN)
        hits = lidar.position + ranges[is_hit] * np.exp(1j * (angles[is_hit] + lidar.heading))
        # A return from inside the body is the robot's own structure.
        hits = hits[is_too_near[is_hit] | (abs(hits - pose.position) >= self._radius)]
        ranges[is_valid & ~is_hit] = scan.range_max

        self.sensed_at, self.reach = now, scan.range_max - abs(scan.mounting.position)
        self.view = FieldOfView(angles[is_valid] + scan.mounting.heading)
        hidden = self._forget(now, lidar, scan, ranges)
        self.points = np.concatenate((hits, hidden))
        self._remember(now, hits)

    def unmapped(self, now: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the points that have stood still for a while, and those that may be moving."""
        has_stood = self._last_seen - self._first_seen >= Tuning.STANDING_TIME
        is_recent = now - self._last_seen < Tuning.STANDING_TIME
        return self._unmapped[has_stood], self._unmapped[is_recent & ~has_stood]

    def _forget(self, now: float, lidar: Pose, scan: Scan, ranges: np.ndarray) -> np.ndarray:
        """Drop the points that beams now pass. Return those that no beam can reach."""
        offsets = self._unmapped - lidar.position
        distances, step = abs(offsets), scan.angle_increment
        turn = (np.angle(offsets) - lidar.heading - scan.angle_min) * math.copysign(1, step)
        beam = ((turn % math.tau) / abs(step)).clip(0, len(ranges)).astype(int)
        is_round = len(ranges) * abs(step) > math.tau - abs(step) / 2
        beams = np.append(ranges, [ranges[0] if is_round else np.nan, np.nan])
        free = np.minimum(beams[beam], beams[beam + 1])
        is_hidden = np.isnan(free) | (distances < scan.range_min + _CELL)
        is_kept = is_hidden | (free < distances + Tuning.MAP_MATCH)
        is_kept &= now - self._last_seen < Tuning.SCAN_MEMORY
        hidden = self._unmapped[is_hidden & is_kept]
        self._unmapped = self._unmapped[is_kept]
        self._first_seen, self._last_seen = self._first_seen[is_kept], self._last_seen[is_kept]
        return hidden

    def _remember(self, now: float, hits: np.ndarray) -> None:
        """Keep the newest point of each small cell, and since when the cell has had one."""
        if self._map:
            hits = hits[self._map.clearance(hits) > Tuning.MAP_MATCH]
        points, times = np.concatenate((hits, self._unmapped)), np.full(len(hits), now)
        _, newest, cell = np.unique(np.round(points / _CELL), True, True)
        first_seen = np.full(len(newest), now)
        np.minimum.at(first_seen, cell[len(hits) :], self._first_seen)
        self._unmapped, self._first_seen = points[newest], first_seen
        self._last_seen = np.concatenate((times, self._last_seen))[newest]
