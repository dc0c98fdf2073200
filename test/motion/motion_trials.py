"""Pilots and bodies in a closed loop under EAP III, with late, lost and noisy poses."""

import cmath
import math
import random
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise

from relay_coord.geometry import STAND_STILL, Pose
from relay_coord.motion.motion_controller import MotionController, PeerState, VelocityRequest
from relay_coord.scenario.model import Base, Cost, Link, Relay, Robot, Safety, Scenario
from relay_coord.scenario.presets import PRESETS
from relay_coord.sim.robots import Body
from relay_coord.world.fence import Fence

BURGER = Robot(**PRESETS["turtlebot3_burger"])
TURTLEBOT4 = Robot(**PRESETS["turtlebot4"])
KINDS = {
    "burger": BURGER,
    "turtlebot4": TURTLEBOT4,
    "free_wheels": Robot("diff_drive"),
    "sluggish_wheels": Robot("diff_drive", 0.8, 1.5, 0.4, 1.0, can_reverse=False, radius=0.15),
    "point": Robot(),
    "heavy_point": Robot(max_speed=1.0, max_acceleration=0.5, radius=0.1),
}
NO_SAFETY = Safety()


def chain(starts, robots, length, safety=NO_SAFETY, *, headings=None, seconds=1.0, period=0.1):
    """A chain along the x axis, whose relays close an imbalance in about `seconds`."""
    kappa_m = max(1e-9, (seconds / period - 1) * 9)
    relays = tuple(
        Relay(f"r{i}", start, headings[i] if headings else 0.0, kappa_m, robots[i])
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


def scattered(rng, count, length, apart, allowed=lambda point: True):
    points = []
    while len(points) < count:
        point = complex(rng.uniform(0, length), rng.uniform(-1, 1))
        if allowed(point) and all(abs(point - other) > apart for other in points):
            points.append(point)
    return points


def box(length, half_width):
    west, east, north = -0.3, length + 0.3, half_width * 1j
    return (west - north, east - north, east + north, west + north)


@dataclass
class Trial:
    scenario: Scenario
    seed: int = 0
    late: bool = False
    """Every pose, a robot's own too, is a period old."""
    loss: float = 0.0
    noise: float = 0.0
    deaths: dict = field(default_factory=dict)
    """When each of these relays falls silent. Its robot drives on for half a second."""

    def __post_init__(self):
        scenario, relays = self.scenario, self.scenario.relays
        self.rng, self.now, self.period = random.Random(self.seed), 0.0, scenario.step_period
        self.bodies = {relay.name: Body(relay.robot, relay.start) for relay in relays}
        self.pilots = {name: MotionController(scenario, name, self.period) for name in self.bodies}
        self.commands = dict.fromkeys(self.bodies, STAND_STILL)
        self.earlier = {relay.name: relay.start for relay in relays}
        self.heard = {
            name: {r.name: (r.position, -math.inf) for r in relays if r.name != name}
            for name in self.bodies
        }
        self.paths = {relay.name: [relay.position] for relay in relays}
        self.last_motion = 0.0

    def run(self, seconds, until=lambda trial: False):
        end = self.now + seconds
        while self.now < end and not until(self):
            self.step()
        return self

    def step(self):
        poses = {name: self._measured(name) for name in self.living}
        for name in poses:
            for other, pose in poses.items():
                if other != name and (not self.now or self.rng.random() >= self.loss):
                    self.heard[name][other] = (pose.position, self.now)
        for name, body in self.bodies.items():
            if name in poses:
                self._command(name, poses[name])
            elif self.now > self.deaths[name] + 0.5:
                self.commands[name] = STAND_STILL
            if self.commands[name] != STAND_STILL:
                self.last_motion = self.now
            self.earlier[name] = body.pose
            body.drive(self.commands[name], self.period)
            self.paths[name].append(body.pose.position)
        self.now += self.period

    @property
    def living(self):
        return [name for name in self.bodies if self.now < self.deaths.get(name, math.inf)]

    @property
    def places(self):
        survivors = [name for name in self.bodies if name not in self.deaths]
        spacing = self.scenario.bases[1].position / (len(survivors) + 1)
        return {name: spacing * (i + 1) for i, name in enumerate(survivors)}

    @property
    def error(self):
        return max(abs(self.paths[name][-1] - place) for name, place in self.places.items())

    @property
    def closest(self):
        pairs = combinations(self.paths.values(), 2)
        return min(abs(a - b) for pair in pairs for a, b in zip(*pair, strict=True))

    @property
    def longest_link(self):
        west, east = (base.position for base in self.scenario.bases)
        moments = zip(*self.paths.values(), strict=True)
        return max(abs(a - b) for moment in moments for a, b in pairwise((west, *moment, east)))

    @property
    def least_room_to_fence(self):
        fence = Fence(self.scenario.safety.geofence)
        return min(
            fence.depth(point) - relay.robot.radius
            for relay in self.scenario.relays
            for point in self.paths[relay.name]
        )

    def _measured(self, name):
        pose = self.earlier[name] if self.late else self.bodies[name].pose
        if not self.noise:
            return pose
        error = complex(self.rng.gauss(0, self.noise), self.rng.gauss(0, self.noise))
        return Pose(pose.position + error, pose.heading + self.rng.gauss(0, self.noise))

    def _command(self, name, pose):
        scenario, relay = self.scenario, self.scenario.relay_named[name]
        robots = {other: PeerState(at, self.now - t) for other, (at, t) in self.heard[name].items()}
        seen = robots | {base.name: PeerState(base.position, 0.0) for base in scenario.bases}
        alive = [n for n in self.bodies if n == name or seen[n].age <= scenario.dead_after]
        order = ["west", *alive, "east"]
        links = {order[order.index(name) + side]: None for side in (-1, 1)}
        links = {other: seen[other] for other in links}
        pull = sum(link.position - pose.position for link in links.values())
        inertia = 2 * (1 - scenario.cost.alpha) / scenario.cost.alpha * relay.kappa_m
        request = VelocityRequest(pull / (inertia + 2) / self.period, abs(pull) / 2)
        robots = robots if scenario.safety.min_separation else {}
        command = self.pilots[name].steer(self.now, pose, request, links, robots)
        assert_within_limits(relay.robot, self.commands[name], command, self.period)
        self.commands[name] = command


def assert_within_limits(robot, before, command, seconds):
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


SEPARATION = 0.4


def random_trial(case, seed):
    """A fleet of random size, kinds, briskness and radio, in one of the cases named below."""
    rng = random.Random(f"{case} {seed}")
    count = rng.randint(3, 5)
    spacing = SEPARATION * (1.03 if case == "tight" else rng.uniform(1.4, 2.5))
    length = spacing * (count + 1)
    kinds = list(KINDS.values())
    robots = rng.choice([[rng.choice(kinds)] * count, rng.choices(kinds, k=count)])
    safety, deaths = Safety(SEPARATION, geofence=box(length, 1.25)), {}
    starts = scattered(rng, count, length, SEPARATION * 1.01)
    if case == "head_on":
        starts = [complex(spacing * (count - i)) for i in range(count)]
    elif case == "dead":
        deaths = {f"r{rng.randrange(count)}": rng.choice([0.0, rng.uniform(0, 5)])}
    elif case == "tethered":
        longest = max(abs(a - b) for a, b in pairwise([0j, *starts, length]))
        safety = replace(safety, max_link_length=longest * 1.01)
    elif case == "notched":
        notch = (length * 0.6 + 1.25j, length / 2 + 0.3j, length * 0.4 + 1.25j)
        safety = replace(safety, geofence=(*safety.geofence[:3], *notch, safety.geofence[3]))
        fence = Fence(safety.geofence)
        starts = scattered(rng, count, length, SEPARATION * 1.01, lambda p: fence.depth(p) > 0.18)
    headings = [rng.uniform(-math.pi, math.pi) for _ in starts]
    seconds = rng.choice([0.4, 1.0, 2.0])
    scenario = chain(starts, robots, length, safety, headings=headings, seconds=seconds)
    return Trial(scenario, seed, rng.random() < 0.7, rng.choice([0, 0, 0.3]), deaths=deaths)
