"""How many relays a link across a map needs, and where they could start: `init --map`."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from relay_coord.errors import InputError
from relay_coord.geometry import Point, Pose
from relay_coord.placement.link_budget import GOOD_MARGIN
from relay_coord.placement.map_placer import MapPlacer
from relay_coord.radio.model import RadioModel
from relay_coord.scenario.auto_links import chain
from relay_coord.scenario.map_links import map_links
from relay_coord.scenario.model import Base, Cost, Relay, Robot, Safety, Scenario
from relay_coord.scenario.site import solid_at, written
from relay_coord.supervisor.moves import MOST_SCHEDULED
from relay_coord.supervisor.planner import plan
from relay_coord.world.lattice import DRIVE_MARGIN, NEAR, lattice_of
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.polyline import Polyline, length, locate, point_at, split

SPARE_MARGIN = 2 * GOOD_MARGIN
"""Half of it is for the model's error, and half for the way there."""

GAP = 0.3
"""Metres between the robots of a row, beyond their separation."""

MOST_ESCORTS = 3
"""Relays that are added if they keep the fleet in reach of the first base on the way."""


def chain_starts(
    occupancy: OccupancyMap,
    radio: RadioModel,
    ends: Sequence[Point],
    radius: float,
    separation: float,
    relays: int | None,
) -> list[Pose]:
    """Return a row of starts along the beginning of the route, for `relays` or for enough."""
    start = _floor_near(occupancy, radius, *ends[:2])
    bases = tuple(map(Base, ("--from", "--to", "--third"), ends))
    site = Scenario(bases, (), (), Cost(1, 1, 0.95), Safety(separation), map=occupancy, radio=radio)

    def fleet_at(starts: Sequence[Point]) -> Scenario:
        robot = Robot(radius=radius)
        fleet = tuple(Relay(f"relay{k}", at, 0, 1, robot) for k, at in enumerate(starts, 1))
        links = chain([bases[0].name, *(relay.name for relay in fleet), bases[1].name])
        if len(bases) > 2:
            links = map_links(bases, fleet, occupancy, radio)
        return replace(site, relays=fleet, links=tuple(links), source="--map")

    def row_of(count: int) -> list[Pose]:
        if len(bases) > 2:  # the tree's first branch may be too short for a row
            route = _drive(occupancy, radius, ends[0], max(ends, key=lambda end: abs(end - start)))
            return _row(route, ends[0], count, separation + GAP)
        route = MapPlacer(fleet_at([start] * count)).first_placement().branches[0].route
        return _row(route, ends[0], count, separation + GAP)

    if relays:
        return row_of(relays)
    placer = MapPlacer(fleet_at([start]))
    placer.first_placement()
    fewest = placer.relays_needed(SPARE_MARGIN) or placer.relays_needed()
    if fewest is None:
        raise InputError("no number of relays links these points with this radio; move them")
    for count in range(fewest, min(fewest + MOST_ESCORTS, MOST_SCHEDULED) + 1):
        row = row_of(count)
        made = plan(fleet_at([pose.position for pose in row]), "eap3")
        drop = made.link_drop
        if (made.weakest_margin or 0) >= 0 and not (drop and drop.is_certain):
            return row
    return row_of(fewest)


def lead_starts(
    occupancy: OccupancyMap, ends: Sequence[Point], radius: float, separation: float, relays: int
) -> tuple[list[Pose], Polyline]:
    """Return a row of starts, and the path of a lead that starts at the head of that row."""
    route = _drive(occupancy, radius, *ends)
    *row, lead = _row(route, ends[0], relays + 1, separation + GAP)
    return row, split(route, locate(route, lead.position)[1])[1]


def _drive(occupancy: OccupancyMap, radius: float, first: Point, last: Point) -> Polyline:
    """Return a way from near one point to near the other, clear of walls where there is room."""
    start, lattice = _floor_near(occupancy, radius, first, last), lattice_of(occupancy)
    grid = lattice.restricted(radius + DRIVE_MARGIN, None)
    reached = grid.point(*np.nonzero(np.isfinite(grid.field(start).as_grid())))
    goal = complex(reached[np.abs(reached - last).argmin()])
    roomy = lattice.restricted(radius + GAP / 2, None)
    return roomy.drive(start, goal) or grid.drive(start, goal) or (start,)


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
    for metres in np.arange(0, length(route), 0.05).tolist():
        point = point_at(route, metres)
        if all(abs(point - other) >= pitch for other in (base, *(s.position for s in starts))):
            starts.append(Pose(point, cmath.phase(point_at(route, metres + 0.3) - point)))
            if len(starts) == count:
                return starts
    raise InputError(
        f"the {length(route):.1f} m from --from to --to have room for {len(starts)} of {count} "
        "relays; move the points apart, or ask for fewer"
    )
