"""How fast a lead robot may drive on and stay in reach, and the warning if it will not."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from relay_coord.placement.fleet_state import FleetState
from relay_coord.protocol.itinerary import Itinerary, Mode
from relay_coord.protocol.messages import RouteProgress, Status
from relay_coord.radio.link_margins import RESERVE
from relay_coord.schedule.follow import straight_ahead
from relay_coord.schedule.site import Site
from relay_coord.schedule.timing import STAGE_LENGTH
from relay_coord.supervisor.lead_tracker import LeadState
from relay_coord.supervisor.planner import Plan
from relay_coord.world.polyline import length, point_at, sampled, split

REACTION = 1.0
"""Seconds from a lead's pose to its obeying the limit that follows from it."""
WARN_AHEAD = 6.0
"""Seconds ahead at which its links are judged for a warning."""


class LeadLimit(NamedTuple):
    speed: float
    warning: str
    progress: RouteProgress | None
    """Its stage, for the relays that wait for it."""
    is_pressed: bool = False
    """Whether it would have to stop within WARN_AHEAD, if nobody else moved."""


def lead_limit(
    plan: Plan,
    state: FleetState,
    lead: LeadState,
    shown_speed: float,
    legs: Sequence[Mapping[str, Itinerary]],
    first_metres: float,
    statuses: Mapping[str, Status],
) -> LeadLimit:
    """On a schedule the lead keeps to its waits. Otherwise its links are judged straight ahead."""
    site, top = Site(plan.scenario, state, None), plan.scenario.base_named[lead.name].speed
    if lead.is_lost:
        return LeadLimit(0.0, f"{lead.name} is out of reach, and is being looked for", None)
    metres_ahead = WARN_AHEAD * max(top, shown_speed)
    if lead.path_ahead:
        points = sampled(split(lead.path_ahead, metres_ahead)[0], STAGE_LENGTH)
    else:
        points = straight_ahead(site, lead.name, lead.heading, metres_ahead)
    metres, margins = (
        abs(np.diff(points, prepend=points[0])).cumsum(),
        _margins(site, lead, points, {}),
    )
    is_good = margins >= min(site.rate_margin + RESERVE, margins[0])
    in_the_way = "" if lead.path_ahead else _in_the_way(site, lead.name, points, is_good)
    free, progress = (
        metres[max(int(is_good.argmin()) - 1, 0)] if not is_good.all() else np.inf,
        None,
    )

    epochs = {status.epoch for status in statuses.values()}
    begun = [k for k, leg in enumerate(legs) if lead.name in leg and leg[lead.name].epoch in epochs]
    if begun:
        leg, own = legs[begun[-1]], legs[begun[-1]][lead.name]
        along = (
            lead.metres
            - first_metres
            - sum(length(each[lead.name].path) for each in legs[: begun[-1]])
        )
        last = own.last_stages[lead.name]
        step = length(own.path) / max(last, 1)
        stages = {n: s.stage for n, s in statuses.items() if s.epoch == own.epoch}
        stage = min(max(round(along / (step or 1)), 0), last)
        known = tuple(stage if name == lead.name else -1 for name in own.last_stages)
        progress = RouteProgress(0.0, lead.position, epoch=own.epoch, stages=known)
        limit, holder = own.limit(lead.name, stages)
        if lead.path_ahead:
            is_over = not holder and begun[-1] == len(legs) - 1
            allowed = np.inf if is_over else limit * step - along
            free = (
                allowed
                if own.is_linked and not (is_over or site.rate_margin)
                else min(free, allowed)
            )
        if ways := _ways_ahead(site, leg, statuses, len(points)):
            margins = _margins(site, lead, points, ways)
    speed = min(top, max(free, 0.0) / REACTION) if free > STAGE_LENGTH / 4 else 0.0
    warning = ""
    if speed == 0 and shown_speed < top / 10:
        is_final = bool(lead.path_ahead) or (bool(begun) and lead.is_held)
        if in_the_way:
            warning = f"{lead.name} waits for {in_the_way} to make way"
        elif is_final and all(status.mode is Mode.ARRIVED for status in statuses.values()):
            warning = f"{lead.name} is at the end of the chain's reach; one more relay is needed"
    elif (
        margins.min() < RESERVE and shown_speed > speed * plan.scenario.base_named[lead.name].yields
    ):
        warning = f"{lead.name} is outrunning the chain; slow down or turn back"
    return LeadLimit(speed, warning, progress, not is_good.all())


def _in_the_way(site: Site, lead: str, points: np.ndarray, is_good: np.ndarray) -> str:
    """Strike the points too near a relay off the good ones. Name it, if it comes first."""
    found = ""
    for name in site.state.living(site.scenario):
        gaps = abs(points - site.starts[name])
        is_near = gaps < min(site.separation(name, lead) + site.error(lead), gaps[0])
        if is_near.any() and is_good[: is_near.argmax()].all():
            found = name
        is_good &= ~is_near
    return found


def _ways_ahead(
    site: Site, leg: Mapping[str, Itinerary], statuses: Mapping[str, Status], count: int
) -> dict[str, np.ndarray]:
    """Return where each relay that drives will be, at so many moments up to WARN_AHEAD."""
    ways = {}
    for name in statuses.keys() & leg.keys() & site.starts.keys():
        own, status = leg[name], statuses[name]
        if status.mode is Mode.DRIVING and status.epoch == own.epoch and own.path:
            done = length(own.path) * status.stage / max(own.last_stages[name], 1)
            ahead = np.linspace(0, site.speeds[name] * WARN_AHEAD, count)
            ways[name] = np.array([point_at(own.path, done + metres) for metres in ahead])
    return ways


def _margins(
    site: Site, lead: LeadState, points: np.ndarray, ways: Mapping[str, np.ndarray]
) -> np.ndarray:
    """Return the margin that the lead would have at each point. Those without a way stand."""
    at = {name: ways.get(name, start) for name, start in site.starts.items() if name != lead.name}
    # Judging a guessed line from beside it as well would hold the lead at every ragged wall.
    of_link = site.worst_margin if lead.path_ahead else site.margin
    by_parent = [
        np.minimum(margin, of_link(lead.name, points, name, at[name]))
        for name, margin in site.bottlenecks(at, of_link if ways else None).items()
    ]
    return np.max(by_parent, axis=0)
