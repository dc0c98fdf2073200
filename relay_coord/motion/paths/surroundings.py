"""Keeps the obstacles' discs up to date, from the other robots and the lidar."""

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.coasting import Coasting
from relay_coord.motion.constraints.source import Situation
from relay_coord.motion.lidar.scan_map import ScanMap
from relay_coord.motion.paths.obstacles import Obstacles
from relay_coord.motion.paths.right_of_way import Neighbour
from relay_coord.motion.separation import lattice_spacing, lead_robots, separations
from relay_coord.motion.tuning import Tuning
from relay_coord.protocol.intent import MAX_POINTS
from relay_coord.scenario.model import Scenario
from relay_coord.world.drivable import Disc
from relay_coord.world.fence import Fence
from relay_coord.world.polyline import Polyline, distances, split


class Surroundings:
    def __init__(
        self, scenario: Scenario, name: str, coasting: Coasting, scans: ScanMap | None
    ) -> None:
        corners, radius = scenario.safety.geofence, scenario.relay_named[name].robot.radius
        fence = Fence(corners) if corners else None
        self.obstacles = Obstacles(
            scenario.floor_map, fence, radius, lattice_spacing(scenario, name)
        )
        self._separations = separations(scenario, name)
        self._coasting, self._scans = coasting, scans
        self._dead_after, self._leads = scenario.dead_after, lead_robots(scenario)
        robots = {relay.name: relay.robot for relay in scenario.relays} | self._leads
        self._radii = {name: robot.radius for name, robot in robots.items()}
        self._avoided: dict[str, tuple[float, Disc]] = {}
        self._moving = self._standing = np.empty(0, complex)
        self._has_range = scenario.radio is not None
        self._dead: set[str] = set()
        """The silent robots that are not merely out of reach."""

    def avoid(self, now: float, robot: Neighbour) -> None:
        """Take a living robot as fixed for a while, or until it moves."""
        self._avoided[robot.name] = now + Tuning.AVOID_TIME, (robot.position, robot.separation)

    def update(self, situation: Situation) -> None:
        discs = self._dead_robots(situation)
        for name, peer in situation.robots.items():
            if name in self._avoided and name not in self._dead:
                until, disc = self._avoided[name]
                if situation.now < until and abs(peer.position - disc[0]) < self.obstacles.spacing:
                    discs.append(disc)
                else:
                    del self._avoided[name]
        if self._scans:
            standing, moving = self._scans.unmapped(situation.now)
            standing, self._moving = (self._less_robots(p, situation) for p in (standing, moving))
            spacing = self.obstacles.spacing
            distance = self.obstacles.radius + Tuning.NOISE + spacing / 2
            self._standing = cells = np.unique(np.round(standing / spacing)) * spacing
            discs += [(centre, distance) for centre in cells.tolist()]
            if len(cells) and len(self._moving):  # the edge of a standing thing, coming into view
                is_apart = abs(self._moving[:, None] - cells).min(axis=1) > 2 * spacing
                self._moving = self._moving[is_apart]
        self.obstacles.discs = discs

    def is_crossed(self, path: Polyline) -> bool:
        """Tell whether something that may be moving is on the next stretch of a path."""
        if len(path) < 2 or not len(self._moving):
            return False
        stretch = split(path, Tuning.BLOCK * self.obstacles.spacing)[0]
        return bool(distances(stretch, self._moving)[0].min() < self.obstacles.radius)

    def barring(self, path: Polyline) -> tuple[Point, ...]:
        """Return a few of the lidar's standing points, if one is on the next stretch of a path."""
        stretch, points = split(path, Tuning.BLOCK * self.obstacles.spacing)[0], self._standing
        gaps = distances(stretch, points)[0]
        if not (gaps < self.obstacles.radius).any():
            return ()
        # What lies further off may be where a robot stood long ago, unseen since.
        nearest = np.argsort(gaps)[: 2 * MAX_POINTS]
        return tuple(
            points[nearest[gaps[nearest] < Tuning.BLOCK * self.obstacles.spacing]].tolist()
        )

    def _dead_robots(self, situation: Situation) -> list[Disc]:
        """With a `radio`, paths go round a robot only once it has been silent from close by.

        The safety filter keeps clear of every silent robot.
        """
        here, discs = situation.position, []
        for name, peer in situation.robots.items():
            if peer.age <= self._dead_after:
                self._dead.discard(name)
            elif name in self._separations and name not in self._leads:
                spots, margin = self._coasting.region(name, peer.position)
                distance = self._separations[name] + margin
                is_near = abs(peer.position - here) < distance + Tuning.CLOSE_BY
                is_in_reach = is_near and self.obstacles.is_in_sight(here, peer.position)
                if is_in_reach or not self._has_range:
                    self._dead.add(name)
                if name in self._dead:
                    discs += [(spot, distance) for spot in spots]
        return discs

    def _less_robots(self, points: np.ndarray, situation: Situation) -> np.ndarray:
        """Drop the returns from living robots, which the right of way deals with."""
        for name, peer in situation.robots.items():
            if name in self._separations and peer.age <= self._dead_after:
                points = points[
                    abs(points - peer.position) > self._radii[name] + 2 * Tuning.POSITION_ERROR
                ]
        return points
