"""Where relays should stand along a path so that a robot on it stays in reach all the way."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from relay_coord.geometry import Point
from relay_coord.schedule.site import LEAST_RESERVE, Site
from relay_coord.schedule.timing import ESTIMATE_EVERY, STAGE_LENGTH
from relay_coord.world.polyline import Polyline, distances, length, sampled

MOST_SAMPLES, MOST_STATIONS = 500, 70
"""Points of the path that are judged, and points beside which an escort may stand."""
THIN_SHADOW = 5
"""Samples. Such a shadow moves with the escort, so it is passed while that is still on its way."""
DEEPEST_SHADOW = 30.0
"""dB under the floor. No place is counted on beyond such a shadow."""
SHADOW_COST = 10 ** (-10 / 10)
"""A shadow costs time or messages, and counts as much as a link with 10 dB of margin."""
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
    may_drop: bool = False,
) -> Escorts:
    """Cover as much of the path as can be, at the least power. The anchors stand already.

    Each escort hears the path from its own place to the next one's, so all can drive there in file.
    None stands more than `until` metres along it. With `may_drop` the path may lead through
    shadows, for as few metres as can be; the links between the places always hold.
    """
    samples = sampled(path, max(STAGE_LENGTH, length(path) / MOST_SAMPLES))
    step = length(path) / (len(samples) - 1)
    room = max(site.separation(n, escorted) + site.error(n) + site.error(escorted) for n in names)
    places, stations = _candidates(site, names, samples, room)
    is_clear = (abs(places - path[-1]) >= room) & (abs(places - site.starts[escorted]) >= room)
    is_clear &= stations * step <= until
    places, stations = places[is_clear], stations[is_clear]
    penalties = np.where(distances(keep_clear, places)[0] < room, IN_THE_WAY, 1.0)
    is_next = (stations[:, None] < stations) & (abs(places[:, None] - places) >= room)

    # A row is the anchors or, after those, a place.
    heard, links = (np.full((1 + len(places), len(to)), -np.inf) for to in (samples, places))
    heard[0], links[0] = (
        np.max([site.worst_margin(escorted, to, *each) for each in anchors.items()], axis=0)
        for to in (samples, places)
    )
    is_ahead = stations[:, None] <= np.arange(len(samples))
    least = -DEEPEST_SHADOW if may_drop else LEAST_RESERVE
    is_near = (
        np.arange(len(samples))
        <= _reaches(site, escorted, samples, places, is_ahead, heard[0] >= least, least)[:, None]
    )
    for margins, to, wanted in (
        (heard, samples, is_ahead & is_near),
        (links, places, is_next & is_near[:, stations]),
    ):
        margins[1:] = site.margins_between(names[0], places, escorted, to, wanted)
        np.maximum(margins, margins[0], out=margins)
    if not may_drop:
        heard[1:] = (heard[1:] + ndimage.grey_closing(heard[1:], (1, THIN_SHADOW))) / 2
    heard[1:][~is_ahead] = np.inf
    links[1:][~is_next] = -np.inf
    is_shadow = (heard < LEAST_RESERVE) & may_drop
    covers = np.minimum.accumulate(np.where(is_shadow, np.inf, heard), axis=1)
    steps, rests = (
        link_cost(margins)
        for margins in (np.minimum(links, covers[:, stations]), np.minimum(heard, covers))
    )
    shadows = SHADOW_COST * is_shadow.cumsum(axis=1)
    steps, rests = steps * penalties + shadows[:, stations], rests + shadows
    last, chain = _furthest_chain(steps, rests, stations, len(names))
    return Escorts(places[chain].tolist(), step * last)


def link_cost(margins: np.ndarray, is_allowed: np.ndarray | bool = True) -> np.ndarray:
    """Return each link's share of the full transmit power; inf if it lacks the least reserve."""
    return np.where(is_allowed & (margins >= LEAST_RESERVE), 10 ** (-margins.clip(0) / 10), np.inf)


def _reaches(
    site: Site,
    name: str,
    samples: np.ndarray,
    places: np.ndarray,
    is_ahead: np.ndarray,
    is_covered: np.ndarray,
    least: float,
) -> np.ndarray:
    """Estimate the last sample that each place covers, so that no line beyond it is checked."""
    is_lost = is_ahead[:, ::ESTIMATE_EVERY] & ~is_covered[::ESTIMATE_EVERY]
    rows, columns = np.nonzero(is_lost)
    is_lost[rows, columns] = (
        site.margin(name, samples[ESTIMATE_EVERY * columns], "", places[rows]) < least
    )
    is_lost = np.pad(is_lost[:, :-1] & is_lost[:, 1:], ((0, 0), (0, 1)))
    return np.where(is_lost.any(axis=1), ESTIMATE_EVERY * is_lost.argmax(axis=1), len(samples))


def _furthest_chain(
    steps: np.ndarray, rests: np.ndarray, stations: np.ndarray, most: int
) -> tuple[int, list[int]]:
    """Return the last sample that so many places can cover, and the cheapest places that do.

    `steps` are the costs from place to place, and `rests` to each sample. Row 0 is the anchors'.
    """
    rests = np.where(np.append(0, stations)[:, None] <= np.arange(rests.shape[1]), rests, np.inf)
    totals, chains = np.append(0.0, np.full(len(stations), np.inf)), [list[int]()] * len(steps)
    options = []
    for _ in range(most + 1):
        ends = totals[:, None] + rests
        last = int(np.flatnonzero(np.isfinite(ends).any(axis=0)).max(initial=0))
        best = int(ends[:, last].argmin())
        options.append((last, -ends[best, last], chains[best]))
        choices = (totals[:, None] + steps).argmin(axis=0)
        totals = np.append(np.inf, totals[choices] + steps[choices, np.arange(len(stations))])
        chains = [[], *([*chains[before], k] for k, before in enumerate(choices.tolist()))]
    last, _, chain = max(options)
    return last, chain


def _candidates(
    site: Site, names: Sequence[str], samples: np.ndarray, room: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the places on and beside the path that have room, and the sample that each is at."""
    assert site.floor and site.scenario.map
    stations = np.arange(1, len(samples), len(samples) // MOST_STATIONS + 1)
    sideways = 1j * np.exp(1j * np.angle(samples[stations] - samples[stations - 1]))
    places = (
        samples[stations]
        + np.array([[0], [0.4], [-0.4], [1.1], [-1.1], [2], [-2]]) * room * sideways
    ).ravel()
    stations = np.tile(stations, 7)
    has_room = site.scenario.map.walls(places, samples[stations])[0] == 0
    for name in names:
        has_room &= site.floor.reachable[name][site.floor.lattice.cell(places)]
        for centre, radius in site.obstacles(name):
            has_room &= abs(places - centre) > radius + site.error(name)
    return places[has_room], stations[has_room]
