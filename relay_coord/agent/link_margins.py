"""The margins of a relay's links: the radio model, corrected by signal readings."""

from dataclasses import dataclass
from typing import Any

from relay_coord.world.occupancy import OccupancyMap, Points
from relay_coord.world.radio import RadioModel

MIN_READINGS, MAX_READINGS = 8, 60
"""In the mean. With 4 dB of noise it is first good to 1.4 dB, and in the end to 0.4 dB."""

SIGNIFICANT_ERROR = 2.0
"""dB. A mean nearer than this to the model may be noise, and corrects nothing."""

READING_TIMEOUT = 5.0
"""Seconds without a usable reading after which the model alone holds again."""

NOISE_FLOOR = -120.0
"""dBm. Drivers write values below it, or zero, for "unknown"."""

MAX_MODEL_ERROR = 45.0
"""dB. A reading that is further from the model is taken for a fault of the radio's driver."""


@dataclass
class _Mean:
    value: float = 0.0
    count: int = 0
    updated_at: float = 0.0


class LinkMargins:
    def __init__(self, radio: RadioModel, occupancy: OccupancyMap | None) -> None:
        self.radio, self._occupancy = radio, occupancy
        self._means: dict[str, _Mean] = {}
        self.excess_loss: dict[str, float] = {}
        """For each link with enough readings: the dB by which they are worse than the model."""

    def margin(self, own: Points, other: str, theirs: Points) -> Any:
        """Return the margin of the link to `other`, with its two ends at these points."""
        excess = self.excess_loss.get(other, 0.0)
        correction = excess if abs(excess) > SIGNIFICANT_ERROR else 0.0
        return self.radio.margin(own, theirs, self._occupancy) - correction

    def hear(self, now: float, here: Points, other: str, theirs: Points, signal: float) -> bool:
        """Take in a reading in dBm, and tell whether it was plausible."""
        excess = float(self.radio.signal(here, theirs, self._occupancy)) - signal
        if not (NOISE_FLOOR < signal < 0 and abs(excess) < MAX_MODEL_ERROR):
            return False
        mean = self._means.setdefault(other, _Mean())
        mean.count, mean.updated_at = min(mean.count + 1, MAX_READINGS), now
        mean.value += (excess - mean.value) / mean.count
        return True

    def review(self, now: float) -> None:
        self._means = {n: m for n, m in self._means.items() if now - m.updated_at < READING_TIMEOUT}
        self.excess_loss = {n: m.value for n, m in self._means.items() if m.count >= MIN_READINGS}
