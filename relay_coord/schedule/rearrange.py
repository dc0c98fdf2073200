"""Find better places that the relays can reach one at a time, where no way to the best is known.

The search is best first. To leave a plateau, it prefers moves that take a relay to a part of the
floor where it has not yet been (Lipovetzky and Geffner, best-first width search, AAAI 2017).
"""

import heapq
import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from relay_coord.geometry import Point
from relay_coord.schedule.leg import Leg
from relay_coord.schedule.roadmap import Roadmap
from relay_coord.schedule.search import leg_to
from relay_coord.schedule.site import Site
from relay_coord.world.polyline import Polyline

MOST_POSITIONS = 40
"""Of the fleet, that the search looks on from."""
MOVE_COST = 0.5
"""The dB of link power that each move must save."""

Move = tuple[str, Point]


class _Option(NamedTuple):
    visits: int
    cost: float
    order: int
    part: object
    moves: tuple[Move, ...]


def rearranged(
    site: Site, hints: Iterable[Point] = (), ahead: Mapping[str, np.ndarray] | None = None
) -> list[Leg]:
    """Return proved legs to places of less link power; maybe none.

    `hints` are places worth trying. A lead's link is judged along the points `ahead` of it.
    """
    roadmap = Roadmap(site.taken_as_exact(), hints)
    options = itertools.islice(_options(site, roadmap, ahead or {}), MOST_POSITIONS)
    for option in sorted(options, key=lambda option: option.cost):
        if not option.moves:
            break
        if (paths := _paths(roadmap, option.moves)) and (
            legs := _legs(roadmap.site, roadmap.site, paths)
        ):
            return legs
    return []


def _options(site: Site, roadmap: Roadmap, ahead: Mapping[str, np.ndarray]) -> Iterator[_Option]:
    order, seen, visits = itertools.count(), set[tuple[Point, ...]](), Counter[object]()
    best = float(_power(site, site.starts, ahead)[0])
    queue = [_Option(0, best, next(order), None, ())]
    while queue:
        option = heapq.heappop(queue)
        at, moves = site.starts | dict(option.moves), option.moves
        if tuple(at.values()) in seen:
            continue
        if option.visits < visits[option.part] and option.cost >= best:
            heapq.heappush(queue, option._replace(visits=visits[option.part]))
            continue
        seen.add(tuple(at.values()))
        visits[option.part] += 1
        best = min(best, option.cost)
        yield option
        for name in (name for name in roadmap.relays if not moves or name != moves[-1][0]):
            stops = roadmap.stops_of(at, name)
            costs = _power(site, {**at, name: stops}, ahead) + MOVE_COST * (len(moves) + 1)
            for stop, cost in zip(stops.tolist(), costs.tolist(), strict=False):
                part = name, complex(np.round(stop / (2 * roadmap.spacing)))
                heapq.heappush(queue, _Option(0, cost, next(order), part, (*moves, (name, stop))))


def _power(site: Site, at: Mapping[str, Any], ahead: Mapping[str, np.ndarray]) -> np.ndarray:
    """Return the dB of all links' power. Under the floor it grows slowly, so no link rules all."""
    points = {name: np.reshape(each, (-1, 1)) for name, each in at.items()} | dict(ahead)
    total = np.zeros(1)
    for name, parent in site.parents.items():
        margins = site.worst_margin(name, points[name], parent, points[parent], is_rough=True)
        margins = np.minimum.accumulate(margins, axis=1)
        total = total + (10 ** (-margins.clip(0) / 10) - margins.clip(None, 0) / 4).mean(axis=1)
    return 10 * np.log10(total)


def _paths(roadmap: Roadmap, moves: Sequence[Move]) -> list[tuple[str, Polyline]]:
    """Return each move's path; none at all if one proves to have none."""
    paths = []
    for index, (name, goal) in enumerate(moves):
        if not (path := roadmap.path(roadmap.site.starts | dict(moves[:index]), name, goal)):
            return []
        paths.append((name, path))
    return paths


def _legs(first: Site, site: Site, paths: Sequence[tuple[str, Polyline]]) -> list[Leg]:
    """Drive as many of the paths together as can be proved."""
    given = dict(paths)
    if len(given) == len(paths) and not first.first_drop(leg := leg_to(site, {}, given=given)):
        return [leg]
    half = len(paths) // 2
    before = _legs(first, site, paths[:half]) if half else []
    after = before and _legs(first, site.after(before[-1]), paths[half:])
    return after and before + after
