"""The schedules of a shift: relieving a relay, closing a gap, and going home."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from relay_coord.energy import rota
from relay_coord.energy.drain import is_home
from relay_coord.geometry import Point
from relay_coord.placement.branches import Placement
from relay_coord.placement.candidates import blocks_passage
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.link_costs import SPARE_ROOM
from relay_coord.placement.link_tree import link_tree
from relay_coord.protocol.roster import Roster
from relay_coord.scenario.graph import roster_of, rostered, serving
from relay_coord.schedule.leg import untimed
from relay_coord.schedule.search import Schedule, leg_to, schedule
from relay_coord.schedule.site import GOOD_RESERVE, LEAST_RESERVE, Site
from relay_coord.supervisor.moves import is_scheduled, to_places
from relay_coord.supervisor.planner import Plan

BESIDE = 3.0
"""The metres of driving from a tired relay within which its relief may stand."""


def carry_out(plan: Plan, state: FleetState, duty: rota.Duty, docked: Iterable[str]) -> Plan:
    roster = roster_of(plan.scenario)
    if isinstance(duty, rota.Relieve):
        return _relieve(plan, state, duty, docked)
    if isinstance(duty, rota.Fill):
        return _to_posts(plan.rostered(rota.filled(roster, duty.spare, _line(plan, duty))), state)
    if isinstance(duty, rota.SetOut):
        return _to_posts(plan.rostered(rota.changed(roster, is_recharging=False)), state)
    fewer = plan.rostered(rota.vacated(roster, duty.tired))
    if duty.tired in roster.withdrawn or (duty.others_can_wait and holds_link(fewer, state)):
        return _to_posts(fewer, state)
    return go_home(plan.rostered(rota.changed(roster, is_recharging=True)), state, docked)


def holds_link(plan: Plan, state: FleetState) -> bool:
    """Tell whether the relays on duty have places at which they alone link the bases."""
    if not (plan.placer and is_scheduled(plan)):
        return False
    points = plan.placer.places(state) | state.bases(plan.scenario)
    return bool(min(plan.site(state).bottlenecks(points).values()) >= LEAST_RESERVE)


def away_from_home(plan: Plan, state: FleetState, docked: Iterable[str]) -> dict[str, Point]:
    """Return the homes of the relays that are off duty, and neither there nor on their docks."""
    relays, names = plan.scenario.relay_named, plan.scenario.off_duty.difference(docked)
    return {
        name: relays[name].home
        for name, position in state.living(plan.scenario).items()
        if name in names and not is_home(relays[name], position)
    }


def go_home(plan: Plan, state: FleetState, docked: Iterable[str]) -> Plan:
    """The holders stand. If all go, the far bases are given up, and nobody else."""
    homes, scenario = away_from_home(plan, state, docked), plan.scenario
    if not (plan.placer and is_scheduled(plan)):
        starts = state.bases(scenario) | state.living(scenario)
        ways = {name: (starts[name], home) for name, home in homes.items()}
        return _following(plan, state, Schedule((untimed(starts, ways),)))
    roster = roster_of(scenario)
    if roster.on_duty:
        return _following(plan, state, _past_the_chain(plan.site(state), homes))
    chain = rostered(scenario, replace(roster, is_recalled=False, is_recharging=False))
    site = Site(chain, state, plan.placer.floor(state))
    return _following(plan, state, _folded(site, homes))


def _folded(site: Site, homes: Mapping[str, Point]) -> Schedule:
    """Search without the far bases, whose link need not hold. In the result they stand."""
    far = {base.name: site.starts[base.name] for base in site.scenario.bases[1:]}
    site.starts = {name: at for name, at in site.starts.items() if name not in far}
    found, standing = schedule(site, homes), untimed(far, {})
    for leg in found.legs:
        leg.paths, leg.points = {**leg.paths, **standing.paths}, {**leg.points, **standing.points}
    return found


def _relieve(plan: Plan, state: FleetState, duty: rota.Relieve, docked: Iterable[str]) -> Plan:
    site = plan.site(state)
    if (spot := _spot_beside(site, duty)) is not None:
        return _following(plan, state, _past_the_chain(site, {duty.spare: spot}))
    return go_home(plan.rostered(rota.relieved(roster_of(plan.scenario), duty)), state, docked)


def _spot_beside(site: Site, duty: rota.Relieve) -> Point | None:
    """Return where the spare best holds the tired one's links; None if it does where it is."""
    assert site.floor
    (spare, tired), scenario, grid = duty, site.scenario, site.grid(duty.spare)
    here, post = site.starts[spare], site.starts[tired]
    cells = grid.within(post, BESIDE)
    points = grid.point(*cells)[site.floor.standing[spare][cells]]
    is_free = site.drive_metres(spare, post, points) <= BESIDE
    for other in site.starts.keys() - {spare}:
        room = site.separation(spare, other) + site.error(spare) + site.error(other)
        is_free &= abs(points - site.starts[other]) >= room + SPARE_ROOM
    if not is_free.any():
        return None if abs(here - post) < BESIDE else post
    points, room = np.append(points[is_free], here), site.separation(spare, tired)
    margins = np.full(len(points), np.inf)
    for other in serving(scenario, site.state.dead).neighbours[tired]:
        there = site.starts[other]
        margins = np.minimum(margins, site.worst_margin(spare, points, other, there))
        margins[abs(points - there) > (scenario.safety.max_link_length or np.inf)] = -np.inf
    is_in_the_way = blocks_passage(grid, points, room)
    # Room to pass is worth a good reserve, but not the link.
    scores = np.minimum(margins, np.maximum(margins - GOOD_RESERVE * is_in_the_way, LEAST_RESERVE))
    scores = scores + 1e-3 * margins
    best = int(scores[:-1].argmax())
    is_near = abs(here - post) <= BESIDE and scores[-1] >= scores[best] - LEAST_RESERVE
    return None if is_near or abs(here - points[best]) < 2 * site.error(spare) else points[best]


def _past_the_chain(site: Site, goals: Mapping[str, Point]) -> Schedule:
    """Drive relays without a post, on floor that the standing chain covers if that is needed."""
    leg = leg_to(site, goals)
    if site.first_drop(leg):
        chain = {name: at for name, at in site.starts.items() if name in site.parents}
        covered = np.array(list(site.covered_ways(chain).values())).max(axis=0)
        detour = leg_to(site, goals, dict.fromkeys(goals, covered))
        leg = leg if site.first_drop(detour) else detour
    drop = site.first_drop(leg)
    reason = "the chain does not cover its way; the bases keep their link"
    return Schedule((leg,), drop and replace(drop, reason=drop.reason or reason))


def _line(plan: Plan, duty: rota.Fill) -> list[int]:
    """Return the posts from the first base out to the vacant one, less other vacant ones."""
    scenario = plan.scenario
    whole = rostered(scenario, Roster(0, scenario.posts))
    parents = {link.b: link.a for link in link_tree(whole).links}
    line, post = [duty.post], scenario.posts[duty.post]
    while (post := parents.get(post, "")) in scenario.posts:
        holder = roster_of(scenario).holders[index := scenario.posts.index(post)]
        line += [index] if holder and holder not in plan.dead else []
    return line[::-1]


def _to_posts(plan: Plan, state: FleetState) -> Plan:
    best = plan.updated(state)
    return best.scheduled(state, to_places(best, best.site(state))[1]) if best.placement else best


def _following(plan: Plan, state: FleetState, way: Schedule) -> Plan:
    return plan.updated(state, plan.placement or Placement({}, ())).scheduled(state, way)
