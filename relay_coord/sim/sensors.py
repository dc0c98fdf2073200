"""What simulated relays measure besides their poses: lidar scans and the signal of each link."""

import math
from collections.abc import Callable, Mapping

from relay_coord.agent.controller import Controller
from relay_coord.geometry import Point, Pose
from relay_coord.scenario.model import Scenario
from relay_coord.sim.lidar import lidar_of
from relay_coord.sim.mesh import Mesh
from relay_coord.sim.site import Site, robots_around

SIGNAL_PERIOD = 0.5
"""Seconds between a radio's readings."""


class Sensors:
    def __init__(
        self,
        scenario: Scenario,
        site: Site,
        mesh: Mesh | None,
        positions: Callable[[], Mapping[str, Point]],
        seed: int = 0,
    ) -> None:
        self._scenario, self._site, self._mesh, self._positions = scenario, site, mesh, positions
        self.lidars = {r.name: lidar_of(r, seed) for r in scenario.relays if r.robot.scan_topic}
        """By relay. Replace one to change its beams, or remove it to end its scans."""
        self.signal_noise: float | None = scenario.radio.fading if scenario.radio else None
        """The standard deviation of a reading, in dB. With None there are no readings."""
        self._due: dict[tuple[str, str], float] = {}

    def read(self, now: float, name: str, pose: Pose, controller: Controller) -> None:
        """Give a relay the readings that are due."""
        lidar = self.lidars.get(name)
        if lidar and self._is_due(now, (name, "scan"), lidar.period):
            robots = robots_around(name, self._scenario, self._positions())
            if scan := lidar.scan(pose, self._site, robots):
                controller.sense_scan(now, scan)
        noise = self.signal_noise
        if self._mesh and noise is not None and self._is_due(now, (name, "signal"), SIGNAL_PERIOD):
            for other, signal in self._mesh.readings(name, noise).items():
                controller.hear_signal(now, other, signal)

    def _is_due(self, now: float, sensor: tuple[str, str], period: float) -> bool:
        if is_due := now >= self._due.get(sensor, -math.inf):
            self._due[sensor] = now + 0.999 * period
        return is_due
