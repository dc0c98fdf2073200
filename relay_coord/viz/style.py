"""Colours that stay apart under colour blindness: the palette of Okabe and Ito."""

from collections.abc import Iterable
from itertools import cycle

from relay_coord.protocol.policies import POLICY_NAMES

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
VERMILION = "#D55E00"
YELLOW = "#F0E442"
BLACK = "#000000"
GREY = "#777777"

PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION)
PATHS = ("#332288", "#56B4E9", "#AA4499", "#999933", "#8C510A", "#44AA99", "#EE99AA", "#882255")
"""Beside links that are coloured by margin. Most are from Paul Tol's muted scheme."""

BASE = BLACK
LINK = GREY
HEALED_LINK = VERMILION
DEAD = BLACK

_POLICY_PALETTE = (BLACK, ORANGE, PURPLE, SKY, BLUE, GREEN)
POLICY_COLOURS = dict(zip(POLICY_NAMES, cycle(_POLICY_PALETTE)))
POLICY_MARKERS = dict(zip(POLICY_NAMES, cycle("*vD^oP<>h")))
POLICY_DASHES = dict(zip(POLICY_NAMES, cycle(("-", "--", "-.", ":", "--", ":"))))
"""The best policies draw nearly the same curve, which only dashes let show through."""

ENERGY_UNIT = "cost units"
"""A scenario prices everything in a unit of its author's choice."""


def policy_colours(policies: Iterable[str]) -> dict[str, str]:
    """Our policies keep their colours from one figure to the next. Users' take the others."""
    spare = cycle((VERMILION, *(colour for colour in PATHS if colour not in _POLICY_PALETTE)))
    return {policy: POLICY_COLOURS.get(policy) or next(spare) for policy in policies}


def relay_colours(count: int, palette: tuple[str, ...] = PALETTE) -> list[str]:
    """Give each relay its own colour, or all the same one if the palette would repeat."""
    return list(palette[:count]) if count <= len(palette) else [BLUE] * count
