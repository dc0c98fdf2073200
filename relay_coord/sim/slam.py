"""A perfect SLAM for `--explore`: the true map, as far as the robots' lidars have seen it."""

import math
from collections.abc import Mapping

import numpy as np

from relay_coord.geometry import Point, Pose
from relay_coord.scenario.leads import lead_robots
from relay_coord.scenario.model import Scenario
from relay_coord.sim.lidar import lidar_of
from relay_coord.world.occupancy import FREE, OCCUPIED, UNKNOWN, OccupancyMap
from relay_coord.world.slam_map import cells_around

MAP_PERIOD = 1.0
"""Seconds between maps, as Cartographer's."""
KEYFRAME = 0.3
"""Metres that a robot drives before its next scan is added."""
BEAMS = 720


class SimulatedSlam:
    """Every lead has a lidar, and so has each relay with a `scan_topic`. They see only walls."""

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.map
        self._truth = scenario.map
        self._cells = np.full(self._truth.cells.shape, UNKNOWN, np.int8)
        robots = [*lead_robots(scenario).values()]
        robots += [relay for relay in scenario.relays if relay.robot.scan_topic]
        self._ranges = {robot.name: lidar_of(robot).range_max for robot in robots}
        self._scanned_at: dict[str, Point] = {}
        self._map: OccupancyMap | None = None

    def scan(self, positions: Mapping[str, Point]) -> None:
        for name, metres in self._ranges.items():
            if name not in positions:
                continue
            if abs(positions[name] - self._scanned_at.get(name, math.inf)) >= KEYFRAME:
                self._scanned_at[name], self._map = positions[name], None
                self._reveal(positions[name], metres)

    @property
    def map(self) -> OccupancyMap:
        """It is cropped to what is known, so its size and origin change as a real one's do."""
        if self._map is None:
            truth, is_known = self._truth, self._cells != UNKNOWN
            top, left = (int(is_known.any(axis).argmax()) for axis in (1, 0))
            bottom, right = (-int(is_known.any(axis)[::-1].argmax()) or None for axis in (1, 0))
            origin = Pose(truth.to_world(complex(left, top)), truth.origin.heading)
            self._map = OccupancyMap(self._cells[top:bottom, left:right], truth.resolution, origin)
        return self._map

    def _reveal(self, position: Point, metres: float) -> None:
        truth, angles = self._truth, np.arange(BEAMS) * math.tau / BEAMS
        ranges = truth.raycast(position, angles + truth.origin.heading, metres) / truth.resolution
        middle, reach = truth.to_cells(position), metres / truth.resolution
        window, offsets = cells_around(self._cells, middle, reach)
        beams = np.round(np.angle(offsets) * BEAMS / math.tau).astype(int)
        is_passed = abs(offsets) <= np.minimum(ranges[beams], reach)
        self._cells[window][is_passed & ~truth.solid[window]] = FREE
        is_hit = np.isfinite(ranges)
        hits: np.ndarray = middle + (ranges[is_hit] + 1e-3) * np.exp(1j * angles[is_hit])
        rows = hits.imag.astype(int).clip(0, truth.cells.shape[0] - 1)
        columns = hits.real.astype(int).clip(0, truth.cells.shape[1] - 1)
        is_wall = truth.solid[rows, columns]
        self._cells[rows[is_wall], columns[is_wall]] = OCCUPIED
