"""The live picture of a fleet, as plain shapes. RViz and `view` both draw these."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from relay_coord.geometry import Point
from relay_coord.scenario.model import Scenario
from relay_coord.viz import style

CENTRE_FRAME = "relay_coord_centre"
"""A tf frame in the middle of the map. RViz's float32 cannot hold UTM coordinates; tf can."""

LINK_COLOURS = (style.BLUE, style.PURPLE, style.VERMILION)
"""From no power to the most."""


@dataclass(frozen=True)
class Layer:
    form: str
    size: float
    """A diameter, width or text height, as a multiple of the scene's unit."""


LAYERS = {
    "geofence": Layer("path", 0.08),
    "trails": Layer("path", 0.1),
    "resting_places": Layer("spheres", 0.6),
    "links": Layer("pairs", 0.25),
    "bases": Layer("cubes", 1.2),
    "relays": Layer("spheres", 1.0),
    "names": Layer("text", 0.9),
    "energy": Layer("text", 1.0),
    "states": Layer("text", 1.0),
}
"""The markers' namespaces, from the bottom up."""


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
    spending: np.ndarray
    """(samples, 3): seconds, and the energy spent by then on links and on driving."""

    def on(self, layer: str) -> list[Shape]:
        return [shape for shape in self.shapes if shape.layer == layer]


@dataclass(frozen=True)
class Bounds:
    low: Point
    high: Point

    @classmethod
    def of(cls, points: Iterable[Point]) -> "Bounds":
        z = np.array(list(points))
        return cls(complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max()))

    @property
    def centre(self) -> Point:
        return (self.low + self.high) / 2

    @property
    def span(self) -> float:
        size = self.high - self.low
        return max(size.real, size.imag, 1.0)


def map_of(scenario: Scenario) -> Bounds:
    return Bounds.of([*scenario.starts.values(), *(scenario.safety.geofence or ())])


def rgb(colour: str) -> tuple[float, ...]:
    return tuple(part / 255 for part in bytes.fromhex(colour[1:]))


def hex_colour(parts: Iterable[float]) -> str:
    return "#" + bytes(round(255 * part) if 0 <= part <= 1 else 0 for part in parts).hex().upper()


def link_colour(share: float) -> str:
    """Return the colour of a link that takes this share of the most power."""
    stops = np.linspace(0, 1, len(LINK_COLOURS))
    channels = zip(*map(rgb, LINK_COLOURS), strict=True)
    return hex_colour(float(np.interp(share, stops, channel)) for channel in channels)
