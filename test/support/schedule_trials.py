"""Seeded runs of whole fleets under a schedule, judged by the tests' own radio model."""

import cmath
import random
import uuid
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from relay_coord import load_scenario, plan
from relay_coord.agent.controller import Controller
from relay_coord.geometry import STAND_STILL, Pose
from relay_coord.motion.base_path import along_path
from relay_coord.motion.nav2_driver import Nav2Driver
from relay_coord.motion.nav2_goals import GoalState
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network
from relay_coord.supervisor.supervisor import Phase
from relay_coord.world.drivable import DrivableGrid
from relay_coord.world.polyline import length, point_at, split
from support.floor_plans import chain_on_map, free_points
from support.reach import has_arrived, in_reach


class EmulatedNav2:
    """Takes the shortest way to each goal, ignores other robots, and stops 0.25 m short."""

    def __init__(self, scenario, name):
        self.driver, self._states, self._path = Nav2Driver(scenario, name), {}, ()
        self._robot = scenario.relay_named[name].robot
        self._grid = _grid(scenario.map, self._robot.radius + 0.03)
        self.driver.goals.hear_states(0.0, {})

    def step(self, now, body, seconds):
        goals, here = self.driver.goals, body.pose.position
        if goals.should_cancel(now):
            self._end(GoalState.CANCELLED)
        if goal := goals.goal_to_send(now):
            self._end(GoalState.FAILED)
            self._states[uuid.uuid4().bytes] = GoalState.ACTIVE
            self._path = self._grid.drive(here, goal.position) or (here, goal.position)
        if self._path and length(self._path) < 0.25:
            self._end(GoalState.SUCCEEDED)
        if self._path:
            self._path = split(self._path, self._robot.max_speed * seconds)[1]
            body.pose = Pose(self._path[0], cmath.phase(self._path[0] - here))
        self._states = dict(list(self._states.items())[-4:])
        goals.hear_states(now, dict(self._states))

    def _end(self, state):
        self._states = {k: state if s is GoalState.ACTIVE else s for k, s in self._states.items()}
        self._path = ()


_GRIDS = {}


def _grid(occupancy, radius):
    if (occupancy, radius) not in _GRIDS:
        _GRIDS[occupancy, radius] = DrivableGrid(occupancy, radius)
    return _GRIDS[occupancy, radius]


@dataclass
class Verdict:
    lost: list = field(default_factory=list)
    """(time, relay, position) for each step in which a living relay was out of reach."""
    link_up: list = field(default_factory=list)
    """For each step, whether all bases were joined."""
    closest: float = np.inf
    """The least gap between two bodies."""


class JudgedFleet(SimulatedFleet):
    def __init__(self, scenario, seed=0, made=None, extra_loss=(), **faults):
        self.scenario = load_scenario(scenario) if isinstance(scenario, dict | str) else scenario
        self.first_plan, self.verdict, self.nav2 = made or plan(self.scenario), Verdict(), {}
        self._unplanned = None
        network = Network(ChannelFaults(**faults), seed)
        super().__init__(self.first_plan, network, extra_loss=extra_loss)

    def start(self, name):
        super().start(name)
        if name != "planner" and self.scenario.relay_named[name].robot.driver == "nav2":
            nav2 = self.nav2[name] = EmulatedNav2(self.scenario, name)
            self.relays[name] = Controller(self.scenario, name, 0.1, driver=nav2.driver)

    def hold(self, name, seconds, each=lambda fleet: False):
        """Keep a robot standing for a while, as a person in its way would."""
        motion = self.relays[name].motion
        motion.steer = lambda now, *_: motion.halt(now) or STAND_STILL
        self.run(seconds, each)
        del motion.steer

    def drive_along(self, base):
        """Move a lead along a path that the planner does not know."""
        self._unplanned = base

    def drive(self, name, seconds):
        if name in self.nav2:
            self.commands[name] = STAND_STILL
            self.nav2[name].step(self.now, self.bodies[name], seconds)
        else:
            super().drive(name, seconds)

    def step(self):
        super().step()
        if base := self._unplanned:
            pose = along_path(base, self.now)[0]
            self.bases[base.name], self.headings[base.name] = pose.position, pose.heading
        scenario, verdict, at = self.scenario, self.verdict, self.positions
        reached = in_reach(self, scenario)
        verdict.lost += [(self.now, n, at[n]) for n in self.relays if n not in reached]
        verdict.link_up.append(all(base.name in reached for base in scenario.bases))
        bodies = [each for each in (*scenario.relays, *scenario.bases) if each.robot]
        for a, b in combinations(bodies, 2):
            gap = abs(at[a.name] - at[b.name]) - a.robot.radius - b.robot.radius
            verdict.closest = min(verdict.closest, gap)

    def run(self, seconds, until=lambda fleet: False):
        end = self.now + seconds
        while self.now < end and not until(self):
            self.step()
        return until(self)

    @property
    def has_touched(self):
        return bool(self.site.contacts) or self.verdict.closest < 0


def arrived(fleet):
    """At the planner's places, as closely as each one's driver gets."""
    return fleet.planner is not None and has_arrived(fleet, 0.4 if fleet.nav2 else 0.15)


def longest_drive(scenario, starts, places, body=None):
    """Return the seconds of the slowest shortest way, at full speed and without turning."""
    seconds = []
    for name, place in places.items():
        robot = scenario.relay_named[name].robot
        grid = _grid(scenario.map, robot.radius + 0.03)
        if body is not None:
            keep_out = scenario.safety.min_separation - robot.radius
            grid = grid.restricted(grid.radius, lambda at, r=keep_out: abs(at - body) - r)
        drive = grid.drive(starts[name], place)
        seconds.append(length(drive or (starts[name], place)) / robot.max_speed)
    return max(seconds)


def lead_across(occupancy, path, seed, yields):
    """The lead starts at the head of a row of four relays, and drives to the far side."""
    points = np.array(free_points(occupancy, np.random.default_rng(seed), 30, clearance=0.3))
    far = points[np.abs(points - points[0]).argmax()]
    route = _grid(occupancy, 0.25).drive(
        complex(far), complex(points[np.abs(points - far).argmax()])
    )
    starts = [point_at(route, along) for along in (1, 2, 3, 4)]
    data = chain_on_map(path, route[0], point_at(route, 5), starts, safety={"min_separation": 0.5})
    way = [[point.real, point.imag] for point in split(route, 5)[1][1:]]
    data["bases"][1] |= {"path": way, "robot": {"radius": 0.2, "max_speed": 0.5}, "yields": yields}
    return data


def has_ended_linked(fleet, lead=None):
    """Whether the lead is at the end of its path, and the link has been up for 15 s."""
    lead = lead or fleet.scenario.bases[-1]
    return fleet.positions[lead.name] == lead.path[-1] and all(fleet.verdict.link_up[-150:])


def tunnel_with_faults(seed, made):
    """Run `tunnel` with loss, delay, and up to two deaths, of which one may be for good."""
    rng = random.Random(f"tunnel {seed}")
    fleet = JudgedFleet(
        made.scenario, seed, made, loss=rng.uniform(0, 0.5), delay=rng.uniform(0, 0.2)
    )
    events = []
    for count, name in enumerate(
        rng.sample([*fleet.scenario.relay_named, "planner"], rng.randint(1, 2))
    ):
        events.append((rng.uniform(5, 90), fleet.kill, name))
        if count or name == "planner" or rng.random() < 0.6:
            events.append((events[-1][0] + rng.uniform(1, 60), fleet.start, name))
    for time, act, name in sorted(events, key=lambda event: event[0]):
        fleet.run(time - fleet.now)
        act(name)
    return fleet, [(round(time), act.__name__, name) for time, act, name in events]


def healed(data, victim, seed, without_planner):
    """Kill a relay at rest. Return the seconds until the link stays up, and the longest drive."""
    fleet = JudgedFleet(data, seed)
    fleet.run(60, lambda fleet: fleet.planner.phase is Phase.RESTING)
    fleet.run(2)
    starts, began, legs = dict(fleet.positions), len(fleet.verdict.link_up), fleet.planner.plan
    state = legs.state.with_positions(starts)
    ends = {n: each.path[-1] for n, each in legs.healing_itineraries(state, victim, 0).items()}
    for name in [victim] + ["planner"] * without_planner:
        fleet.kill(name)
    is_back = fleet.run(
        400,
        lambda fleet: (
            all(fleet.verdict.link_up[began:][-250:]) and len(fleet.verdict.link_up) > began + 250
        ),
    )
    down = np.flatnonzero(~np.array(fleet.verdict.link_up[began:]))
    seconds = (down.max(initial=-1) + 1) * fleet.scenario.step_period if is_back else None
    return seconds, longest_drive(fleet.scenario, starts, ends, starts[victim]), fleet
