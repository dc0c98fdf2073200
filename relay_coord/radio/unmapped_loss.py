"""The loss in each metre of space that nobody has mapped yet: cautious, until it is measured."""

from dataclasses import replace

import numpy as np

from relay_coord.geometry import Point
from relay_coord.radio.model import RadioModel
from relay_coord.radio.walls import NARROWEST_ROOM
from relay_coord.world.occupancy import OccupancyMap

QUANTILE = 0.8
MOST_LINKS = 50


class UnmappedLoss:
    """The first guess, a wall every NARROWEST_ROOM, counts as one more measured link."""

    def __init__(self, radio: RadioModel) -> None:
        self._bare = replace(radio, unmapped_loss_per_metre=0.0)
        self._guess = radio.unmapped_loss_per_metre or radio.wall_loss / NARROWEST_ROOM
        self._measured: dict[frozenset[Point], float] = {}
        self.per_metre = self._guess

    @property
    def radio(self) -> RadioModel:
        return replace(self._bare, unmapped_loss_per_metre=self.per_metre)

    def measure(self, a: Point, b: Point, beyond_open_air: float, occupancy: OccupancyMap) -> None:
        """Take in the dB that a link at rest loses. Each pair of places counts once."""
        metres = self._bare.crossing(a, b, occupancy).unmapped
        if metres >= NARROWEST_ROOM:  # less may be the inside of one wall
            unexplained = beyond_open_air - self._bare.loss_in_walls(a, b, occupancy)
            self._measured[frozenset(np.round([a, b]).tolist())] = max(unexplained, 0.0) / metres
            self._measured = dict(list(self._measured.items())[-MOST_LINKS:])
            fitted = float(np.quantile([self._guess, *self._measured.values()], QUANTILE))
            if abs(fitted - self.per_metre) > max(self.per_metre / 4, 0.1):  # or it is only noise
                self.per_metre = round(fitted, 2)
