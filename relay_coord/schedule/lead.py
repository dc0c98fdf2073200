"""Schedules behind a lead robot: the relays take places along its way, and it passes between."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from relay_coord.geometry import Point
from relay_coord.schedule.escorts import escort_places
from relay_coord.schedule.leg import Leg, LinkDrop
from relay_coord.schedule.search import Schedule, leg_to
from relay_coord.schedule.site import LEAST_RESERVE, Site
from relay_coord.world.polyline import Polyline, between, length, locate, point_at, sampled, split

SHORTEST_LEG = 4.0
"""Metres. A lead's detour that is shorter gets no leg of its own."""
MOST_SPLITS = 3
DEEPEST_SHADOW = 30.0
"""dB under the floor."""


def along_path(site: Site, lead: str, way: Polyline, trail: Polyline) -> Schedule:
    """Take a lead along a known way, as far as the chain can. A leg ends wherever it turns back."""
    corridor, splits, legs = site.corridor(trail, way), 0, list[Leg]()
    stretches, drop = list(_stretches(site, lead, way)), None
    while stretches:
        whole = stretches.pop(0)
        route = _route(site, lead, whole, corridor)
        escorts, metres = escort_goals(site, lead, route, way)
        is_short = metres < length(route) - 1e-6
        stretch = split(whole, locate(whole, point_at(route, metres))[1])[0] if is_short else whole
        preferred = _preferring(site, route, way)
        tried = (leg_to(site, goals, preferred, {lead: stretch}) for goals in (escorts, {}))
        leg = next((leg for leg in tried if not site.first_drop(leg)), None)
        yields = site.scenario.base_named[lead].yields
        if not leg and yields and splits < MOST_SPLITS and length(stretch) > SHORTEST_LEG:
            stretches[:0], splits = split(whole, length(stretch) / 2), splits + 1
            continue
        if not leg or is_short:
            reason = "the chain reaches no further" if leg else "the search gave up"
            remedy = "add a relay, raise tx_power, or shorten the path"
            drop = drop or LinkDrop(
                lead, stretch[-1 if leg else 0], False, bool(leg), reason, remedy
            )
            if yields:
                return Schedule((*legs, leg or leg_to(site, {})), drop)
            # It will drive on anyway, so the relays go where the link is down least.
            escorts = escort_goals(site, lead, route, way, least=-DEEPEST_SHADOW)[0]
            leg = leg_to(site, escorts, preferred, {lead: whole})
            drop = site.first_drop(leg) and replace(
                site.first_drop(leg) or drop, reason=reason, remedy=remedy
            )
        legs.append(leg)
        site = site.after(leg)
    return Schedule(tuple(legs), drop)


def toward(site: Site, base: str, way: Polyline, trail: Polyline, may_pass: bool) -> Schedule:
    """Cover what can be of the route to a base, and of the way that it may take from there."""
    route = site.route_to(base, way[-1], site.corridor(trail, way))
    behind = locate(route, way[0])[1]
    for until in (length(route), behind)[not may_pass :]:
        goals = escort_goals(site, base, route, way, until)[0]
        leg = leg_to(site, goals, _preferring(site, route))
        if leg.turns is not None:
            break
    return Schedule((leg,), site.first_drop(leg))


def guessed_way(site: Site, lead: str, heading: Point, metres: float) -> Polyline:
    """Return the drive of up to so many metres that takes a lead furthest ahead."""
    assert site.floor
    start, like = site.starts[lead], site.line_to(lead)[-1]
    grid, here = site.grid(like), site.floor.approach(start)
    field = grid.field(here)
    points = grid.point(grid.graph.rows, grid.graph.columns)
    drives = field.costs * grid.spacing
    # Ahead is what the drive does not turn back for: it is further from a point just behind.
    behind = (
        grid.field(site.floor.approach(start - heading * SHORTEST_LEG / 4)).costs * grid.spacing
    )
    with np.errstate(invalid="ignore"):
        is_ahead = (drives <= metres) & (behind > drives)
    scores = np.where(is_ahead, drives + ((points - start) / heading).real, -np.inf)
    drive = grid.drive(here, complex(points[scores.argmax()]), field) if is_ahead.any() else None
    return (start, *(drive or (start,))[1:])


def escort_goals(
    site: Site,
    lead: str,
    route: Polyline,
    way: Polyline,
    until: float = np.inf,
    least: float = LEAST_RESERVE,
) -> tuple[dict[str, Point], float]:
    """Return places that cover a route, and its metres that they do. The last relays go first."""
    names, anchors = site.line_to(lead), {site.first_base: site.starts[site.first_base]}
    places, metres = escort_places(site, names, lead, route, anchors, way, until, least)
    return dict(zip(names[::-1], places[::-1], strict=False)), metres


def _route(site: Site, lead: str, stretch: Polyline, corridor: np.ndarray) -> Polyline:
    """Return the way from the first base to a stretch's end: along the stretch, if it leads out."""
    to_start, to_end = (site.route_to(lead, stretch[end], corridor) for end in (0, -1))
    is_outward = length(to_start) + length(stretch) < length(to_end) + SHORTEST_LEG
    return (*to_start[:-1], *stretch) if is_outward else to_end


def _preferring(site: Site, *lines: Polyline) -> dict[str, np.ndarray]:
    return dict.fromkeys(site.starts, site.corridor(*lines))


def _stretches(site: Site, lead: str, way: Polyline) -> Iterator[Polyline]:
    """Cut a way wherever its drive from the first base is longest or shortest."""
    assert site.floor
    name, points = site.line_to(lead)[-1], sampled(way, SHORTEST_LEG / 16)
    drives = site.drive_metres(name, site.floor.approach(site.starts[site.first_base]), points)
    step, first, turn, sense = length(way) / (len(points) - 1), 0, 0, 0
    known = [(k, d) for k, d in enumerate(drives.tolist()) if d < np.inf]
    extreme = known[0][1] if known else 0.0
    for index, drive in known:
        if (drive - extreme) * sense > 0:
            turn, extreme = index, drive
        elif abs(drive - extreme) > SHORTEST_LEG:
            if turn > first:
                yield between(way, first * step, turn * step)
            first, turn, sense, extreme = turn, index, np.sign(drive - extreme), drive
    yield between(way, first * step, length(way))
