"""How long a plan's link lasts on its batteries, and how many spares a shift takes."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from relay_coord.energy.drain import is_home, used
from relay_coord.energy.endurance import Rehearsal, with_spares
from relay_coord.energy.rota import Rota
from relay_coord.geometry import Point
from relay_coord.motion.kinematics import cruise_speed
from relay_coord.protocol.roster import Roster
from relay_coord.scenario.batteries import MOST_WITH_SPARES
from relay_coord.scenario.graph import roster_of, serving
from relay_coord.schedule.site import Site
from relay_coord.supervisor.errands import holds_link
from relay_coord.supervisor.planner import Plan

WARN_LIVES = 3
"""The planner warns of an end that lies within so many lives of a battery."""


class Distances:
    """Drives from the relays' homes, on the floor as it is without the dead."""

    def __init__(self) -> None:
        self._site: Site | None = None

    def from_home(self, plan: Plan, name: str, point: Point) -> float:
        relay = plan.scenario.relay_named[name]
        if is_home(relay, point):
            return 0.0
        home = relay.home
        if not plan.placer:
            return abs(point - home)
        if not self._site or self._site.scenario.map is not plan.scenario.map:
            self._site = plan.site(plan.state)
        # A robot may stand a little off the floor on which routes are planned.
        around = point + 2 * plan.placer.lattice.spacing * np.array([0, 1, -1, 1j, -1j])
        metres = float(self._site.drive_metres(name, home, around).min())
        return metres if metres < math.inf else 2 * abs(point - home)


@dataclass(frozen=True)
class EnergyForecast:
    endurance: float
    """Seconds from the start until the fleet has to fold up; inf if it never has to."""
    spares_needed: int | None
    seconds: float
    """The shorter of the shift and the endurance; an hour if both are endless."""
    joules: dict[str, float]
    """What the posts use in those seconds: standing, driving out and home once, and sending."""


def energy_forecast(plan: Plan, shift: float = math.inf) -> EnergyForecast | None:
    scenario, places, distances = plan.scenario, plan.points(), Distances()
    if not any(relay.robot.battery for relay in scenario.relays):
        return None
    metres = {post: distances.from_home(plan, post, places[post]) for post in scenario.posts}

    @cache
    def holds(*vacant: str) -> bool:
        roster = Roster(1, tuple(None if post in vacant else post for post in scenario.posts))
        return holds_link(plan.rostered(roster), plan.state)

    def lasts(count: int) -> float:
        fleet = with_spares(scenario, count)
        return Rehearsal(fleet, roster_of(fleet), metres, lambda posts: False).endurance(shift)

    own = Rehearsal(scenario, roster_of(scenario), metres, lambda posts: holds(*posts))
    endurance, most = own.endurance(), MOST_WITH_SPARES - len(scenario.posts)
    most = max(most, 0) if scenario.map and scenario.radio else 0
    counts = range(most + 1) if lasts(most) >= shift else ()
    needed = next((count for count in counts if lasts(count) >= shift), None)
    seconds = min(shift, endurance) if min(shift, endurance) < math.inf else 3600.0
    return EnergyForecast(endurance, needed, seconds, _joules(plan, metres, seconds))


def _joules(plan: Plan, metres: dict[str, float], seconds: float) -> dict[str, float]:
    scenario, places = plan.scenario, plan.points()
    joules = {"standing": 0.0, "driving": 0.0, "transmitting": 0.0}
    for post, way in metres.items():
        if battery := (robot := scenario.relay_named[post].robot).battery:
            joules["standing"] += battery.idle_power * seconds
            joules["driving"] += battery.drive_power * 2 * way / cruise_speed(robot)
    if radio := scenario.radio:
        for link in serving(scenario).links:
            power = float(radio.power(places[link.a], places[link.b], scenario.map))
            senders = (link.a in metres) + (link.b in metres)
            # Each end sends half of the time, with no more power than the link needs.
            joules["transmitting"] += (
                senders / 2 * radio.watts * min(power / radio.full_power, 1.0) * seconds
            )
    return joules


def outlook(now: Rota) -> str:
    """Return a warning if the running fleet cannot hold all its posts for ever."""
    scenario, holders = now.scenario, now.roster.holders
    robots = [scenario.relay_named[name].robot for name in now.holders]
    lives = [1 / used(robot, 1.0) for robot in robots if robot.battery]
    if not lives:
        return ""
    ways = {name: now.metres(name, name) for name in now.holders}
    roster = replace(now.roster, holders=tuple(name if name in ways else None for name in holders))
    posts = zip(scenario.posts, holders, strict=True)
    metres = {post: ways.get(name or "", max(ways.values())) for post, name in posts}
    rehearsal = Rehearsal(scenario, roster, metres, lambda posts: False, now.charges)
    seconds = rehearsal.endurance(WARN_LIVES * max(lives))
    if seconds == math.inf:
        return ""
    return f"too few charged spares: a post must be given up within {duration(seconds)}"


def duration(seconds: float) -> str:
    """
    >>> duration(45), duration(600), duration(9000)
    ('45 s', '10 min', '2.5 h')
    """
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
