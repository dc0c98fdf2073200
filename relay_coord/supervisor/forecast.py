"""How a plan's first schedule goes at full speed, under the model: what `plan` prints."""

from dataclasses import dataclass, replace
from itertools import accumulate, combinations

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.base_path import along_path, path_duration
from relay_coord.scenario.model import Base
from relay_coord.schedule.leg import LinkDrop
from relay_coord.schedule.site import Site
from relay_coord.supervisor.planner import Plan
from relay_coord.world.polyline import length

MOST_MOMENTS, MOST_PLACEMENTS = 2000, 12


@dataclass(frozen=True)
class WorstMargin:
    margin: float
    time: float
    base: str
    position: Point
    hop: dict[str, Point]
    """The two ends of the hop that has this margin."""


@dataclass(frozen=True)
class Forecast:
    deploy_time: float | None
    """Seconds until the relays are at their places; behind a lead, until its path has ended."""
    worst: WorstMargin | None
    """Along the leads' paths, if there are any."""
    link_drop: LinkDrop | None
    notes: list[str]


def forecast(plan: Plan) -> Forecast:
    if not plan.schedule:
        return Forecast(None, None, None, [])
    scenario, site, legs = plan.scenario, Site(plan.scenario, plan.state, None), plan.schedule.legs
    leads = [base for base in scenario.bases if base.path and scenario.radio]
    followed = next((base for base in leads if len(legs[0].paths[base.name]) > 1), None)
    seconds, worst = (
        _rehearsed(plan, site, followed)
        if followed
        else (sum(leg.seconds(site.speeds) for leg in legs), None)
    )
    found = [_with_relays_in_place(plan, base) for base in leads if base is not followed]
    worst = min(filter(None, [worst, *found]), key=lambda each: each.margin, default=None)
    slowest = min(site.speeds[name] for name in scenario.relay_named)
    hasty = [base for base in leads if base.speed > slowest and not base.yields]
    notes = [
        f"{base.name} drives at {base.speed:g} m/s, and its slowest relay at {slowest:g}; slow it "
        "down, or have it obey the speed limit and write `yields: true`"
        for base in hasty
    ]
    drop = plan.link_drop
    if worst and worst.margin < 0 and not drop:
        reason, remedy = "the relays do not keep up", "slow it down, or write `yields: true`"
        drop = LinkDrop(worst.base, worst.position, reason=reason, remedy=remedy)
    return Forecast(seconds, worst, drop, notes)


def _rehearsed(plan: Plan, site: Site, lead: Base) -> tuple[float, WorstMargin]:
    """Play the legs through. A lead that does not yield keeps to its own timetable."""
    assert plan.schedule
    legs, clock = plan.schedule.legs, np.linspace(0, path_duration(lead), MOST_MOMENTS)
    driven = np.array([along_path(replace(lead, repeat=False), t)[0].position for t in clock])
    metres = abs(np.diff(driven, prepend=driven[0])).cumsum()
    metres *= length((lead.position, *lead.path)) / (metres[-1] or 1.0)
    tables, now = [], 0.0
    for leg, before in zip(
        legs, accumulate((leg.metres(lead.name) for leg in legs), initial=0.0), strict=False
    ):
        stations = before + np.linspace(0, leg.metres(lead.name), len(leg.points[lead.name]))
        fixed = {} if lead.yields else {lead.name: np.interp(stations, metres, clock)}
        tables.append(leg.timetable(site.speeds, now, fixed))
        now = float(max(times[-1] for times in tables[-1].values()))
    moments = np.linspace(0, now if lead.yields else max(now, clock[-1]), MOST_MOMENTS)
    points = {
        name: np.interp(
            moments,
            np.concatenate([t[name] for t in tables]),
            np.concatenate([leg.points[name] for leg in legs]),
        )
        for name in site.starts
    }
    if not lead.yields:
        points[lead.name] = np.interp(moments, clock, driven)
    margins = site.bottlenecks(points)[lead.name]
    first = int((margins >= 0).argmax())  # until then, the relays are deploying
    at = first + int(margins[first:].argmin())
    margin, there = float(margins[at]), {name: complex(way[at]) for name, way in points.items()}
    hop = _hop_with(margin, site, there)
    return now, WorstMargin(margin, float(moments[at]), lead.name, there[lead.name], hop)


def _with_relays_in_place(plan: Plan, base: Base) -> WorstMargin:
    """Judge points along a path as if the relays always stood at the best places for each."""
    found, way = [], (base.position, *base.path)
    for end in sorted({*range(1, len(way), len(way) // MOST_PLACEMENTS + 1), len(way) - 1}):
        trails = {
            name: way[: end + 1] if name == base.name else trail
            for name, trail in plan.state.trails.items()
        }
        there = plan.updated(replace(plan.state, positions={base.name: way[end]}, trails=trails))
        seconds = length(way[: end + 1]) / base.speed + sum(base.pauses[: end - 1])
        margin = there.weakest_margin or 0.0
        hop = _hop_with(margin, there.site(there.state), there.points())
        found.append(WorstMargin(margin, seconds, base.name, way[end], hop))
    return min(found, key=lambda each: each.margin)


def _hop_with(margin: float, site: Site, points: dict[str, Point]) -> dict[str, Point]:
    hops = combinations(points.items(), 2)
    return dict(min(hops, key=lambda hop: abs(site.margin(*hop[0], *hop[1]) - margin)))
