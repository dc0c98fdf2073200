"""Links in four colours: by margin with a radio, else by power against the fleet at rest."""

from bisect import bisect_right
from collections.abc import Mapping

import numpy as np

from relay_coord.geometry import Point
from relay_coord.scenario.model import Scenario
from relay_coord.viz import style

DOWN = "#C1121F"
COLOURS = (DOWN, style.ORANGE, style.BLUE, style.GREEN)
"""From worst to best."""

MARGIN_STEPS = (0.0, 6.0, 18.0)
"""dB. A model is often wrong by 6 dB, and 802.11n gains its top rate 18 dB above its lowest."""
MARGIN_LABELS = ("link down", "margin 0-6 dB", "6-18 dB", "over 18 dB")

POWER_STEPS = (1.1, 2.0, 4.0)
POWER_LABELS = ("over 4x", "2-4x", "1.1-2x", "link power as at rest")

MOST_LABELLED = 12
"""Links that get their margin written on them."""


def link_ends(scenario: Scenario, places: Mapping[str, Point]) -> np.ndarray:
    """Return (links, 2) points."""
    return np.array([(places[k.a], places[k.b]) for k in scenario.links], complex).reshape(-1, 2)


def link_margins(scenario: Scenario, ends: np.ndarray) -> np.ndarray:
    assert scenario.radio
    return scenario.radio.margin(ends[:, 0], ends[:, 1], scenario.map)


def link_powers(scenario: Scenario, ends: np.ndarray) -> np.ndarray:
    """For a scenario without a radio, before kappa_c."""
    return np.array([k.weight for k in scenario.links]) * np.abs(ends[:, 0] - ends[:, 1]) ** 2


def margin_colour(margin: float) -> str:
    return COLOURS[bisect_right(MARGIN_STEPS, margin)]


def margin_text(margin: float) -> str:
    """Round down, so that a link that is down never reads 0 dB."""
    return f"{np.floor(margin):.0f} dB"


def power_colour(ratio: float) -> str:
    """`ratio` is a link's power over that of the dearest link at the plan's resting places."""
    return COLOURS[::-1][bisect_right(POWER_STEPS, ratio)]


def legend(scenario: Scenario) -> list[tuple[str, str]]:
    """Return each colour and what it means."""
    if scenario.radio:
        return list(zip(COLOURS, MARGIN_LABELS, strict=True))
    return list(zip(COLOURS, POWER_LABELS, strict=True))[::-1]
