"""How many relays a link across a map needs, and where they could start: `init --map`."""

import cmath
import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from relay_coord.errors import InputError
from relay_coord.geometry import Point, Pose
from relay_coord.planning.link_budget import GOOD_MARGIN
from relay_coord.planning.places.map_placer import MapPlacer
from relay_coord.scenario.auto_links import chain
from relay_coord.scenario.model import Base, Cost, Relay, Robot, Safety, Scenario
from relay_coord.scenario.site import solid_at, written
from relay_coord.world.lattice import DRIVE_MARGIN, NEAR, lattice_of
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.polyline import Polyline
from relay_coord.world.radio import RadioModel

SPARE_MARGIN = 2 * GOOD_MARGIN
"""Half of it is for the model's error, and half for the way there."""


def chain_starts(
    occupancy: OccupancyMap,
    radio: RadioModel,
    ends: tuple[Point, Point],
    radius: float,
    separation: float,
    relays: int | None,
) -> list[Pose]:
    """Return a row of starts along the beginning of the route, for `relays` or for enough."""
    start = _floor_near(occupancy, radius, *ends)
    bases = (Base("--from", ends[0]), Base("--to", ends[1]))
    site = Scenario(bases, (), (), Cost(1, 1, 0.95), Safety(separation), map=occupancy, radio=radio)

    def placer(count: int) -> MapPlacer:
        fleet = tuple(Relay(f"relay{k}", start, 0, 1, Robot(radius=radius)) for k in range(count))
        links = chain([bases[0].name, *(relay.name for relay in fleet), bases[1].name])
        return MapPlacer(replace(site, relays=fleet, links=tuple(links), source="--map"))

    if relays is None:
        one = placer(1)
        one.first_placement()
        relays = one.relays_needed(SPARE_MARGIN) or one.relays_needed()
    if relays is None:
        raise InputError("no number of relays links these two points with this radio; move them")
    route = Polyline(placer(relays).first_placement().branches[0].route)
    return _row(route, ends[0], relays, separation + 0.3)


def _floor_near(occupancy: OccupancyMap, radius: float, first: Point, last: Point) -> Point:
    """Of the floors near the first point, take the one that comes nearest to the last."""
    grid = lattice_of(occupancy).restricted(radius + DRIVE_MARGIN, None)
    labels = ndimage.label(grid.passable)[0][grid.passable]
    points = grid.point(*np.nonzero(grid.passable))
    distances = np.abs(points - first)
    is_joined = np.isin(labels, labels[distances <= NEAR + radius])
    if not is_joined.any():
        where = solid_at(occupancy, first) or f"at {written(first)}"
        raise InputError(f"--from lies {where}, with no room for a robot within {NEAR:g} m")
    label = labels[np.where(is_joined, np.abs(points - last), math.inf).argmin()]
    return complex(points[np.where(labels == label, distances, math.inf).argmin()])


def _row(route: Polyline, base: Point, count: int, pitch: float) -> list[Pose]:
    starts: list[Pose] = []
    for metres in np.arange(0, route.length, 0.05):
        point = route.at(metres)
        if all(abs(point - other) >= pitch for other in (base, *(s.position for s in starts))):
            starts.append(Pose(point, cmath.phase(route.at(metres + 0.3) - point)))
            if len(starts) == count:
                return starts
    raise InputError(
        f"the {route.length:.1f} m from --from to --to have room for {len(starts)} of {count} "
        "relays; move the points apart, or ask for fewer"
    )
