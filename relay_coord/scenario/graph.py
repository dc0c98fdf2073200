"""Who is linked to whom, also when some relays are dead or off duty."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import pairwise

from relay_coord.protocol.roster import Roster
from relay_coord.scenario.model import Link, Scenario


def reachable(scenario: Scenario, sources: Iterable[str], through: Collection[str]) -> set[str]:
    """Return the sources and all of `through` that links within `through` join to them."""
    found = set(sources)
    frontier = list(found)
    while frontier:
        for neighbour in scenario.neighbours[frontier.pop()]:
            if neighbour in through and neighbour not in found:
                found.add(neighbour)
                frontier.append(neighbour)
    return found


def healed_neighbours(scenario: Scenario, name: str, dead: Collection[str]) -> dict[str, float]:
    """Return the link weights of `name` once the neighbours of dead relays have linked up.

    A new link weighs the mean of the two that it joins across the gap. Both ends come to the
    same answer from the relays between them alone.
    """
    original = scenario.neighbours[name]
    bridges: dict[str, float] = {}
    for lost in original:
        if lost not in dead:
            continue
        for inside in reachable(scenario, [lost], dead):
            for other, weight in scenario.neighbours[inside].items():
                if other not in dead and other != name and other not in original:
                    bridges[other] = max(bridges.get(other, 0.0), (original[lost] + weight) / 2)
    kept = {other: weight for other, weight in original.items() if other not in dead}
    return kept | dict(sorted(bridges.items()))


def without(scenario: Scenario, dead: Collection[str]) -> Scenario:
    """Return the scenario that the living relays are left with."""
    if not dead:
        return scenario
    order = {name: index for index, name in enumerate(scenario.starts) if name not in dead}
    links = tuple(
        Link(name, other, weight)
        for name in order
        for other, weight in healed_neighbours(scenario, name, dead).items()
        if order[name] < order[other]
    )
    relays = tuple(relay for relay in scenario.relays if relay.name not in dead)
    return replace(scenario, relays=relays, links=links)


def serving(scenario: Scenario, dead: Collection[str] = ()) -> Scenario:
    """Return the scenario of the living relays that are on duty."""
    return without(scenario, scenario.off_duty.union(dead))


def rostered(scenario: Scenario, roster: Roster | None) -> Scenario:
    """Return the scenario with each post's links given to its holder. The fingerprint stays.

    Relays without a post are strung into the first link, near their homes. That link carries their
    part of a schedule, and heals to what it was once they are left out.
    """
    if roster is None or roster == scenario.roster:
        return scenario
    written = scenario.post_links or scenario.links
    posts = tuple(relay for relay in scenario.relays if not relay.spare)
    holders = dict(zip(scenario.posts, roster.holders, strict=True))
    vacant = [post for post, holder in holders.items() if not holder]
    links = [
        Link(holders.get(link.a) or link.a, holders.get(link.b) or link.b, link.weight)
        for link in without(replace(scenario, relays=posts, links=written), vacant).links
    ]
    if others := [name for name in scenario.relay_named if name not in roster.holders]:
        base = scenario.bases[0].name
        at = next((k for k, link in enumerate(links) if base in (link.a, link.b)), len(links))
        ends = [end for link in links[at : at + 1] for end in (link.a, link.b) if end != base]
        weight = links[at].weight if ends else 1.0
        links[at : at + 1] = [Link(a, b, weight) for a, b in pairwise([base, *others, *ends])]
    return replace(scenario, links=tuple(links), roster=roster, post_links=written)


def roster_of(scenario: Scenario) -> Roster:
    return scenario.roster or Roster(0, scenario.posts)


def fits(roster: Roster, scenario: Scenario) -> bool:
    """Tell whether a roster that was heard can be this fleet's."""
    names = [name for name in roster.holders if name]
    is_known = scenario.relay_named.keys() >= {*names, *roster.withdrawn}
    return is_known and len(roster.holders) == len(scenario.posts) and len({*names}) == len(names)
