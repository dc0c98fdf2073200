"""Seeded drives of a lead whose way the planner does not know, judged on the true map."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relay_coord import load_scenario, plan
from relay_coord.motion.base_path import path_duration
from relay_coord.supervisor.supervisor import Phase
from relay_coord.world.drivable import DrivableGrid
from relay_coord.world.polyline import point_at, split
from support.floor_plans import chain_on_map, free_points
from support.schedule_trials import JudgedFleet


class Drive(NamedTuple):
    link_up: float
    pace: float
    """Over the part of its path that the lead has driven, of its own."""
    share_driven: float
    has_touched: bool
    short_of_best: float
    """The dB by which the weakest hop ends below that of the best places on the known map."""
    warning: str


def exploring_fleet(data, seed=0, **options):
    return JudgedFleet(load_scenario(data, explore=True), seed, **options)


def teleoperated_fleet(data, seed=0):
    """On the saved map. The simulator drives the lead, and the planner is not told its path."""
    scenario = load_scenario(data)
    blind = replace(scenario, bases=tuple(replace(b, path=(), pauses=()) for b in scenario.bases))
    fleet = JudgedFleet(scenario, seed)
    fleet._plan = plan(blind)
    fleet.start("planner")
    return fleet


def across(occupancy, path, seed):
    """A lead that yields starts at the head of a row of five, and drives to the far side."""
    points = np.array(free_points(occupancy, np.random.default_rng(seed), 30, clearance=0.3))
    first = complex(points[np.abs(points - points[0]).argmax()])
    last = complex(points[np.abs(points - first).argmax()])
    route = DrivableGrid(occupancy, 0.25).drive(first, last)
    *starts, lead = (point_at(route, 0.7 * k) for k in range(1, 7))
    data = chain_on_map(path, first, lead, starts, safety={"min_separation": 0.5}, policy="eap3")
    way = [[point.real, point.imag] for point in split(route, 4.2)[1][1:]]
    data["bases"][1] |= {"path": way, "robot": {"radius": 0.2, "max_speed": 0.5}, "yields": True}
    return data


def drive(fleet, patience=90.0):
    """Run until the lead has arrived, or has waited so many seconds; then until all rest."""
    lead = fleet.scenario.bases[-1]
    duration, done, moved_at = path_duration(lead), 0.0, 0.0
    while done < duration and fleet.now < moved_at + patience:
        fleet.run(0.5)
        if fleet.path_seconds[lead.name] > done + 0.01:
            done, moved_at = fleet.path_seconds[lead.name], fleet.now
    fleet.run(10.0)
    fleet.run(120.0, lambda fleet: fleet.planner.phase is Phase.RESTING)
    made, live = fleet.planner.plan, fleet.planner.observer.live_map
    made = live.applied(made, fleet.positions) if live else made
    state = replace(made.state, positions=fleet.positions)
    site = made.site(state)
    short = site.weakest_margin(made.placer.places(state)) - site.weakest_margin({})
    return Drive(
        float(np.mean(fleet.verdict.link_up)),
        min(done, duration) / max(moved_at, 1e-9),
        min(done / duration, 1.0),
        fleet.has_touched,
        short,
        fleet.planner.lead_limits(fleet.now)[lead.name].warning,
    )
