"""The live picture of a fleet, as plain shapes. RViz and `view` both draw these."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from relay_coord.geometry import Point
from relay_coord.viz.layout import Layout
from relay_coord.world.occupancy import OccupancyMap

ROUTE, PLACE = "#CDBFEA", "#5E3C99"


@dataclass(frozen=True)
class Layer:
    form: str
    pixels: float
    """A diameter, width or text height, in RViz's window as it opens."""
    shrinks: bool = False
    """Whether it is smaller in a large fleet."""

    def size(self, layout: Layout) -> float:
        return self.pixels * layout.pixel * (layout.symbol_scale if self.shrinks else 1.0)


LAYERS = {
    "site": Layer("path", 1),
    "geofence": Layer("path", 2),
    "routes": Layer("path", 7, shrinks=True),
    "trails": Layer("path", 2, shrinks=True),
    "links": Layer("pairs", 5, shrinks=True),
    "resting_places": Layer("spheres", 10, shrinks=True),
    "bases": Layer("cubes", 18),
    "relays": Layer("spheres", 17, shrinks=True),
    "bodies": Layer("pairs", 1.6),
    "headings": Layer("pairs", 2.4, shrinks=True),
    "margins": Layer("text", 17),
    "names": Layer("text", 20, shrinks=True),
    "legend_colours": Layer("pairs", 7),
    "legend": Layer("text", 19),
    "energy": Layer("text", 22),
    "states": Layer("text", 20),
}
"""The markers' namespaces, from the bottom up."""

CAPTION_LAYERS = ("legend_colours", "legend", "energy", "states")


@dataclass(frozen=True)
class Shape:
    layer: str
    points: tuple[Point, ...]
    colours: tuple[str, ...]
    """One for the whole shape, or one for each point."""
    text: str = ""


@dataclass(frozen=True)
class Scene:
    shapes: tuple[Shape, ...]
    """The names come in the order of the relays' points, and then the bases'."""
    spending: np.ndarray
    """(samples, 3): seconds, and the energy spent by then on links and on driving."""
    map: OccupancyMap | None = None

    def on(self, layer: str) -> list[Shape]:
        return [shape for shape in self.shapes if shape.layer == layer]

    def points(self, layer: str) -> list[Point]:
        return [point for shape in self.on(layer) for point in shape.points]


def rgb(colour: str) -> tuple[float, ...]:
    return tuple(part / 255 for part in bytes.fromhex(colour[1:]))


def hex_colour(parts: Iterable[float]) -> str:
    return "#" + bytes(round(255 * part) if 0 <= part <= 1 else 0 for part in parts).hex().upper()
