"""The margins of a relay's links: the radio model, corrected by signal readings."""

from collections import deque
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from relay_coord.geometry import Point, unit
from relay_coord.radio.model import RadioModel
from relay_coord.world.occupancy import OccupancyMap, Points

RESERVE = 3.0
"""The dB of margin at which a robot stops, where only a reading or a guess tells what follows."""
MIN_READINGS, MAX_READINGS = 8, 60
"""In the mean. With 4 dB of noise it is first good to 1.5 dB, and at rest to 0.6 dB."""

SIGNIFICANT_ERROR = 2.0
"""dB. A mean nearer than this to the model may be noise, and corrects nothing."""

READING_TIMEOUT = 5.0
"""Seconds without a usable reading after which the model alone holds again."""

NOISE_FLOOR = -120.0
"""dBm. Drivers write values below it, or zero, for "unknown"."""

MAX_MODEL_ERROR = 45.0
"""dB. A reading that is further from the model is taken for a fault of the radio's driver."""


MOVED = 0.5
"""Metres. A reading from before either end moved this far is of another link."""

BESIDE = np.linspace(-0.1, 0.1, 9)
"""Metres by which a moving link may lie to the side of where its poses put it."""


class _Reading(NamedTuple):
    time: float
    here: Point
    theirs: Point
    excess_loss: float


class LinkMargins:
    def __init__(self, radio: RadioModel, occupancy: OccupancyMap | None) -> None:
        self.radio, self._occupancy = radio, occupancy
        self._readings: dict[str, deque[_Reading]] = {}
        self.excess_loss: dict[str, float] = {}
        """For each link with enough readings: the dB by which they are worse than the model."""

    def margin(self, own: Points, other: str, theirs: Points) -> Any:
        """Return the margin of the link to `other`, with its two ends at these points."""
        excess = self.excess_loss.get(other, 0.0)
        correction = excess if abs(excess) > SIGNIFICANT_ERROR else 0.0
        return self.radio.margin(own, theirs, self._occupancy) - correction

    def hear(self, now: float, here: Point, other: str, theirs: Point, signal: float) -> bool:
        """Take in a reading in dBm, and tell whether it was plausible."""
        excess = self._expected(here, other, theirs, signal) - signal
        if not (NOISE_FLOOR < signal < 0 and abs(excess) < MAX_MODEL_ERROR):
            return False
        readings = self._readings.setdefault(other, deque(maxlen=MAX_READINGS))
        readings.append(_Reading(now, here, theirs, excess))
        while len(readings) > MIN_READINGS and (
            max(abs(readings[0].here - here), abs(readings[0].theirs - theirs)) > MOVED
        ):
            readings.popleft()
        return True

    def _expected(self, here: Point, other: str, theirs: Point, signal: float) -> float:
        """Return the model's signal; on the move, the nearest to the reading from just beside it.

        Poses are a step late then, and beside a ragged wall a step can count several walls more.
        """
        last = self._readings[other][-1] if other in self._readings else None
        if not self._occupancy or (
            last and abs(last.here - here) + abs(last.theirs - theirs) < BESIDE[-1]
        ):
            return float(self.radio.signal(here, theirs, self._occupancy))
        offsets = 1j * unit(theirs - here) * BESIDE
        signals = self.radio.signal(here + offsets, theirs + offsets, self._occupancy)
        return float(np.clip(signal, signals.min(), signals.max()))

    def review(self, now: float) -> None:
        self._readings = {
            name: readings
            for name, readings in self._readings.items()
            if now - readings[-1].time < READING_TIMEOUT
        }
        self.excess_loss = {
            name: _middle_mean([reading.excess_loss for reading in readings])
            for name, readings in self._readings.items()
            if len(readings) >= MIN_READINGS
        }


def _middle_mean(values: list[float]) -> float:
    """Leave out the outer quarters: beside a ragged wall, a pose 5 cm off counts a wall more."""
    quarter = len(values) // 4
    return fmean(sorted(values)[quarter : len(values) - quarter])
