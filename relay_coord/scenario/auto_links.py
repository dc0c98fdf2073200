"""`links: chain` and `links: auto`: links made from where everybody stands."""

import heapq
from collections.abc import Callable, Sequence
from itertools import pairwise, product
from typing import Any, TypeVar

from relay_coord.geometry import Point
from relay_coord.scenario.model import Base, Link, Relay

Branch = tuple[Base, Base]
End = TypeVar("End")

MOST_BASES = 32
"""Each branch looks at every relay that is left."""


def chain(names: Sequence[str]) -> list[Link]:
    return [Link(a, b) for a, b in pairwise(names)]


def auto_links(bases: Sequence[Base], relays: Sequence[Relay]) -> list[Link]:
    """Join the bases by a short tree, and string the nearest relays along each branch."""
    if len(bases) == 1:
        outward = sorted(relays, key=lambda relay: abs(relay.position - bases[0].position))
        return chain([bases[0].name, *(relay.name for relay in outward)])
    tree = spanning_tree(bases, lambda a, b: (_length((a, b)), bases.index(b)))
    options = [(tree, list(relays))]
    if len(bases) > 2:
        centre = sum(base.position for base in bases) / len(bases)
        hub = min(relays, key=lambda relay: abs(relay.position - centre))
        star = [(base, Base(hub.name, centre)) for base in bases]
        options.append((star, [relay for relay in relays if relay is not hub]))
    branches, free = min(options, key=lambda option: _resting_energy(option[0], len(option[1])))

    links = []
    for branch, count in zip(branches, _allotted(branches, len(free)), strict=True):
        free.sort(key=lambda relay: _distance_to(branch, relay.position))
        chosen = sorted(free[:count], key=lambda relay: _progress(branch, relay.position))
        del free[:count]
        links += chain([branch[0].name, *(relay.name for relay in chosen), branch[1].name])
    return links


def spanning_tree(ends: Sequence[End], length: Callable[[End, End], Any]) -> list[tuple[End, End]]:
    """Prim's algorithm. Fingerprints hold its order of branches, which SciPy's would not keep."""
    joined, tree = [ends[0]], []
    while rest := [end for end in ends if end not in joined]:
        tree.append(min(product(joined, rest), key=lambda branch: length(*branch)))
        joined.append(tree[-1][1])
    return tree


def _allotted(branches: Sequence[Branch], relays: int) -> list[int]:
    """Give each relay to the branch where it saves most: n relays make it cost L² / (n + 1)."""
    counts = [0] * len(branches)
    savings = [(-(_length(branch) ** 2) / 2, index) for index, branch in enumerate(branches)]
    heapq.heapify(savings)
    for _ in range(relays):
        index = heapq.heappop(savings)[1]
        counts[index] += 1
        saving = _length(branches[index]) ** 2 / ((counts[index] + 1) * (counts[index] + 2))
        heapq.heappush(savings, (-saving, index))
    return counts


def _resting_energy(branches: Sequence[Branch], relays: int) -> float:
    counts = _allotted(branches, relays)
    return sum(_length(branch) ** 2 / (n + 1) for branch, n in zip(branches, counts, strict=True))


def _length(branch: Branch) -> float:
    return abs(branch[1].position - branch[0].position)


def _progress(branch: Branch, point: Point) -> float:
    """How far along the branch a point lies: 0 at its start, 1 at its end."""
    span = branch[1].position - branch[0].position
    return ((point - branch[0].position) / span).real if span else 0.0


def _distance_to(branch: Branch, point: Point) -> float:
    along = min(max(_progress(branch, point), 0.0), 1.0)
    return abs(branch[0].position + along * (branch[1].position - branch[0].position) - point)
