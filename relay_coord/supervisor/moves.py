"""What the fleet should do next, from where it stands. This is the planner's slow work."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from relay_coord.geometry import Point
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.link_costs import LinkModel
from relay_coord.placement.link_tree import link_tree
from relay_coord.placement.map_placer import MapPlacer
from relay_coord.placement.throughput import Stations, has_throughput
from relay_coord.radio.link_margins import RESERVE
from relay_coord.scenario.site import MOST_SCHEDULED
from relay_coord.schedule.convoy import to_base
from relay_coord.schedule.follow import follow, settle
from relay_coord.schedule.lead import along_path, escort_goals, guessed_way, toward
from relay_coord.schedule.leg import Leg, LinkDrop, untimed
from relay_coord.schedule.rearrange import rearranged
from relay_coord.schedule.search import MOST_LEGS_TRIED, Goals, Schedule, leg_to, schedule
from relay_coord.schedule.site import GOOD_RESERVE, LEAST_RESERVE, Site
from relay_coord.supervisor.lead_tracker import LeadState

if TYPE_CHECKING:
    from relay_coord.supervisor.planner import Plan

SHORT_SEARCH = MOST_LEGS_TRIED // 3


def is_scheduled(plan: "Plan") -> bool:
    return bool(plan.scenario.radio) and len(plan.scenario.relays) <= MOST_SCHEDULED


def to_places(
    plan: "Plan", site: Site, is_urgent: bool = False
) -> tuple[Mapping[str, Point], Schedule]:
    """Return the plan's places and the way there. Places that no schedule reaches lose to others.

    If the bases cannot be linked at all, the relays go as far as they stay in reach. The
    search is shorter if it `is_urgent`.
    """
    assert plan.placement
    best, bases = plan.placement.places, site.state.bases(plan.scenario)
    if not is_scheduled(plan):
        return best, Schedule((untimed(site.starts, site.routed(best)),))
    found = schedule(site, best, SHORT_SEARCH if is_urgent else MOST_LEGS_TRIED)
    far = max(bases, key=lambda name: len(site.line_to(name)))
    is_chain = len(site.line_to(far)) == len(best)
    if not found.drop or found.drop.at_start:
        return best, found
    remedy = found.drop.remedy or "add a relay, raise tx_power, or start the relays elsewhere"
    found = replace(found, drop=(drop := replace(found.drop, remedy=remedy)))
    if not (plan.placer and is_chain):
        return best, found
    if site.weakest_margin(best) < 0:
        partial = toward(site, far, (bases[far],), (), may_pass=False)
        is_better = not partial.drop and drop.relay in best
        return best, replace(partial, drop=drop) if is_better else found
    enough = min(site.weakest_margin(best), GOOD_RESERVE)
    others = _easier_places(plan.placer, site, far, drop) if drop.relay in best else ()
    for places in sorted(() if is_urgent else others, key=site.weakest_margin, reverse=True):
        is_good = site.weakest_margin(places) >= enough
        if is_good and not (way := schedule(site, places, SHORT_SEARCH)).drop:
            return places, way
    legs = _to_any_places(site, best, far)
    if legs and site.weakest_margin(legs[-1].ends) >= enough:
        return {name: legs[-1].ends[name] for name in best}, Schedule(tuple(legs))
    return best, found


def _to_any_places(site: Site, best: Goals, base: str) -> list[Leg]:
    """Let a search choose the places itself, where only the links' power decides them."""
    scenario = site.scenario
    if scenario.traffic or scenario.safety.max_link_length or scenario.off_duty:
        return []
    return rearranged(site, best.values()) if site.weakest_margin({}) >= 0 else to_base(site, base)


def _easier_places(
    placer: MapPlacer, site: Site, base: str, drop: LinkDrop
) -> Iterator[dict[str, Point]]:
    """Yield the best places short of a drop, those near the drive to a base, and its escorts."""
    drives = partial(site.drive_metres, drop.relay, site.starts[drop.relay])
    limit = drives(np.array(drop.position))
    yield placer.places(site.state, lambda _, at: np.where(drives(at) < limit, 0, np.inf))
    route = site.route_to(base, site.starts[base])
    corridor = site.corridor(route, width=2.0)
    yield placer.places(
        site.state, lambda _, at: np.where(corridor[placer.lattice.cell(at)], 0, np.inf)
    )
    if not site.scenario.safety.max_link_length:
        yield site.state.living(site.scenario) | escort_goals(site, base, route, route)[0]


def behind_lead(plan: "Plan", site: Site, lead: LeadState) -> Schedule | None:
    """Return the schedule that follows a lead or looks for it, if it needs one."""
    if not (site.floor and is_scheduled(plan) and site.line_to(lead.name)):
        return None
    if lead.path_ahead and not lead.is_lost:
        found = along_path(site, lead.name, lead.path_ahead, lead.trail)
        if found.legs[0].metres(lead.name) or lead.name in site.joined:
            return found
    if not (lead.path_ahead or lead.is_moving):
        return None
    if not (lead.path_ahead or lead.is_lost):
        move = follow(site, lead.name, lead.heading, lead.trail, lead.is_held)
        # A lead that nothing on its route helps on may still be reached from the best places.
        return move or (None if lead.is_held else Schedule((leg_to(site, {}),)))
    way = lead.path_ahead or guessed_way(site, lead.name, lead.heading, math.inf)
    drives = site.drive_metres(
        site.line_to(lead.name)[-1],
        site.floor.approach(site.starts[site.first_base]),
        np.array(way),
    )
    way = way[: int(np.nan_to_num(drives, posinf=0).argmax()) + 1] if lead.path_ahead else way
    return toward(site, lead.name, way, lead.trail, may_pass=lead.is_lost)


def is_worth_it(site: Site, found: Schedule, gain: float | None) -> bool:
    """Tell whether a move mends the link, or keeps it and saves `gain` dB after its drive."""
    before, after = site.weakest_margin(site.starts), site.weakest_margin(found.ends)
    if before < 0:
        return after >= 0 or not any(site.first_drop(leg) for leg in found.legs)
    drops = [drop for leg in found.legs for drop in leg.drops.values()]
    if gain is None:
        return not drops or (before >= GOOD_RESERVE and not any(d.is_certain for d in drops))
    if drops:
        return False
    scenario, cost = site.scenario, site.scenario.cost
    if scenario.traffic and has_throughput(scenario):
        stations = Stations.living(scenario, site.state.dead)
        margins = (stations.margins(at, site.state.corrections) for at in (site.starts, found.ends))
        before, after = (
            stations.network.spare_margin(each, scenario.traffic.rate) for each in margins
        )
        return after > before + gain
    model = LinkModel.of(scenario, site.state.corrections)
    links = link_tree(scenario, site.state.dead).weighted(site.state.corrections).links
    now, then = (
        sum(link.weight * model.power(at[link.a], at[link.b]) for link in links)
        for at in (site.starts, found.ends)
    )
    # D metres in steps of u cost κ_M·u·D, and a link's power is paid 1/(1 − α) times.
    drives = sum(
        relay.kappa_m * site.speeds[name] * leg.metres(name)
        for leg in found.legs
        for name, relay in scenario.relay_named.items()
        if name in leg.paths
    )
    then += drives * scenario.step_period * (1 - cost.alpha) / cost.kappa_c
    is_rescue = before < GOOD_RESERVE and after > before + 2 * gain
    return is_rescue or then * 10 ** (gain / 10) < now


def healing(plan: "Plan", state: FleetState, victim: str) -> tuple[Site, Leg]:
    """Return the shortest drives that link the bases again after a death at rest, if any do."""
    positions = state.living(plan.scenario) | dict(state.positions)
    after = replace(state, dead=tuple(sorted((*state.dead, victim))), positions=positions)
    site = plan.site(after, floor_as_in=state)
    if not (is_scheduled(plan) and plan.placer):
        placement = plan.best_placement(after)
        places = placement.places if placement else {}
        return site, leg_to(site, places) if is_scheduled(plan) else untimed(
            site.starts, site.routed(places)
        )
    if min(site.bottlenecks(site.starts).values()) >= LEAST_RESERVE:
        return site, leg_to(site, {})
    # The placer keeps its floor, and what it has traced on it, if the body is only in the drives.
    unseen = replace(after, positions={n: at for n, at in positions.items() if n != victim})
    price = LinkModel.of(plan.scenario, state.corrections).radio.budget

    def drive(weight: float, name: str, points: np.ndarray) -> np.ndarray:
        metres = site.drive_metres(name, site.starts[name], points)
        return np.where(np.isfinite(metres), weight * np.nan_to_num(metres, posinf=0) ** 2, np.inf)

    for weight, spare in ((10 ** (price / 10), RESERVE), (0.0, 0.0)):
        places = plan.placer.places(unseen, partial(drive, weight), spare=spare)
        if site.weakest_margin(places) >= spare:
            return site, leg_to(site, places)
    return site, leg_to(site, {})


def _with_unheard(site: Site, lead: LeadState) -> FleetState | None:
    """A lost lead that yields stands where it was last heard, so the model must not reach there."""
    if not (lead.is_lost and site.scenario.radio and site.scenario.base_named[lead.name].yields):
        return None
    if site.bottlenecks(site.starts)[lead.name] < 0:
        return None
    at, measured = site.starts, site.state.corrections
    others = [name for name in at if name != lead.name]
    margin = max(site.margin(lead.name, at[lead.name], name, at[name]) for name in others)
    links = ((frozenset((lead.name, name)), float(margin) + GOOD_RESERVE) for name in others)
    return replace(site.state, corrections=replace(measured, links=(*measured.links, *links)))


def next_plan(
    plan: "Plan", state: FleetState, lead: LeadState | None, gain: float, is_needed: bool
) -> "Plan | None":
    """Return the plan for the fleet as it stands; None if none is needed and the old will do."""
    is_needed = is_needed or state.dead != plan.dead
    if lead and plan.placer and (unheard := _with_unheard(plan.site(state), lead)):
        state, lead, is_needed = unheard, None, True
    if lead and plan.placer and (found := behind_lead(plan, site := plan.site(state), lead)):
        is_up = site.weakest_margin({}) >= 0 and plan.scenario.base_named[lead.name].yields
        is_judged = not (lead.path_ahead or lead.is_lost)  # by `follow`
        if is_judged or not (is_up and site.first_drop(found.legs[0])):
            return plan.scheduled(state, found)
    best = plan.updated(state)
    if not best.placement:
        return best if is_needed or plan.placement else None
    site = best.site(state)
    is_urgent = bool(lead) and is_scheduled(plan) and site.weakest_margin({}) >= 0
    found = to_places(best, site, is_urgent)[1]
    if lead and plan.placer and not (plan.scenario.base_named[lead.name].path or lead.is_lost):
        reached = site.weakest_margin({} if found.drop else found.ends)
        is_short = reached < site.weakest_margin(best.placement.places) - RESERVE
        if is_short and (move := settle(site, best.placement.places)):
            return best.scheduled(state, move)
    if not is_scheduled(plan) or is_worth_it(site, found, None if is_needed else gain):
        return best.scheduled(state, found)
    if not (is_needed and plan.placement):
        return (
            plan.updated(replace(state, corrections=plan.state.corrections)) if is_needed else None
        )
    return best.scheduled(state, Schedule((leg_to(site, {}),), found.drop))
