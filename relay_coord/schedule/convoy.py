"""Take a file of relays and a lead that yields along one route, through radio shadows too.

Where a shadow lies between one relay's place and the next, the file crosses it in two legs. Its
last robot waits before the shadow and relays for the others. Then the robot in front of it stands
beyond the shadow, in reach of the place behind, and relays for that one in turn.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from relay_coord.schedule.leg import Leg
from relay_coord.schedule.search import leg_to
from relay_coord.schedule.site import LEAST_RESERVE, Site
from relay_coord.schedule.timing import STAGE_LENGTH
from relay_coord.world.polyline import Polyline, between, length, locate, sampled

MOST_STATIONS = 700
SHADOW_COST = 10 ** (-10 / 10)
"""Crossing a shadow takes time, so it counts as much as a link with 10 dB of margin."""


def in_convoy(site: Site, lead: str, route: Polyline) -> list[Leg]:
    """Return proved legs that take the lead as far along the route as they can; maybe none."""
    names, points = [*site.line_to(lead), lead], sampled(route, STAGE_LENGTH)
    if len(points) > MOST_STATIONS:
        return []
    step, legs = length(route) / (len(points) - 1), []
    room = max(site.separation(n, lead) + site.error(n) + site.error(lead) for n in names[:-1])
    gap, ahead = math.ceil(room / step) + 1, locate(route, site.starts[lead])[1] / step
    for stations in _keyframes(site, names, points, gap):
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


def _keyframes(site: Site, names: list[str], points: np.ndarray, gap: int) -> Iterator[list[int]]:
    """Yield everybody's station at the end of each leg."""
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
    direct, mutual = (_cost(each, is_apart) for each in (onward, np.minimum(onward, back.T)))
    beside = np.minimum(margins[:, :-gap], margins[:, gap:])
    crossing, waits_at = np.full((count, count), np.inf), np.zeros((count, count), int)
    for place in range(count - gap):
        if len(escorts := np.flatnonzero(np.isfinite(direct[place]))):
            totals = direct[place, escorts, None] + np.where(
                is_apart[escorts, :-gap], mutual[escorts, gap:], np.inf
            )
            crossing[place, :-gap] = totals.min(axis=0) + _cost(beside[place], True) + SHADOW_COST
            waits_at[place, :-gap] = escorts[totals.argmin(axis=0)]

    totals, chains = np.append(0.0, np.full(count - 1, np.inf)), [[0]] * count
    for hop in range(len(names)):
        steps = direct if hop == len(names) - 1 else np.minimum(direct, crossing)
        steps = steps + np.where(np.arange(count) < count - gap * (len(names) - 1 - hop), 0, np.inf)
        choices = (totals[:, None] + steps).argmin(axis=0)
        totals = totals[choices] + steps[choices, np.arange(count)]
        chains = [[*chains[before], k] for k, before in enumerate(choices.tolist())]
    if not np.isfinite(totals).any():
        return
    chain = chains[np.flatnonzero(np.isfinite(totals))[-1]]
    for hop, (before, place) in enumerate(pairwise(chain[:-1])):
        if crossing[before, place] < direct[before, place]:
            in_front = [place + gap * k for k in range(1, len(names) - hop)]
            yield [*chain[1 : hop + 1], int(waits_at[before, place]), *in_front]
            yield [*chain[1 : hop + 2], *in_front]
    yield chain[1:]


def _cost(margins: np.ndarray, is_allowed: np.ndarray | bool) -> np.ndarray:
    return np.where(is_allowed & (margins >= LEAST_RESERVE), 10 ** (-margins.clip(0) / 10), np.inf)
