"""Schedules behind a lead robot: the relays take places along its way, and it passes between."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from relay_coord.geometry import Point
from relay_coord.schedule.convoy import in_convoy
from relay_coord.schedule.escorts import escort_places
from relay_coord.schedule.leg import Leg, LinkDrop
from relay_coord.schedule.search import Schedule, leg_to
from relay_coord.schedule.site import Site
from relay_coord.schedule.timing import STAGE_LENGTH
from relay_coord.world.polyline import Polyline, between, length, locate, point_at, sampled, split

SHORTEST_LEG = 4.0
"""Metres. A lead's detour that is shorter gets no leg of its own."""


def along_path(site: Site, lead: str, way: Polyline, trail: Polyline) -> Schedule:
    """Take a lead along a known way, as far as the chain can. A leg ends wherever it turns back."""
    corridor, legs, drop = site.corridor(trail, way), list[Leg](), None
    for stretch in _stretches(site, lead, way):
        route = _route(site, lead, stretch, corridor)
        found = _escorted(site, lead, stretch, route, way)
        yields = site.scenario.base_named[lead].yields
        if yields and _falls_short(found, lead, stretch):
            behind = site.route_to(lead, stretch[0], corridor)
            is_outward = length(route) > length(behind)
            in_file = in_convoy(site, lead, (*behind[:-1], *stretch)) if is_outward else []
            found = max(found, in_file, key=lambda legs: _metres(legs, lead))
        if _falls_short(found, lead, stretch):
            where = found[-1].ends[lead] if found else stretch[0]
            reason = "no places were found that cover the rest of its path"
            short = LinkDrop(lead, where, False, False, reason, "add a relay, or raise tx_power")
            if yields:
                return Schedule((*legs, *(found or [leg_to(site, {})])), short)
            # It will drive on anyway, so the relays go where the link is down least.
            escorts = escort_goals(site, lead, route, way, may_drop=True)[0]
            found = [leg_to(site, escorts, _preferring(site, route, way), {lead: stretch})]
            if first := site.first_drop(found[0]):
                drop = drop or replace(first, reason=short.reason, remedy=short.remedy)
        legs += found
        site = site.after(legs[-1])
    return Schedule(tuple(legs), drop)


def _escorted(
    site: Site, lead: str, stretch: Polyline, route: Polyline, way: Polyline
) -> list[Leg]:
    """Return a proved leg for as much of a stretch as escorts beside the route cover, or none."""
    escorts, metres = escort_goals(site, lead, route, way)
    if metres < length(route) - 1e-6:
        stretch = split(stretch, locate(stretch, point_at(route, metres))[1])[0]
    preferred = _preferring(site, route, way)
    tried = (leg_to(site, goals, preferred, {lead: stretch}) for goals in (escorts, {}))
    return next(([leg] for leg in tried if not site.first_drop(leg)), [])


def _metres(legs: list[Leg], lead: str) -> float:
    return sum(leg.metres(lead) for leg in legs)


def _falls_short(legs: list[Leg], lead: str, stretch: Polyline) -> bool:
    return not legs or _metres(legs, lead) < length(stretch) - STAGE_LENGTH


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
    may_drop: bool = False,
) -> tuple[dict[str, Point], float]:
    """Return places that cover a route, and its metres that they do. The last relays go first."""
    names, anchors = site.line_to(lead), {site.first_base: site.starts[site.first_base]}
    places, metres = escort_places(site, names, lead, route, anchors, way, until, may_drop)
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
