"""Points on a map as options, which `init` and `map` share."""

import argparse
import re
from collections.abc import Mapping
from functools import partial

from relay_coord.cli.common import note
from relay_coord.errors import InputError, quoted
from relay_coord.geometry import Point
from relay_coord.radio.model import RADIO_PRESETS
from relay_coord.scenario import parsers
from relay_coord.scenario.settings import Setting
from relay_coord.scenario.site import solid_at, written
from relay_coord.world.lattice import NEAR
from relay_coord.world.occupancy import OccupancyMap


def read_point(text: str) -> Point:
    parts = re.split(r"\s*,\s*|\s+", text.strip("[]() "))
    if len(parts) != 2:
        raise InputError(f"{quoted(text)} is not a point; write X,Y in metres, as in 2.5,-4")
    x, y = (parsers.number(part, -1e8, 1e8) for part in parts)
    return complex(x, y)


FROM = Setting(
    "from", read_point, None, "X,Y of the first base on the map; the relays start near it"
)
RADIO = Setting(
    "radio",
    partial(parsers.choice, choices=tuple(RADIO_PRESETS)),
    "wifi_office",
    f"on a map: {', '.join(RADIO_PRESETS)} (default: wifi_office)",
)


def allow_negative_points(parser: argparse.ArgumentParser) -> None:
    """argparse would take the point -3,4 for an option."""
    parser._negative_number_matcher = re.compile(r"-[\d.]")


def made_free(
    occupancy: OccupancyMap, points: Mapping[str, Point], radius: float
) -> dict[str, Point]:
    """Move each option's point onto free floor, and say so. One far off the map is a mistake."""
    from relay_coord.world.free_floor import on_free_floor  # imports SciPy

    moved = dict(zip(points, on_free_floor(occupancy, list(points.values()), radius), strict=True))
    for option, point in points.items():
        if where := solid_at(occupancy, point):
            metres = abs(moved[option] - point)
            nearest = f"the nearest free point, {metres:.2f} m away, is {written(moved[option])}"
            if where.startswith("outside") and metres > NEAR + radius:
                raise InputError(f"{option} lies {where}; {nearest}")
            note(f"{option} lies {where}, so it was moved; {nearest}")
    return moved
