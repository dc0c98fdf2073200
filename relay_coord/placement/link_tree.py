"""A scenario's links as a tree that is rooted at the first base."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

from relay_coord.errors import InputError
from relay_coord.radio.corrections import Corrections
from relay_coord.scenario.graph import serving
from relay_coord.scenario.model import Link, Scenario


@dataclass(frozen=True)
class LinkTree:
    """Each link runs from parent `a` to child `b`, and comes after its parent's own link.

    A base that no links join to an earlier one is the root of a tree of its own.
    """

    links: tuple[Link, ...]
    bases: frozenset[str]

    @cached_property
    def relays(self) -> list[str]:
        return [link.b for link in self.links if link.b not in self.bases]

    def branches(self) -> list[tuple[str, ...]]:
        """Return the unbranched runs, each from a base or junction to the next one or a leaf."""
        children: dict[str, int] = {}
        for link in self.links:
            children[link.a] = children.get(link.a, 0) + 1
        runs: list[list[str]] = []
        ending_at: dict[str, list[str]] = {}
        for link in self.links:
            if link.a in self.bases or children[link.a] > 1:
                runs.append(ending_at.setdefault(link.b, [link.a]))
            ending_at.setdefault(link.b, ending_at.get(link.a, [])).append(link.b)
        return [tuple(run) for run in runs]

    def parts(self) -> list[list[Link]]:
        """Split the links at the bases, which stand still: each part can be placed alone."""
        parts: list[list[Link]] = []
        part_of: dict[str, list[Link]] = {}
        for link in self.links:
            if link.a in self.bases:
                parts.append([])
            part_of[link.b] = parts[-1] if link.a in self.bases else part_of[link.a]
            part_of[link.b].append(link)
        return parts

    def weighted(self, corrections: Corrections) -> "LinkTree":
        """Weigh each link by the loss that was measured between its two radios."""
        links = (
            Link(link.a, link.b, link.weight * 10 ** (corrections.link_loss(link.a, link.b) / 10))
            for link in self.links
        )
        return LinkTree(tuple(links), self.bases)

    def with_relay(self, name: str, on: Link) -> "LinkTree":
        index = self.links.index(on)
        halves = (Link(on.a, name, on.weight), Link(name, on.b, on.weight))
        return LinkTree(self.links[:index] + halves + self.links[index + 1 :], self.bases)


def closing_link(scenario: Scenario) -> Link | None:
    """Return a link that closes a loop, if there is one."""
    kept = set(_without_loops(scenario.links))
    return next((link for link in scenario.links if link not in kept), None)


def link_tree(scenario: Scenario, dead: Collection[str] = ()) -> LinkTree:
    """The neighbours of a dead junction all link up; the tree keeps enough of those links."""
    if len(scenario.off_duty) < len(scenario.relays) and (link := closing_link(scenario)):
        raise InputError(
            f"{scenario.source}: links: the link from '{link.a}' to '{link.b}' closes a loop, "
            "and only chains and trees can be placed on a map; remove it, or write `auto`"
        )
    living = serving(scenario, dead)
    new_last = sorted(living.links, key=lambda link: link.b not in scenario.neighbours[link.a])
    neighbours: dict[str, list[Link]] = {name: [] for name in living.starts}
    for link in _without_loops(new_last):
        neighbours[link.a].append(link)
        neighbours[link.b].append(Link(link.b, link.a, link.weight))
    links, seen = [], set()
    for base in scenario.bases:
        queue = [] if base.name in seen else [base.name]
        for name in queue:
            seen.add(name)
            outward = [link for link in neighbours[name] if link.b not in seen]
            links += outward
            queue += [link.b for link in outward]
    return LinkTree(tuple(links), frozenset(base.name for base in scenario.bases))


def _without_loops(links: Sequence[Link]) -> list[Link]:
    """Keep each link that joins two groups. No two weigh the same, so there is one answer."""
    names, ends = np.unique([k.a for k in links] + [k.b for k in links], return_inverse=True)
    graph = coo_matrix((np.arange(len(links)) + 1, ends.reshape(2, -1)), (len(names),) * 2)
    return [links[int(rank) - 1] for rank in sorted(minimum_spanning_tree(graph).data)]
