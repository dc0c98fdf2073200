"""Find legs that take the relays to their goals in reach.

Mostly one leg does. Where a relay's way leads out of reach, others first escort it, and then go on
from there. The general problem is PSPACE-complete (Tateo et al., AAAI 2018), so this may give up.
"""

import heapq
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from relay_coord.geometry import Point
from relay_coord.schedule.escorts import escort_places
from relay_coord.schedule.leg import Leg, LinkDrop, untimed
from relay_coord.schedule.site import Site
from relay_coord.schedule.timing import timed
from relay_coord.schedule.validator import faults
from relay_coord.world.polyline import Polyline

MOST_LEGS_TRIED = 24
"""The search's deadline. It counts work, not seconds, so every host comes to the same result."""

Goals = Mapping[str, Point]


@dataclass(frozen=True)
class Schedule:
    legs: tuple[Leg, ...]
    drop: LinkDrop | None = None
    """None if all that were joined to the first base are proved to stay joined."""
    stranded: tuple[str, ...] = ()
    """Relays that are left standing, since no known floor leads from them to the lead."""

    @property
    def ends(self) -> dict[str, Point]:
        return self.legs[-1].ends


def schedule(site: Site, goals: Goals, deadline: int = MOST_LEGS_TRIED) -> Schedule:
    """Return proved legs to the goals; or else the direct one, and where its promise ends."""
    direct = leg_to(site, goals)
    if not (drop := site.first_drop(direct)):
        return Schedule((direct,))
    if drop.at_start or site.weakest_margin(goals) < 0:
        reason = "it starts out of reach" if drop.at_start else "the places themselves do not hold"
        return Schedule((direct,), replace(drop, reason=f"no schedule exists: {reason}"))
    tie, seen = itertools.count(), set[tuple[Point, ...]]()
    queue: list[tuple[float, int, Site, tuple[Leg, ...], Goals]] = []
    queue += [(0.0, next(tie), site, (), goals)] if site.floor else []

    def push(at: Site, legs: tuple[Leg, ...], failed: Leg) -> None:
        for via in _stopovers(at, goals, failed) if at.floor else ():
            to_go = sum(abs(via[name] - goal) for name, goal in goals.items())
            heapq.heappush(queue, (to_go, next(tie), at, legs, via))

    push(site, (), direct)
    while queue and len(seen) < deadline:
        _, _, at, legs, via = heapq.heappop(queue)
        if (key := (*at.starts.values(), *via.values())) in seen:
            continue
        seen.add(key)
        leg = leg_to(at, via, at.covered_ways(via))
        if at.first_drop(leg):
            if via == goals and legs:
                push(at, legs, leg)
        elif via == goals:
            return Schedule((*legs, leg))
        else:
            heapq.heappush(queue, (0.0, next(tie), at.after(leg), (*legs, leg), goals))
    reason = drop.reason or "the search gave up"
    return Schedule((direct,), replace(drop, reason=reason))


def leg_to(
    site: Site,
    goals: Goals,
    preferred: Mapping[str, np.ndarray] | None = None,
    given: Mapping[str, Polyline] | None = None,
) -> Leg:
    """Time the relays' ways to their goals, and any paths that are given. Check the result."""
    paths, places = dict(given or {}), [*site.starts.items(), *goals.items()]
    for name, goal in goals.items():
        room = {other: site.separation(name, other) for other in site.starts if other != name}
        avoid = [(at, room[n] + site.error(name)) for n, at in places if room.get(n)]
        path = site.path(name, site.starts[name], goal, avoid, (preferred or {}).get(name))
        if path is None:
            drop = LinkDrop(name, site.starts[name], False, False, "no way leads to its place")
            return untimed(site.starts, site.routed(goals), drop)
        paths[name] = path
    leg = timed(site, paths)
    if leg.turns is not None and (fault := next(faults(site, leg), None)):
        name = next(iter(site.state.living(site.scenario)))
        drop = LinkDrop(name, site.starts[name], False, False, f"the check failed: {fault}")
        return untimed(site.starts, leg.paths, drop)
    return leg


def _stopovers(site: Site, goals: Goals, failed: Leg) -> Iterator[dict[str, Point]]:
    """Yield places from which the goals may be easier to reach."""
    here = {name: site.starts[name] for name in goals}
    pending = [name for name in site.starts if name in goals and here[name] != goals[name]]
    yield {name: here[name] if name in failed.drops else goals[name] for name in goals}
    yield from (here | {name: goals[name]} for name in pending if name not in failed.drops)
    if failed.turns is None:  # beside the longest way, they can pass each other
        longest = max(goals, key=failed.metres)
        yield here | _in_file(site, list(goals), longest, failed.paths[longest], {})
    for name in [name for name in pending if name in failed.drops][:1]:
        line = site.line_to(name)
        later = [other for other in pending if other != name and other not in line]
        spared = [[], *([other] for other in line), *(line[k:] for k in range(len(line) - 1))]
        for escorts in filter(None, (taken + later for taken in spared)):
            yield here | _escorted(
                site, goals, name, escorts, [n for n in line if n not in escorts]
            )


def _escorted(
    site: Site, goals: Goals, name: str, escorts: Sequence[str], settled: Sequence[str]
) -> dict[str, Point]:
    """Return a relay's goal, those of the settled ones, and places along its way for the rest."""
    path = site.path(name, site.starts[name], goals[name]) or (goals[name],)
    anchors = {other: goals[other] for other in settled}
    return anchors | {name: goals[name]} | _in_file(site, escorts, name, path, anchors)


def _in_file(
    site: Site, escorts: Sequence[str], name: str, path: Polyline, anchors: Goals
) -> dict[str, Point]:
    """Return places along a relay's path, in the order in which the escorts stand now."""
    if len(path) < 2:
        return {}
    anchors = {site.first_base: site.starts[site.first_base], **anchors}
    places = escort_places(site, escorts, name, path, anchors, path).places
    to_go = {n: site.drive_metres(name, path[-1], np.array(site.starts[n])) for n in escorts}
    return dict(zip(sorted(escorts, key=to_go.__getitem__), places[::-1], strict=False))
