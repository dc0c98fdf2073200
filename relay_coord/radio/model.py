"""The multi-wall radio model: how much signal is lost between two points.

loss = loss_at_1m + 10·exponent·log10(max(d, 1)) + wall_loss·walls + wall_loss_per_metre·depth
       + unmapped_loss_per_metre·unmapped
"""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from relay_coord.radio.walls import Crossing, radio_walls
from relay_coord.world.occupancy import OccupancyMap, Points

MAX_WALL_DB = 1000.0
"""Keeps a link's power finite behind any amount of rock."""

AMPLIFIER_EFFICIENCY = 0.1
"""Our assumption. It is low, so that the radio's share of the energy is not understated."""


@dataclass(frozen=True)
class RadioModel:
    """Powers are in dBm and losses in dB. Every method is symmetric in its two points."""

    tx_power: float = 15.0
    loss_at_1m: float = 40.0
    exponent: float = 2.5
    wall_loss: float = 7.0
    sensitivity: float = -82.0
    wall_loss_per_metre: float = 0.0
    fading: float = 2.0
    """The standard deviation of a simulated signal about the model's."""
    clutter: float = 0.0
    """Metres. A smaller lone obstacle is no wall, and a wall this ragged counts once."""
    unmapped_loss_per_metre: float = 0.0

    def __repr__(self) -> str:
        """The fingerprint hashes this, so keys that came later show only if they are set."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        later = ("clutter", "unmapped_loss_per_metre")
        shown = (f"{key}={value!r}" for key, value in values.items() if value or key not in later)
        return f"RadioModel({', '.join(shown)})"

    @property
    def watts(self) -> float:
        """What sending at full power draws from a battery, all the time."""
        return 10 ** (self.tx_power / 10) / 1000 / AMPLIFIER_EFFICIENCY

    def loss(self, a: Points, b: Points, occupancy: OccupancyMap | None = None) -> Any:
        distance = _distance(a, b)
        if isinstance(distance, float):
            decades = math.log10(max(distance, 1.0))
        else:
            decades = np.log10(np.maximum(distance, 1.0))
        return self.loss_at_1m + 10 * self.exponent * decades + self.loss_in_walls(a, b, occupancy)

    def signal(self, a: Points, b: Points, occupancy: OccupancyMap | None = None) -> Any:
        return self.tx_power - self.loss(a, b, occupancy)

    def margin(self, a: Points, b: Points, occupancy: OccupancyMap | None = None) -> Any:
        """Return the signal above the sensitivity. The link is up while this is at least 0."""
        return self.signal(a, b, occupancy) - self.sensitivity

    def power(self, a: Points, b: Points, occupancy: OccupancyMap | None = None) -> Any:
        """Return dⁿ·10^(wall dB/10): the transmit power, over that for 1 m of open air."""
        return self.power_over(_distance(a, b), self.loss_in_walls(a, b, occupancy))

    def power_over(self, distance: Any, wall_decibels: Any) -> Any:
        smaller: Any = min if isinstance(wall_decibels, float) else np.minimum
        return distance**self.exponent * 10 ** (smaller(wall_decibels, MAX_WALL_DB) / 10)

    def loss_in_walls(self, a: Points, b: Points, occupancy: OccupancyMap | None) -> Any:
        if occupancy is None or not (self.wall_loss or any(self._per_metre)):
            return 0.0
        return self._loss_in(radio_walls(occupancy, self.clutter).crossing(a, b, *self._per_metre))

    def loss_in_walls_at_least(
        self, a: np.ndarray, b: np.ndarray, occupancy: OccupancyMap | None
    ) -> np.ndarray:
        """Return a quick lower bound on `loss_in_walls`, for two flat arrays."""
        if occupancy is None:
            return np.zeros(len(a))
        walls = radio_walls(occupancy, self.clutter)
        return self._loss_in(walls.crossing_at_least(a, b, *self._per_metre))

    def rough_loss_in_walls(
        self, a: np.ndarray, b: np.ndarray, occupancy: OccupancyMap | None
    ) -> np.ndarray:
        """Return the estimate by which the search for places ranks links, before it walks them.

        The places depend on it, so a radio with the keys of 0.2.0 has the estimate of 0.2.0.
        """
        if occupancy is None or self.clutter or self.unmapped_loss_per_metre:
            return self.loss_in_walls_at_least(a, b, occupancy)
        return self._loss_in(radio_walls(occupancy, self.clutter).rough_crossing(a, b))

    def crossing(self, a: Points, b: Points, occupancy: OccupancyMap | None) -> Crossing:
        """Return what this radio finds between two points."""
        if occupancy is None:
            return Crossing(0, 0.0, 0.0)
        return radio_walls(occupancy, self.clutter).crossing(a, b)

    @property
    def _per_metre(self) -> tuple[bool, bool]:
        return self.wall_loss_per_metre > 0, self.unmapped_loss_per_metre > 0

    def _loss_in(self, crossing: Crossing) -> Any:
        loss = self.wall_loss * crossing.walls + self.wall_loss_per_metre * crossing.depth
        return loss + self.unmapped_loss_per_metre * crossing.unmapped

    @property
    def budget(self) -> float:
        """The margin at 1 m: what distance and walls may take before the link drops."""
        return self.tx_power - self.loss_at_1m - self.sensitivity

    @property
    def full_power(self) -> float:
        """The `power` that `tx_power` is. A link that needs more is down, and gets no more."""
        return 10 ** (self.budget / 10)

    def reach(self, margin: float = 0.0) -> float:
        """Return the metres of open air at which a link is left with this margin."""
        spare = self.budget - margin
        return 10 ** min(spare / (10 * self.exponent), 12.0) if spare >= 0 else 0.0


SQUARED_DISTANCE = RadioModel(exponent=2.0, wall_loss=0.0)
"""Its `power` is d²: the cost of a link where a scenario has no `radio`."""

# Walls: IEEE 802.11ax's simulation scenarios (11-14/0980) have 7 dB in an office and 5 dB in a
# home, and 40.05 dB at 1 m. Their exponent is 2 up to 10 m (office) or 5 m (home), then 3.5; the
# single exponents here match them at 32 m and at 15 m. COST 231's multi-wall model has exponent 2
# and 3.4 dB or 6.9 dB a wall. Gazebo's RFComms has 40 dB and 2.5. The loss for each metre of
# rock is no measurement: it says that a metre or two of rock ends a link.
RADIO_PRESETS: dict[str, dict[str, float]] = {
    "wifi_office": {"exponent": 2.5, "wall_loss": 7.0},
    "wifi_home": {"exponent": 2.6, "wall_loss": 5.0},
    "wifi_light_walls": {"exponent": 2.0, "wall_loss": 3.4},
    "wifi_heavy_walls": {"exponent": 2.0, "wall_loss": 6.9},
    "wifi_outdoors": {"exponent": 2.5, "wall_loss": 6.9},
    "wifi_tunnel": {"exponent": 2.0, "wall_loss": 6.9, "wall_loss_per_metre": 20.0},
}


def _distance(a: Points, b: Points) -> Any:
    if isinstance(a, complex) and isinstance(b, complex):
        return abs(a - b)
    return np.abs(np.subtract(a, b, dtype=complex))
