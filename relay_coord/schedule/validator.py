"""Check a leg against its invariant. Nothing here comes from the search that made it."""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

from relay_coord.schedule.leg import Leg, Uplink
from relay_coord.schedule.site import Site


def faults(site: Site, leg: Leg) -> Iterator[str]:
    """Yield what is wrong with a timed leg."""
    yield from _deadlocks(leg)
    for a, b in combinations(leg.points, 2):
        gaps = np.abs(leg.points[a][:, None] - leg.points[b])
        own, theirs = np.nonzero(gaps < min(site.separation(a, b), gaps[0, 0]))
        if ((_needs(leg, a, b)[own] <= theirs) & (_needs(leg, b, a)[theirs] <= own)).any():
            yield f"{a} and {b} can come too near"
    joined = {site.first_base}
    for name, uplinks in leg.uplinks.items():
        if not joined.issuperset(uplink.parent for uplink in uplinks):
            yield f"a parent of {name} is not joined to {site.first_base}"
        if not _is_unbroken(leg, name, uplinks):
            yield f"{name} can be left without a parent"
        for parent in {uplink.parent for uplink in uplinks}:
            windows = [uplink for uplink in uplinks if uplink.parent == parent]
            own = np.concatenate([np.full(u.last - u.first + 1, u.stage) for u in windows])
            theirs = np.concatenate([np.arange(u.first, u.last + 1) for u in windows])
            ends = name, leg.points[name][own], parent, leg.points[parent][theirs]
            if site.worst_margin(*ends).min() < leg.reserves[name]:
                yield f"the link from {name} to {parent} can lose its reserve"
        joined.add(name)


def _needs(leg: Leg, name: str, other: str) -> np.ndarray:
    """Return the least stage that the other is in, for each stage of this robot."""
    return leg.waits.get(name, {}).get(other, np.zeros(len(leg.points[name]), int))


def _is_unbroken(leg: Leg, name: str, uplinks: list[Uplink]) -> bool:
    """Tell whether each parent stays in its window until the next one is in its own."""

    def stays(old: Uplink, other: str, until: int) -> bool:
        return bool(_needs(leg, old.parent, other)[old.last + 1 :].min(initial=until) >= until)

    def hands_over(old: Uplink, new: Uplink) -> bool:
        if new.stage == old.stage:
            return stays(old, new.parent, new.first)
        is_awaited = _needs(leg, name, new.parent)[new.stage] >= new.first
        return new.stage == old.stage + 1 and is_awaited and stays(old, name, new.stage)

    first, last = uplinks[0], uplinks[-1]
    ends = (first.stage, first.first, last.stage + 1, last.last + 1)
    is_whole = ends == (0, 0, len(leg.points[name]), len(leg.points[last.parent]))
    return is_whole and all(hands_over(*pair) for pair in pairwise(uplinks))


def _deadlocks(leg: Leg) -> Iterator[str]:
    stages = dict.fromkeys(leg.points, 0)
    for name in leg.turns or ():
        stages[name] += 1
        for other, needed in leg.waits.get(name, {}).items():
            if needed[0] or needed[stages[name]] > stages[other]:
                yield f"{name} may wait for {other} for ever"
    if any(stage != len(leg.points[name]) - 1 for name, stage in stages.items()):
        yield "not everybody arrives"
