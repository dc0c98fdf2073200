"""What one link carries when it has the air to itself, in Mbit/s of TCP payload.

Sensitivities, codings and symbol times are those of IEEE 802.11 (HT, VHT and HE), with a guard
interval of 0.8 µs.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

Step = tuple[float, float]
"""The least signal in dBm, and the Mbit/s from there up."""


class Standard(NamedTuple):
    modulations: int
    most_streams: int
    symbol: float
    """In µs."""
    subcarriers: dict[int, int]
    """By the width in MHz."""


STANDARDS = {
    "802.11n": Standard(8, 4, 4.0, {20: 52, 40: 108}),
    "802.11ac": Standard(10, 8, 4.0, {20: 52, 40: 108, 80: 234, 160: 468}),
    "802.11ax": Standard(12, 8, 13.6, {20: 234, 40: 468, 80: 980, 160: 1960}),
}

SENSITIVITIES = (-82, -79, -77, -74, -70, -66, -65, -64, -59, -57, -54, -52)
"""dBm for each modulation (MCS) at 20 MHz. Twice the width needs 3 dB more."""

BITS = (0.5, 1, 1.5, 2, 3, 4, 4.5, 5, 6, 20 / 3, 7.5, 25 / 3)
"""Of data in each subcarrier's symbol."""

NOT_IN_AC = {(20, streams, 9) for streams in (1, 2, 4, 5, 7, 8)}
NOT_IN_AC |= {(80, 3, 6), (80, 7, 6), (80, 6, 9), (160, 3, 9)}
"""By width, streams and MCS."""

EFFICIENCY, CEILING = 0.78, 900.0
"""1/payload = 1/(EFFICIENCY·bit rate) + 1/CEILING. Both are fitted to benchmarks/ns3.

Headers and TCP's acknowledgements take a share of the bits. Preambles and back-off take the same
time at any bit rate, which sets a ceiling in Mbit/s.
"""


@dataclass(frozen=True)
class RateModel:
    """A radio's rates by the margin of a link: its signal in dB over `radio.sensitivity`."""

    margins: tuple[float, ...]
    rates: tuple[float, ...]
    """Each holds from its margin up. Both rise."""
    hearing: float
    """The margin, at most 0, from which a station waits while another sends."""
    channels: int = 1

    @classmethod
    def of(cls, steps: Iterable[Step], sensitivity: float, channels: int = 1) -> "RateModel":
        """A link that is down carries nothing, whatever the steps say."""
        above = [(signal - sensitivity, rate) for signal, rate in steps]
        kept: dict[float, float] = {}
        for margin, rate in sorted(above):
            if rate > max(kept.values(), default=0):
                kept[max(margin, 0.0)] = rate
        return cls(tuple(kept), tuple(kept.values()), min(0.0, min(above)[0]), channels)

    @property
    def best(self) -> float:
        return self.rates[-1]

    def level(self, margin: Any) -> Any:
        """Return how many of the rates a link can use."""
        return np.searchsorted(self.margins, margin, side="right")

    def rate(self, margin: Any) -> Any:
        return self.by_level[self.level(margin)]

    @cached_property
    def by_level(self) -> np.ndarray:
        return np.array([0.0, *self.rates])

    def margin_for(self, rate: float) -> float | None:
        """Return the least margin at which a link carries this much; None if none does."""
        steps = zip(self.margins, self.rates, strict=True)
        return next((margin for margin, carried in steps if carried >= rate), None)


@dataclass(frozen=True)
class Modem:
    """The keys of `radio` that say what it carries. `rates` replaces the first three."""

    standard: str = "802.11n"
    width: int = 20
    streams: int = 1
    rates: tuple[Step, ...] = ()
    channels: int = 1

    def rate_model(self, sensitivity: float) -> RateModel:
        return RateModel.of(self.rates or self._wifi_steps(sensitivity), sensitivity, self.channels)

    def _wifi_steps(self, sensitivity: float) -> list[Step]:
        """The first is 802.11's slowest mode: a link that is up can always fall back to it."""
        standard, width, streams = self.standard, self.width, self.streams
        steps = [(min(sensitivity, SENSITIVITIES[0]), payload(bit_rate(standard, 20, 1, 0)))]
        for mcs in range(STANDARDS[standard].modulations):
            if standard != "802.11ac" or (width, streams, mcs) not in NOT_IN_AC:
                signal = SENSITIVITIES[mcs] + 3 * math.log2(width / 20)
                steps.append((signal, payload(bit_rate(standard, width, streams, mcs))))
        return steps


def bit_rate(standard: str, width: int, streams: int, mcs: int) -> float:
    """Return the Mbit/s that a datasheet or `iw` would show."""
    found = STANDARDS[standard]
    return streams * found.subcarriers[width] * BITS[mcs] / found.symbol


def payload(bit_rate: float) -> float:
    return 1 / (1 / (EFFICIENCY * bit_rate) + 1 / CEILING)
