"""Schedules behind a lead whose way is not known. The relays keep to the floor that it has driven.

On the way out the last relay closes up, so that the lead has its whole range whichever way it
turns. Once the others cannot span the route without it, all share the route. On the way back the
chain folds up ahead of the lead.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from relay_coord.geometry import Point, dot, unit
from relay_coord.protocol.itinerary import LIMIT_TIMEOUT
from relay_coord.radio.link_margins import RESERVE
from relay_coord.schedule.escorts import escort_places
from relay_coord.schedule.leg import Leg
from relay_coord.schedule.rearrange import rearranged
from relay_coord.schedule.search import Goals, Schedule, leg_to
from relay_coord.schedule.site import GOOD_RESERVE, LEAST_RESERVE, Site
from relay_coord.schedule.timing import STAGE_LENGTH
from relay_coord.world.lattice import nearest_node
from relay_coord.world.polyline import Polyline, length, locate, point_at, sampled, split

STRIDE = 8.0
"""Seconds of a lead's driving between two moves of the chain, while it is in good reach."""
BRIEF = LIMIT_TIMEOUT
"""Seconds of outage that neither stop a lead nor make a relay seem dead."""


def follow(
    site: Site, lead: str, heading: Point, trail: Polyline, is_held: bool
) -> Schedule | None:
    """Return the next move behind a lead, which counts as standing. None if none helps it on.

    Only for a lead that is held may a link drop briefly.
    """
    names, route = _route(site, lead, trail)
    if not names:
        return None
    chain = _Chain(site, lead, names, route)
    ahead = straight_ahead(site, lead, heading, chain.stride)
    is_returning = dot(heading, unit(route[-1] - point_at(route, length(route) - 1.0))) < -0.5
    choices = (
        chain.folded()
        if is_returning
        else _furthest_first(site, lead, ahead, chain.extended(ahead))
    )
    preferred = dict.fromkeys(names, site.corridor(route))
    move = _safest(site, ((goals, preferred) for goals in choices), BRIEF * is_held)
    if is_held and not (move or is_returning):
        legs, covered = rearranged(site, ahead={lead: ahead}), partial(_covered, site, lead, ahead)
        move = Schedule(tuple(legs)) if legs and covered(legs[-1].ends) > covered({}) else None
    return move and replace(move, stranded=tuple(n for n in site.line_to(lead) if n not in names))


def settle(site: Site, best: Goals) -> Schedule | None:
    """Return a move to much better places for a lead at rest, to which no way is proved."""
    gain = site.weakest_margin(best) - site.weakest_margin({})
    ways = ((best, floor) for floor in (site.covered_ways(best), {}))
    return _safest(site, ways, BRIEF * (gain > GOOD_RESERVE)) if gain > RESERVE else None


def straight_ahead(site: Site, lead: str, heading: Point, metres: float) -> np.ndarray:
    """Return points from a lead along its heading, up to the first wall or unmapped cell."""
    here, occupancy = site.starts[lead], site.scenario.map
    points = sampled((here, here + heading * metres), STAGE_LENGTH)
    is_solid = occupancy.is_solid(points[1:]) if occupancy else np.zeros(len(points) - 1, bool)
    return points[: 1 + int(np.append(is_solid, True).argmax())]


def _safest(
    site: Site, choices: Iterable[tuple[Goals, Mapping[str, np.ndarray]]], seconds: float
) -> Schedule | None:
    """Take the first leg that is proved; else the one with the least outage, up to so long.

    All are heard, so one that the model has in a shadow is not given up, but soon fetched out.
    """
    unproved, seconds = [], seconds if site.weakest_margin({}) >= 0 else np.inf
    as_it_stands, exact = site.taken_as_exact(), site.taken_as_exact(everywhere=True)
    for leg in (leg_to(as_it_stands, *choice) for choice in choices):
        if leg.turns is not None and not leg.drops:
            return Schedule((leg,))
        unproved += [leg] * (leg.turns is not None)
    moves = []
    for leg in unproved:
        drop = next((d for name, d in leg.drops.items() if name in site.joined), None)
        drop = drop and replace(drop, reason="its way grazes a wall")
        on_paths = leg_to(exact, {}, given=leg.paths)
        for each in (each for each in (on_paths, leg) if each.turns is not None):
            outage = _outage(site, each) if each.drops else 0.0
            if not outage:
                return Schedule((each,), drop)
            moves.append((outage, Schedule((each,), drop)))
    outage, move = min(moves, key=lambda each: each[0], default=(np.inf, None))
    return move if outage <= seconds else None


def _outage(site: Site, leg: Leg) -> float:
    """Return the seconds for which a leg at full speed leaves somebody out of reach."""
    period, timetable = site.scenario.step_period, leg.timetable(site.speeds)
    times = np.arange(0, leg.seconds(site.speeds) + period, period)
    tracks = {name: np.interp(times, timetable[name], at) for name, at in leg.points.items()}
    margins = site.bottlenecks(tracks)
    return period * int(np.any([margins[name] < 0 for name in leg.drops], axis=0).sum())


def _route(site: Site, lead: str, trail: Polyline) -> tuple[list[str], Polyline]:
    """Return the relays that can get to a lead, and their way to it from the first base."""
    assert site.floor
    line = site.line_to(lead)
    grid, area = site.grid(line[-1]), site.floor.reachable[line[-1]]
    start, end = (
        complex(grid.point(*nearest_node(grid, point, area) or grid.cell(point)))
        for point in (site.starts[site.first_base], site.starts[lead])
    )
    field = site.field(line[-1], start, (), site.corridor(trail))
    route = grid.drive(start, end, field, site.obstacles(line[-1]))
    names = [
        name
        for name in line
        if site.can_set_off(name, site.starts[name]) and site.floor.reachable[name][grid.cell(end)]
    ]
    return (names, route) if route and length(route) else ([], ())


def _furthest_first(
    site: Site, lead: str, ahead: np.ndarray, choices: Iterable[Goals]
) -> Iterator[Goals]:
    """Yield the choices that cover all points ahead as they come, then others that gain any."""
    gains, now = [], _covered(site, lead, ahead, {})
    for goals in choices:
        if all(abs(at - site.starts[name]) < 2 * STAGE_LENGTH for name, at in goals.items()):
            continue
        if (count := _covered(site, lead, ahead, goals)) == len(ahead):
            yield goals
        elif count > now:
            gains.append((count, goals))
    yield from (goals for _, goals in sorted(gains, key=lambda each: -each[0]))


def _covered(site: Site, lead: str, ahead: np.ndarray, places: Goals) -> int:
    """Count the points ahead to which a lead could drive, with relays at these places."""
    margins = site.bottlenecks({**site.starts, **places, lead: ahead})[lead]
    return int(np.append(margins[1:] >= site.rate_margin + RESERVE, False).argmin()) + 1


class _Chain:
    """Places for the relays along the route to a lead, the most wanted first."""

    def __init__(self, site: Site, lead: str, names: Sequence[str], route: Polyline) -> None:
        self._site, self._lead, self._names, self._route = site, lead, names, route
        self._room = max(site.separation(n, lead) + site.error(n) + site.error(lead) for n in names)
        self._anchors = {
            name: site.starts[name]
            for name in (site.first_base, *site.line_to(lead))
            if name not in names
        }
        self.stride = STRIDE * site.speeds[lead]

    def extended(self, ahead: np.ndarray) -> Iterator[Goals]:
        site, (*others, last), metres = self._site, self._names, length(self._route)
        behind = split(self._route, metres - 1.5 * self._room)[0]
        inner = self._spanning(last, others, behind, length(behind) - self._room)
        closed_up = inner | {last: behind[-1]}
        if len(inner) == len(others) and site.weakest_margin(closed_up) >= site.reserves[0]:
            yield closed_up
        short = []
        for first in reversed(range(len(self._names))):
            goals = self._advanced(self._names[first:], behind, ahead)
            if abs(goals[last] - behind[-1]) < self._room:
                yield goals
            else:
                short.append(goals)
        yield from reversed(short)
        way = (*self._route, complex(ahead[-1]))
        yield self._spanning(self._lead, self._names, way, metres - self._room, least=metres)

    def folded(self) -> Iterator[Goals]:
        """Each choice is also tried without the last relay, which the lead may have passed."""
        metres, starts = length(self._route), self._site.scenario.starts
        for gap in (2 * self.stride, self.stride, 2 * self._room, np.inf):
            goals = self._spanning(self._lead, self._names, self._route, metres - gap)
            goals = goals if gap < np.inf else {name: starts[name] for name in self._names}
            yield from filter(None, (goals, dict(list(goals.items())[:-1])))

    def _spanning(
        self,
        escorted: str,
        names: Sequence[str],
        way: Polyline,
        until: float,
        least: float = np.inf,
    ) -> dict[str, Point]:
        """Return places, none beyond `until`, that cover a way, or at least its first metres."""
        site, room = self._site, self._room
        if not names or until < room * len(names):
            return {}
        clear = (way[-1], way[-1])
        places, covered = escort_places(site, names, escorted, way, self._anchors, clear, until)
        if covered < min(least, length(way)) - room:
            return {}
        if len(places) < len(names):  # the way is short, so any places will do
            places = [point_at(way, until * (k + 1) / len(names)) for k in range(len(names))]
        is_apart = all(abs(a - b) >= room for a, b in itertools.pairwise(places))
        return dict(zip(names, places, strict=True)) if is_apart else {}

    def _advanced(self, names: Sequence[str], way: Polyline, ahead: np.ndarray) -> Goals:
        """Take each in turn as far on as it keeps a good link; the last, to hear most ahead."""
        site, goals = self._site, dict[str, Point]()
        as_it_stands = site.taken_as_exact()
        inward: Mapping[str, Point] = self._anchors | {
            name: site.starts[name] for name in self._names if name not in names
        }
        for index, name in enumerate(names):
            until = length(way) - self._room * (len(names) - 1 - index)
            stretch = split(split(way, until)[0], locate(way, site.starts[name])[1])[1]
            points = sampled(stretch, STAGE_LENGTH)
            radios = list({**inward, **goals}.items())[-2:]
            margins, on_the_way = (
                np.max([judge.worst_margin(name, points, *each) for each in radios], axis=0)
                for judge in (site, as_it_stands)
            )
            is_in_reach = np.minimum.accumulate(on_the_way) >= LEAST_RESERVE
            points = points[is_in_reach & (margins >= site.reserves[0])][::-2]
            if len(points) and name == names[-1]:
                heard = site.margin(self._lead, ahead, name, points[:, None])
                is_good = np.cumprod(heard >= site.reserves[0], axis=1).sum(axis=1)
                points = points[is_good == is_good.max()]
            goals[name] = complex(points[0]) if len(points) else site.starts[name]
        return goals
