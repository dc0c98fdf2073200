"""Which part of the world a picture shows, and how large things are in RViz's window."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from relay_coord.geometry import Point
from relay_coord.scenario.model import Scenario
from relay_coord.viz.map_image import reduced

LEAST_MAP_AROUND = 30.0
"""Metres of map that are shown around a fleet, or its own span if that is more."""
PICTURE_MAP_AROUND = 8.0
"""Metres of it in a picture, which cannot be zoomed."""

WINDOW = complex(1200, 800)
VIEWPORT = complex(1150, 700)
"""Pixels: RViz's window, and what its bars leave of it."""
BORDER, CAPTIONS = complex(45, 36), 56
"""Pixels around the site for names, and above that for the captions."""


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
    def size(self) -> Point:
        return self.high - self.low

    @property
    def span(self) -> float:
        return max(self.size.real, self.size.imag, 1.0)

    @property
    def corners(self) -> tuple[Point, ...]:
        return (self.low, self.low + self.size.real, self.high, self.high - self.size.real)

    def grown(self, metres: float) -> "Bounds":
        return Bounds(self.low - metres * (1 + 1j), self.high + metres * (1 + 1j))

    def nearest(self, point: Point) -> Point:
        x = min(max(point.real, self.low.real), self.high.real)
        return complex(x, min(max(point.imag, self.low.imag), self.high.imag))


def site_bounds(scenario: Scenario, more: Iterable[Point] = (), around: float = 0.0) -> Bounds:
    """Hold the starts, the bases' paths, the fence, `more`, and the map `around` them."""
    paths = (point for base in scenario.bases for point in base.path)
    fleet = Bounds.of([*scenario.starts.values(), *paths, *(scenario.safety.geofence or ()), *more])
    if not scenario.map:
        return fleet
    most = fleet.grown(around or max(fleet.span, LEAST_MAP_AROUND))
    return Bounds.of([fleet.low, fleet.high, *map(most.nearest, reduced(scenario.map).corners)])


def picture_bounds(scenario: Scenario, more: Iterable[Point], room: float = 0.0) -> Bounds:
    """Leave room for names and for the legend's height, and up to `room` metres more."""
    bounds = site_bounds(scenario, more, PICTURE_MAP_AROUND)
    bounds = bounds.grown(0.03 * bounds.span + min(room, bounds.span / 2))
    least = 0.4 * bounds.span
    size = complex(max(bounds.size.real, least), max(bounds.size.imag, least))
    return Bounds(bounds.centre - size / 2, bounds.centre + size / 2)


@dataclass(frozen=True)
class Layout:
    """The site as large as RViz's window allows, under the captions."""

    site: Bounds
    pixel: float
    """Metres."""
    symbol_scale: float
    """Below 1 in a large fleet, whose symbols and names would cover each other."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Layout":
        site, room = site_bounds(scenario), VIEWPORT - 2 * BORDER - CAPTIONS * 1j
        pixel = max(site.span / room.real, site.size.imag / room.imag)
        return cls(site, pixel, min(max(16 / len(scenario.relays), 0.25), 1.0))

    @property
    def view_centre(self) -> Point:
        return self.site.centre + 0.5j * CAPTIONS * self.pixel

    @property
    def view_sides(self) -> np.ndarray:
        """The ends of the view's left and right edges."""
        right = np.array([VIEWPORT.conjugate(), VIEWPORT]) / 2
        return self.view_centre + self.pixel * np.array([-right, right])

    def in_view(self, pixels: Point) -> Point:
        """Return the point that is so many pixels from the middle of the view."""
        return self.view_centre + pixels * self.pixel
