"""Take a file of relays, and a lead that yields, along one route, through radio shadows too.

Where shadows lie between one relay's place and the next, the file crosses them in two legs. Its
last robots spread out and relay for the others, until one of those is in reach of the place behind.
That one then relays for them in turn, while they close up.
"""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

from relay_coord.schedule.escorts import SHADOW_COST, link_cost
from relay_coord.schedule.leg import Leg
from relay_coord.schedule.search import leg_to
from relay_coord.schedule.site import LEAST_RESERVE, Site
from relay_coord.schedule.timing import STAGE_LENGTH
from relay_coord.world.polyline import Polyline, between, length, locate, point_at, sampled

MOST_STATIONS, MOST_ESCORTS = 700, 4


def in_convoy(site: Site, lead: str, route: Polyline) -> list[Leg]:
    """Return proved legs that take the lead as far along the route as they can; maybe none."""
    return _along(site, [*site.line_to(lead), lead], route, None)


def to_base(site: Site, base: str) -> list[Leg]:
    """Return proved legs that line the relays up, and then spread them out toward a base."""
    names, route = site.line_to(base), site.route_to(base, site.starts[base])
    gap = _gap(site, names)
    file = leg_to(site, {name: point_at(route, gap * k) for k, name in enumerate(names, 1)})
    return [] if site.first_drop(file) else [file, *_along(site.after(file), names, route, base)]


def _gap(site: Site, names: list[str]) -> float:
    """Return the metres between two robots in file."""
    gaps = (
        site.separation(a, b) + site.error(a) + site.error(b) for a, b in combinations(names, 2)
    )
    return max(gaps, default=0.0) + STAGE_LENGTH


def _along(site: Site, names: list[str], route: Polyline, base: str | None) -> list[Leg]:
    points = sampled(route, STAGE_LENGTH)
    if not 2 < len(points) <= MOST_STATIONS:
        return []
    step, legs = length(route) / (len(points) - 1), []
    gap, ahead = (
        math.ceil(_gap(site, names) / step),
        locate(route, site.starts[names[-1]])[1] / step,
    )
    for stations in _keyframes(site, names, points, gap, base):
        if stations[-1] < ahead:
            continue
        paths = {}
        for name, station in zip(names, stations, strict=True):
            start = site.starts[name]
            way = between(route, locate(route, start)[1], step * station)
            is_there = abs(start - way[-1]) < site.error(name) / 2
            paths[name] = (start,) if is_there else (start, *way[int(abs(start - way[0]) < 1e-6) :])
        if site.first_drop(leg := leg_to(site, {}, given=paths)):
            break
        legs.append(leg)
        site = site.after(leg)
    return legs


def _keyframes(
    site: Site, names: list[str], points: np.ndarray, gap: int, base: str | None
) -> Iterator[list[int]]:
    """Yield everybody's station at the end of each leg. The last is to hear the base, if any."""
    count, relay = len(points), names[0]
    margins, (rows, columns) = np.full((count, count), -np.inf), np.triu_indices(count)
    is_up = site.margin(relay, points[columns], "", points[rows]) >= LEAST_RESERVE
    rows, columns = rows[is_up], columns[is_up]
    margins[rows, columns] = site.worst_margin(relay, points[columns], relay, points[rows])
    margins = np.maximum(margins, margins.T)
    margins[0] = site.worst_margin(relay, points, site.first_base, site.starts[site.first_base])

    # onward[a, b] is the least margin from a to each station up to b.
    is_ahead = np.triu(np.ones((count, count), bool))
    onward = np.minimum.accumulate(np.where(is_ahead, margins, np.inf), axis=1)
    back = np.minimum.accumulate(np.where(is_ahead.T, margins, np.inf)[:, ::-1], axis=1)[:, ::-1]
    is_apart = np.triu(is_ahead, gap)
    direct, mutual = (link_cost(each, is_apart) for each in (onward, np.minimum(onward, back.T)))
    links = link_cost(margins)

    # ways[k][a, b] is the cost of reaching b from a with k escorts, the last at stops[k][a, b].
    ways, stops, crossings = [direct], [np.zeros((count, count), int)], [direct]
    for escorts in range(1, min(len(names), MOST_ESCORTS + 1)):
        way, stop = _one_hop_more(ways[-1], mutual)
        front, crossing = min(escorts * gap, count), np.full((count, count), np.inf)
        crossing[:, :-front] = (way + links)[:, front:] + links[:, :-front] + escorts * SHADOW_COST
        ways, stops = [*ways, way], [*stops, stop]
        crossings.append(np.where(is_apart, crossing, np.inf))

    totals, chains = np.append(0.0, np.full(count - 1, np.inf)), [[0]] * count
    for ahead in reversed(range(len(names))):
        steps = np.min(crossings[: ahead + 1], axis=0)
        steps = steps + np.where(np.arange(count) < count - gap * ahead, 0, np.inf)
        choices = (totals[:, None] + steps).argmin(axis=0)
        totals = totals[choices] + steps[choices, np.arange(count)]
        chains = [[*chains[before], k] for k, before in enumerate(choices.tolist())]
    if base:
        totals += link_cost(site.worst_margin(base, site.starts[base], names[-1], points))
    if not np.isfinite(totals).any():
        return
    chain = chains[int(totals.argmin()) if base else np.flatnonzero(np.isfinite(totals))[-1]]
    for hop, (before, place) in enumerate(pairwise(chain[:-1])):
        file = [place + gap * k for k in range(len(names) - hop)]
        escorts = int(np.argmin([each[before, place] for each in crossings[: len(file)]]))
        if escorts:
            spread = file[escorts:]
            for k in range(escorts, 0, -1):
                spread.insert(0, int(stops[k][before, spread[0]]))
            yield [*chain[1 : hop + 1], *spread]
            yield [*chain[1 : hop + 1], *file]
    yield chain[1:]


def _one_hop_more(ways: np.ndarray, hops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the least cost of a way and then a hop, between any two stations, and their stop."""
    costs, stops = np.full(ways.shape, np.inf), np.zeros(ways.shape, int)
    for start, row in enumerate(ways):
        if len(ends := np.flatnonzero(np.isfinite(row))):
            totals = row[ends, None] + hops[ends, start:]
            costs[start, start:], stops[start, start:] = (
                totals.min(axis=0),
                ends[totals.argmin(axis=0)],
            )
    return costs, stops
