"""How often an 802.11 link loses a packet, given its margin over the sensitivity in dB.

The standard defines the sensitivity as the signal at which one frame in ten is lost. A unicast
frame is sent up to seven times within milliseconds, so its attempts share one fade.
"""

from functools import cache
from typing import Any

import numpy as np

ATTEMPTS = 7
"""802.11's default short retry limit."""

SLOPE = 0.7
"""The dB of signal that change the odds of losing a frame by a factor of e."""

_MARGINS = np.linspace(0, 60, 241)


def packet_loss(margin: Any, attempts: int = ATTEMPTS) -> Any:
    """Return the chance that every attempt fails, at this margin after fading."""
    return (1 + 9 * np.exp(np.minimum(margin / SLOPE, 50))) ** -attempts


def mean_packet_loss(margin: Any, fading: float, attempts: int = ATTEMPTS) -> Any:
    """Average `packet_loss` over normal fading. A link without margin is down, and loses all."""
    return np.interp(margin, _MARGINS, _mean_losses(fading, attempts), left=1.0)


@cache
def _mean_losses(fading: float, attempts: int) -> np.ndarray:
    deviations = np.linspace(-5, 5, 201)
    weights = np.exp(-(deviations**2) / 2)
    return packet_loss(_MARGINS[:, None] + fading * deviations, attempts) @ weights / weights.sum()
