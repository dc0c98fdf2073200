"""The latest scan as points in the shared frame, and a memory of what the map does not show."""

import cmath
import math

import numpy as np

from relay_coord.geometry import Pose
from relay_coord.motion.inputs import Scan
from relay_coord.motion.lidar.beams import has_geometry, is_too_far_sighted, read_beams
from relay_coord.motion.lidar.coverage import Coverage
from relay_coord.motion.lidar.field_of_view import FieldOfView
from relay_coord.motion.lidar.own_structure import OwnStructure
from relay_coord.motion.tuning import Tuning
from relay_coord.world.occupancy import OccupancyMap

_CELL = Tuning.POSITION_ERROR / 2


class ScanMap:
    def __init__(self, occupancy: OccupancyMap | None, radius: float) -> None:
        self._map, self._radius = occupancy, radius
        self._own, self._coverage = OwnStructure(radius), Coverage()
        self.sensed_at = -math.inf
        self.fault = ""
        """Why the latest scan is of no use; empty if it is of some."""
        self.reach = 0.0
        """Metres from the robot's centre within which the lidar sees."""
        self.points = np.empty(0, complex)
        """The latest returns, and the remembered ones that the lidar cannot check."""
        self._unmapped = np.empty(0, complex)
        self._first_seen = self._last_seen = np.empty(0)

    @property
    def view(self) -> FieldOfView:
        return self._coverage.view

    def add(self, now: float, pose: Pose, scan: Scan) -> None:
        """Take in a scan. One whose geometry makes no sense is ignored, so the last goes stale."""
        lidar = pose.compose(scan.mounting)
        if not (has_geometry(scan) and math.isfinite(abs(lidar.position) + lidar.heading)):
            return
        seconds, self.sensed_at = now - self.sensed_at, now
        if is_too_far_sighted(scan, self._radius):
            self.fault = f"its scan shows nothing nearer than its range_min of {scan.range_min:g} m"
            return
        beams = read_beams(scan, self._radius)
        self._own.learn(seconds, beams)
        is_inside = (abs(beams.ends) < self._radius) & ~beams.is_too_near
        is_own = beams.is_return & (is_inside | self._own.covers(beams.ends, beams.angles))
        has_read = ~(is_own | np.isnan(beams.ranges))
        self._coverage.add(pose.heading, beams.angles[has_read], math.inf in scan.ranges)
        self.fault = "its scan has no valid ranges" if self.view.is_blind else ""
        self.reach = scan.range_max - abs(scan.mounting.position)

        hits = pose.position + beams.ends[beams.is_return & ~is_own] * cmath.rect(1.0, pose.heading)
        self.points = np.concatenate((hits, self._forget(now, pose, scan, beams.ranges)))
        self._remember(now, hits)

    def unmapped(self, now: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the points that have stood still for a while, and those that may be moving."""
        has_stood = self._last_seen - self._first_seen >= Tuning.STANDING_TIME
        is_recent = now - self._last_seen < Tuning.STANDING_TIME
        return self._unmapped[has_stood], self._unmapped[is_recent & ~has_stood]

    def _forget(self, now: float, pose: Pose, scan: Scan, ranges: np.ndarray) -> np.ndarray:
        """Drop the points that beams now pass. Return those that no beam can reach."""
        points = (self._unmapped - pose.position) * cmath.rect(1.0, -pose.heading)
        offsets = points - scan.mounting.position
        distances, angles = abs(offsets), np.angle(offsets)
        free = _free_ranges(scan, ranges, angles - scan.mounting.heading)
        # A lidar that sends NaN for a thing that is too far may do so for one that is too near.
        is_beside = abs(points) < self._radius + Tuning.POSITION_ERROR
        is_hidden = self.view.hides(angles) | (np.isnan(free) & is_beside)
        is_hidden |= distances < scan.range_min + _CELL
        is_kept = is_hidden | (free < distances + Tuning.POSITION_ERROR)
        is_kept &= (now - self._last_seen < Tuning.DETOUR_TIME) & ~self._own.covers(points, angles)
        hidden = self._unmapped[is_hidden & is_kept]
        self._unmapped = self._unmapped[is_kept]
        self._first_seen, self._last_seen = self._first_seen[is_kept], self._last_seen[is_kept]
        return hidden

    def _remember(self, now: float, hits: np.ndarray) -> None:
        """Keep the newest point of each small cell, and since when the cell has had one."""
        if self._map:
            hits = hits[self._map.clearance(hits) > Tuning.POSITION_ERROR]
        points, times = np.concatenate((hits, self._unmapped)), np.full(len(hits), now)
        _, newest, cell = np.unique(np.round(points / _CELL), True, True)
        first_seen = np.full(len(newest), now)
        np.minimum.at(first_seen, cell[len(hits) :], self._first_seen)
        self._unmapped, self._first_seen = points[newest], first_seen
        self._last_seen = np.concatenate((times, self._last_seen))[newest]


def _free_ranges(scan: Scan, ranges: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Return the shorter range of the two beams beside each angle, or NaN if neither has one."""
    step = scan.angle_increment
    turn = (angles - scan.angle_min) * math.copysign(1, step)
    beam = ((turn % math.tau) / abs(step)).clip(0, len(ranges)).astype(int)
    is_round = len(ranges) * abs(step) > math.tau - abs(step) / 2
    beams = np.append(ranges, [ranges[0] if is_round else np.nan, np.nan])
    return np.fmin(beams[beam], beams[beam + 1])
