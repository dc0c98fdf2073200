"""Where relays should stand along a path so that a robot on it stays in reach all the way."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from relay_coord.geometry import Point
from relay_coord.schedule.site import LEAST_RESERVE, Site
from relay_coord.world.polyline import Polyline, distances, length, sampled

SAMPLE_SPACING, MOST_SAMPLES = 0.4, 250
"""Metres between the points of the path that are judged, and the most of those."""
MOST_STATIONS = 60
"""Points of the path at which, and beside which, an escort may stand."""
IN_THE_WAY = 10.0
"""The factor on a place's cost if others would have to drive through it."""


class Escorts(NamedTuple):
    places: list[Point]
    """In order along the path. A short path may have fewer than were asked for."""
    metres: float
    """How much of the path they cover."""


def escort_places(
    site: Site,
    names: Sequence[str],
    escorted: str,
    path: Polyline,
    anchors: Mapping[str, Point],
    keep_clear: Polyline,
    until: float = np.inf,
) -> Escorts:
    """Cover as much of the path as can be, at the least power. The anchors stand already.

    Each escort hears the path from its own place to the next one's, so all can drive there in file.
    None stands more than `until` metres along it.
    """
    samples = sampled(path, max(SAMPLE_SPACING, length(path) / MOST_SAMPLES))
    room = max(site.separation(n, escorted) + site.error(n) + site.error(escorted) for n in names)
    places, stations = _candidates(site, names, samples, room)
    is_clear = (abs(places - path[-1]) >= room) & (abs(places - site.starts[escorted]) >= room)
    is_clear &= stations * length(path) / (len(samples) - 1) <= until
    places, stations = places[is_clear], stations[is_clear]

    def anchored(points: np.ndarray) -> np.ndarray:
        return np.max([site.margin(escorted, points, *each) for each in anchors.items()], axis=0)

    def onward(to: np.ndarray, is_ahead: np.ndarray, otherwise: float) -> np.ndarray:
        margins, (rows, columns) = np.full(is_ahead.shape, otherwise), np.nonzero(is_ahead)
        traced = site.margin(escorted, to[columns], "", places[rows])
        margins[rows, columns] = np.maximum(traced, anchored(to)[columns])
        return margins

    def cost(margins: np.ndarray) -> np.ndarray:
        return np.where(margins >= LEAST_RESERVE, 10 ** (-margins.clip(0) / 10), np.inf)

    alone = np.minimum.accumulate(anchored(samples))
    covers = onward(samples, stations[:, None] <= np.arange(len(samples)), np.inf)
    covers = np.minimum.accumulate(covers, axis=1)
    is_next = (stations[:, None] < stations) & (abs(places[:, None] - places) >= room)
    penalties = np.where(distances(keep_clear, places)[0] < room, IN_THE_WAY, 1.0)
    steps = cost(np.minimum(onward(places, is_next, -np.inf), covers[:, stations])) * penalties
    rests = np.where(np.isfinite(covers), cost(covers), np.inf)

    totals = cost(np.minimum(anchored(places), alone[stations])) * penalties
    options, chains = [_reach(cost(alone)[None], [[]])], [[k] for k in range(len(places))]
    for _ in names if len(places) else ():
        options.append(_reach(totals[:, None] + rests, chains))
        choices = (totals[:, None] + steps).argmin(axis=0)
        totals = totals[choices] + steps[choices, np.arange(len(places))]
        chains = [[*chains[before], k] for k, before in enumerate(choices.tolist())]
    last, _, chain = max(options)
    return Escorts(places[chain].tolist(), length(path) * max(last, 0) / (len(samples) - 1))


def _reach(totals: np.ndarray, chains: list[list[int]]) -> tuple[int, float, list[int]]:
    """Return the last sample that a chain covers, minus the least cost of that, and the chain."""
    last = int(np.flatnonzero(np.isfinite(totals).any(axis=0)).max(initial=-1))
    best = int(totals[:, last].argmin())
    return last, -float(totals[best, last]), chains[best] if last >= 0 else []


def _candidates(
    site: Site, names: Sequence[str], samples: np.ndarray, room: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the places on and beside the path that have room, and the sample that each is at."""
    assert site.floor and site.scenario.map
    stations = np.arange(1, len(samples), len(samples) // MOST_STATIONS + 1)
    sideways = 1j * np.exp(1j * np.angle(samples[stations] - samples[stations - 1]))
    places = (samples[stations] + np.array([[0], [1.1], [-1.1]]) * room * sideways).ravel()
    stations = np.tile(stations, 3)
    has_room = site.scenario.map.walls(places, samples[stations])[0] == 0
    for name in names:
        has_room &= site.floor.standing[name][site.floor.lattice.cell(places)]
        for centre, radius in site.obstacles(name):
            has_room &= abs(places - centre) > radius + site.error(name)
    return places[has_room], stations[has_room]
