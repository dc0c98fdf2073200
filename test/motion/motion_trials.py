"""Fleets of real controllers in a closed loop, with late, lost and noisy poses.

Shapely judges the distances, so that the verdict shares no geometry with the product.
"""

import cmath
import json
import random
from dataclasses import asdict, dataclass, field
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
from shapely.geometry import LineString, Point, Polygon
from shapely.geometry import box as rectangle
from shapely.ops import unary_union

from relay_coord.geometry import STAND_STILL, Command, Pose, xy
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Base, Cost, Link, Relay, Robot, Safety, Scenario
from relay_coord.scenario.presets import PRESETS
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network
from relay_coord.supervisor.planner import plan

BURGER = Robot(preset="turtlebot3_burger", **PRESETS["turtlebot3_burger"])
TURTLEBOT4 = Robot(preset="turtlebot4", **PRESETS["turtlebot4"])
KINDS = {
    "burger": BURGER,
    "turtlebot4": TURTLEBOT4,
    "free_wheels": Robot("diff_drive"),
    "sluggish_wheels": Robot("diff_drive", 0.8, 1.5, 0.4, 1.0, can_reverse=False, radius=0.15),
    "point": Robot(),
    "heavy_point": Robot(max_speed=1.0, max_acceleration=0.5, radius=0.1),
}
NO_SAFETY = Safety()
SEPARATION = 0.4
NEAR = 0.08
"""Metres from its place within which a robot has arrived."""
COASTS_FOR = 0.5
"""Seconds from a relay's death until its watchdog stops the robot."""


def chain(starts, robots, length, safety=NO_SAFETY, *, headings=None, seconds=1.0, period=0.1):
    """A chain along the x axis, whose relays close an imbalance in about `seconds`."""
    kappa_m = max(1e-9, (seconds / period - 1) * 9)
    relays = tuple(
        Relay(f"r{i}", complex(start), headings[i] if headings else 0.0, kappa_m, robots[i])
        for i, start in enumerate(starts)
    )
    names = ["west", *(relay.name for relay in relays), "east"]
    return Scenario(
        (Base("west", 0j), Base("east", complex(length))),
        relays,
        tuple(Link(a, b) for a, b in pairwise(names)),
        Cost(1.0, kappa_m, 0.9),
        safety,
        step_period=period,
        dead_after=max(3.0, 5 * period),
    )


def box(length, half_width):
    west, east, north = -0.3, length + 0.3, half_width * 1j
    return (west - north, east - north, east + north, west + north)


@dataclass(frozen=True)
class Faults:
    seed: int = 0
    late: bool = False
    """Every pose, a robot's own too, is a period old."""
    loss: float = 0.0
    noise: float = 0.0
    deaths: dict = field(default_factory=dict)
    """When each of these relays falls silent."""


class Tracks:
    """Judges `paths`, each robot's position after every step, by `scenario` and `site`."""

    @property
    def closest(self):
        return min(self._closest(*pair) for pair in combinations(self.paths, 2))

    @property
    def longest_link(self):
        west, east = (base.position for base in self.scenario.bases)
        ends = [np.array(path) for path in ([west], *self.paths.values(), [east])]
        return max(abs(a - b).max() for a, b in pairwise(ends))

    def broken_limits(self):
        """Name what was broken at any time. Robots are taken to move straight within a step."""
        scenario, safety, broken = self.scenario, self.scenario.safety, []
        radii = {relay.name: relay.robot.radius for relay in scenario.relays}
        for a, b in combinations(radii, 2) if safety.min_separation or scenario.map else ():
            if self._closest(a, b) < (safety.min_separation or radii[a] + radii[b]):
                broken.append(f"{a} and {b} came within {self._closest(a, b):.3f} m")
        if safety.max_link_length and self.longest_link > safety.max_link_length:
            broken.append(f"a link grew to {self.longest_link:.3f} m")
        solids = [Point(xy(d.centre)).buffer(d.radius) for d in self.site.obstacles.values()]
        floors = [Polygon(map(xy, safety.geofence))] if safety.geofence else []
        floors += [free_floor(scenario.map)] if scenario.map else []
        for name, radius in radii.items():
            track = _line(self.paths[name])
            if any(not f.covers(track) or f.boundary.distance(track) < radius for f in floors):
                broken.append(f"{name} touched a wall or the fence")
            if any(solid.distance(track) <= radius for solid in solids):
                broken.append(f"{name} touched an obstacle")
        return broken

    def _closest(self, a, b):
        return _line(np.subtract(self.paths[a], self.paths[b])).distance(Point(0, 0))


class Trial(SimulatedFleet, Tracks):
    """The planner and the controllers, with the scenario's policy. Every command is checked."""

    def __init__(self, scenario, obstacles=None, **faults):
        self.scenario, self.faults = scenario, Faults(**faults)
        network = Network(ChannelFaults(self.faults.loss), self.faults.seed)
        self.first_plan = plan(scenario)
        super().__init__(self.first_plan, network, obstacles=obstacles)
        if (
            0 in self.faults.deaths.values()
        ):  # that relay is never heard, so the others start afresh
            for name in self.bodies:
                self.start(name)
        self.site.occupancy = scenario.map if self.sensors.lidars else None  # walls are judged
        self.paths = {relay.name: [relay.position] for relay in scenario.relays}
        self.last_motion = 0.0
        self._noise = random.Random(self.faults.seed)
        self._measured = {relay.name: relay.start for relay in scenario.relays}
        self._driven = dict(self.commands)

    @classmethod
    def load(cls, path):
        """Read a scenario file whose first line is a comment with the faults."""
        faults = json.loads(Path(path).read_text().splitlines()[0].removeprefix("# faults:"))
        return cls(load_scenario(path), **faults)

    @property
    def fault_line(self):
        return f"# faults: {json.dumps(asdict(self.faults))}\n"

    def run(self, seconds, until=lambda trial: False):
        end = self.now + seconds
        while self.now < end and not until(self):
            for name, when in self.faults.deaths.items():
                if name in self.relays and self.now >= when:
                    self.kill(name)
            self.step()
        return self

    def run_to_the_end(self):
        """Run until the fleet has ended well, or is late: 200 s on the plane and 300 s on a map."""
        return self.run(300 if self.scenario.map else 200, until=has_ended_well)

    def sense(self, now, name):
        self.relays[name].sense(now, self._measured[name])
        self.sensors.read(now, name, self._measured[name], self.relays[name])

    def drive(self, name, seconds):
        body, command = self.bodies[name], self.commands[name]
        if name not in self.relays:
            is_coasting = self.now <= self.faults.deaths[name] + COASTS_FOR
            command = self._driven[name] if is_coasting else STAND_STILL
        elif not self.relays[name].hold_reason:  # a stop is not ramped
            robot = self.scenario.relay_named[name].robot
            assert_within_limits(robot, self._driven[name], command, seconds, body.motors)
        if command != STAND_STILL:
            self.last_motion = self.now
        before, self._driven[name] = body.pose, command
        body.drive(command, seconds)
        self.paths[name].append(body.pose.position)
        self._measured[name] = self._with_noise(before if self.faults.late else body.pose)

    def _with_noise(self, pose):
        if not self.faults.noise:
            return pose
        x, y, turn = (self._noise.gauss(0, self.faults.noise) for _ in range(3))
        return Pose(pose.position + complex(x, y), pose.heading + turn)

    @property
    def places(self):
        """On the plane, the survivors' even spacing. On a map, the planner's latest word."""
        survivors = [name for name in self.bodies if name not in self.faults.deaths]
        if self.scenario.map:
            places = self.planner.plan.placement.places
            return {name: places[name] for name in survivors}
        spacing = self.scenario.bases[1].position / (len(survivors) + 1)
        return {name: spacing * (i + 1) for i, name in enumerate(survivors)}

    @property
    def error(self):
        return max(abs(self.paths[name][-1] - place) for name, place in self.places.items())

    def misplaced(self):
        """Name the survivors on the plane that do not stand where a dead robot leaves them to.

        Each is at its place or midway between its neighbours. If the dead robot takes that spot,
        or a survivor that it has displaced does, it stands beside that one and says so. None has
        moved by NEAR in ten seconds.
        """
        (dead,) = self.faults.deaths
        west, east = (base.position for base in self.scenario.bases)
        at = {name: self.paths[name][-1] for name in self.places}
        line = [west, *at.values(), east]
        spots = {
            name: (place, (line[i] + line[i + 2]) / 2)
            for i, (name, place) in enumerate(self.places.items())
        }
        off = {name for name in at if min(abs(at[name] - spot) for spot in spots[name]) >= NEAR}
        in_the_way = [(dead, *self._last_heard(dead))]
        for other, centre, room in in_the_way:
            for name in sorted(off):
                is_taken = any(abs(spot - centre) < room for spot in spots[name])
                is_beside = abs(at[name] - centre) < room + NEAR
                if is_taken and is_beside and other in self.relays[name].remark:
                    off.remove(name)
                    in_the_way.append((name, at[name], SEPARATION))
        return [
            n for n in at if n in off or abs(np.array(self.paths[n][-100:]) - at[n]).max() > NEAR
        ]

    def _last_heard(self, dead):
        """Return where a robot died, and the room that docs/safety.md says it gets at most."""
        robot, period = self.scenario.relay_named[dead].robot, self.scenario.step_period
        track = self.paths[dead][: round(self.faults.deaths[dead] / period) + 1]
        speed = 1.5 * abs(np.diff(track)).max(initial=0.0) / period
        if self.faults.deaths[dead]:  # one that has just been heard may be setting off
            speed = max(speed, 0.4 * (robot.max_acceleration or 0.0))
        if 0 < self.faults.deaths[dead] < 2 * period and not robot.max_speed:
            farthest = max(abs(path[0] - track[0]) for path in self.paths.values())
            speed = 0.15 * farthest / (period + robot.latency)  # the fastest that it could be
        speed = min(speed, robot.max_speed or np.inf)
        braking = speed**2 / 2 / (robot.max_acceleration or np.inf)
        heard_at = track[max(0, len(track) - 2 - self.faults.late)]
        return heard_at, SEPARATION + speed * (period + robot.latency + 0.8) + braking


def arrived(trial):
    return trial.now > 6 and trial.error < NEAR


def has_ended_well(trial):
    """All are at their places, or as near as a dead robot on the plane lets them come."""
    has_died_on_plane = trial.faults.deaths and not trial.scenario.map
    return arrived(trial) or bool(has_died_on_plane and trial.now > 20 and not trial.misplaced())


def _line(points):
    points = np.asarray(points)
    points = points[np.append(True, np.diff(points) != 0)]
    coordinates = np.column_stack((points.real, points.imag))
    return LineString(coordinates) if len(points) > 1 else Point(coordinates[0])


def free_floor(occupancy):
    """The free cells of a map whose origin is at zero, as one shape."""
    rows, size, strips = occupancy.cells == 0, occupancy.resolution, []
    changes = [0, *(np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1), len(rows)]
    for bottom, top in pairwise(changes):
        edges = np.flatnonzero(np.diff(rows[bottom], prepend=False, append=False)) * size
        strips += [rectangle(a, bottom * size, b, top * size) for a, b in edges.reshape(-1, 2)]
    return unary_union(strips)


def assert_within_limits(robot, before, command, seconds, motors=None):
    """A dead band, of up to 0.2 m/s and 1 rad/s, is crossed in a step: no ramp would be obeyed."""
    if motors and motors.least_speed:
        before = Command(
            before.linear
            if max(abs(before.linear), abs(command.linear)) > 0.201
            else command.linear,
            before.angular
            if max(abs(before.angular), abs(command.angular)) > 1
            else command.angular,
        )
    for value, limit in (
        (command.linear, robot.max_speed),
        (command.angular, robot.max_turn_rate),
        ((command.linear - before.linear) / seconds, robot.max_acceleration),
        ((command.angular - before.angular) / seconds, robot.max_turn_acceleration),
    ):
        assert cmath.isfinite(value)
        assert limit is None or abs(value) <= limit * (1 + 1e-6)
    if robot.model == "diff_drive":
        assert command.linear.imag == 0
        assert robot.can_reverse or command.linear.real >= 0
