"""The monitor's markers, energy and map, as `view` receives them."""

import time
from collections.abc import Callable

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import Float64MultiArray
from visualization_msgs.msg import MarkerArray

from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import count_publishers, subscribe
from relay_coord.ros.adapters.markers import ENERGY, read_markers, read_spending
from relay_coord.ros.adapters.occupancy_grid import read_map
from relay_coord.viz.scene import Scene
from relay_coord.world.occupancy import OccupancyMap

GONE_AFTER, SILENT_AFTER = 0.5, 10.0
"""Seconds without markers that end a fleet: if its monitor has left, and if it has vanished."""
ENERGY_TIMEOUT, MAP_TIMEOUT = 1.0, 15.0
"""Seconds for which the first markers wait for the energy, and for a map of some megabytes."""


class MarkerSubscriber:
    """It does not take the latched markers, which are old if nobody was subscribed."""

    def __init__(self, node: Node, on_scene: Callable[[Scene], None]) -> None:
        self._node, self._on_scene = node, on_scene
        self._spending: np.ndarray | None = None
        self._map: OccupancyMap | None = None
        self._first_heard_at: float | None = None
        self._heard_at = 0.0
        self.scene: Scene | None = None
        subscribe(node, Float64MultiArray, ENERGY, self._on_energy, qos.RELIABLE)
        subscribe(node, OccupancyGrid, topics.MAP, self._on_map, qos.LATCHED)
        subscribe(node, MarkerArray, topics.MARKERS, self._on_markers, qos.RELIABLE)

    @property
    def has_ended(self) -> bool:
        silence = time.monotonic() - self._heard_at
        if not self.scene or silence < GONE_AFTER:
            return False
        return silence > SILENT_AFTER or not count_publishers(self._node, topics.MARKERS)

    def _on_energy(self, message: Float64MultiArray) -> None:
        if (spending := read_spending(message)) is not None:
            self._spending = spending

    def _on_map(self, message: OccupancyGrid) -> None:
        self._map = read_map(message)

    def _on_markers(self, message: MarkerArray) -> None:
        if not (shapes := read_markers(message)):
            return
        self._heard_at = time.monotonic()
        self._first_heard_at = self._first_heard_at or self._heard_at
        waited = self._heard_at - self._first_heard_at
        has_map = any(shape.layer == "site" for shape in shapes)
        if self._spending is None and waited < ENERGY_TIMEOUT:
            return
        if has_map and not self._map and waited < MAP_TIMEOUT:
            return
        spending = np.zeros((1, 3)) if self._spending is None else self._spending
        self.scene = Scene(shapes, spending, self._map if has_map else None)
        self._on_scene(self.scene)
