"""Seeded fleets, through the real controllers, in which one robot's pose source misbehaves."""

import cmath
import math
import random
from collections import deque
from dataclasses import dataclass

from relay_coord import load_scenario, plan
from relay_coord.geometry import STAND_STILL, Command, Pose
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network

PERIOD, HALF_WIDTH, VICTIM = 0.1, 1.5, "r1"
WHEELS, ABSOLUTE = "start_relative_odometry", "pose"
ROBOTS = [
    {"preset": "turtlebot3_burger"},
    {"preset": "turtlebot3_waffle"},
    {"preset": "turtlebot4"},
    {"max_speed": 0.5, "max_acceleration": 1.0, "radius": 0.15},
]
FAST_ROBOTS = [
    {"max_speed": 0.8, "max_acceleration": 1.5},
    {"max_speed": 1.0, "max_acceleration": 2.5},
    {"max_speed": 1.5},
    {"max_speed": 2.0},
]
"""Each can brake within 0.25 m."""
FAR_AWAY = {
    "bases": [{"name": "a", "position": [30, 0]}, {"name": "b", "position": [40, 0]}],
    "safety": {},
}
"""Scenario keys with which every robot drives at its top speed."""


def corridor(rng, source, robots=ROBOTS):
    """Two or three robots near one end of a fenced corridor. The first has over 1 m to go."""
    count = rng.randint(2, 3)
    length = 2.7 * (count + 1)
    relays = [
        {
            "name": f"r{k + 1}",
            "position": [0.4 + k + rng.uniform(0, 0.3), rng.uniform(0.4, 0.9) * (-1) ** k],
            "heading": rng.uniform(-math.pi, math.pi),
            "robot": {**rng.choice(robots), "pose_source": source},
        }
        for k in range(count)
    ]
    left, right = -0.5, length + 0.5
    fence = [[left, -HALF_WIDTH], [right, -HALF_WIDTH], [right, HALF_WIDTH], [left, HALF_WIDTH]]
    return {
        "version": 1,
        "bases": [{"name": "a", "position": [0, 0]}, {"name": "b", "position": [length, 0]}],
        "relays": relays,
        "links": "chain",
        "policy": "eap3",
        "cost": {"kappa_c": 1, "kappa_m": 20, "alpha": 0.95},
        "safety": {"geofence": fence},
    }


class Source:
    """A robot's pose source. It reads `shift + position · e^(i·turn)`, late and with noise."""

    def __init__(self, rng):
        self._rng = rng
        self.shift, self.turn = 0j, 0.0
        self.noise, self.lag = 0.0, 0
        self.frozen = set()
        """Which of "position" and "heading" repeat their last value."""
        self.is_silent = False
        self.reading = None
        self._history = deque(maxlen=10)

    def measure(self, truth):
        self._history.appendleft(truth)
        late, gauss = self._history[min(self.lag, len(self._history) - 1)], self._rng.gauss
        position = self.shift + late.position * cmath.rect(1, self.turn)
        position += complex(gauss(0, self.noise), gauss(0, self.noise))
        heading = math.remainder(late.heading + self.turn + gauss(0, self.noise), math.tau)
        self.reading = Pose(
            self.reading.position if "position" in self.frozen else position,
            self.reading.heading if "heading" in self.frozen else heading,
        )

    def make_read(self, truth, wanted):
        self.turn = wanted.heading - truth.heading
        self.shift = wanted.position - truth.position * cmath.rect(1, self.turn)


class Trial(SimulatedFleet):
    def __init__(self, seed, source, robots=ROBOTS, **keys):
        self.rng = random.Random(seed)
        self.scenario = load_scenario(corridor(self.rng, source, robots) | keys)
        self.sources = {name: Source(self.rng) for name in self.scenario.relay_named}
        self.grip = dict.fromkeys(self.sources, 1.0)
        """The share of its command that each robot carries out."""
        self.joystick = None
        """A command that the victim follows in place of its relay's."""
        super().__init__(plan(self.scenario), Network(ChannelFaults(), seed))
        self.source, self.relay, self.body = (
            of[VICTIM] for of in (self.sources, self.relays, self.bodies)
        )
        self.driven, self.has_left_fence = 0.0, False
        self.error_told = 0.0
        """How far from the victim's true position its neighbour has been told that it is."""
        self.reasons = set()

    def sense(self, now, name):
        source = self.sources[name]
        if name in self._unsensed and not source.is_silent:
            self._unsensed.remove(name)
            source.measure(self.bodies[name].pose)
            self.relays[name].sense(now, source.reading)

    def drive(self, name, seconds):
        command, grip = self.commands[name], self.grip[name]
        if name == VICTIM and self.joystick:
            command = self.joystick
        self.bodies[name].drive(Command(command.linear * grip, command.angular * grip), seconds)

    def step(self):
        self._unsensed, before = set(self.sources), self.body.pose.position
        heard = self.relays["r2"].agent.positions
        super().step()
        self.driven += abs(self.body.pose.position - before)
        if heard.age(self.now, VICTIM) < 1.5 * PERIOD:
            self.error_told = max(self.error_told, abs(heard.latest[VICTIM] - before))
        for name, body in self.bodies.items():
            point, length = body.pose.position, self.bases["b"].real
            is_inside = abs(point.imag) < HALF_WIDTH and -0.5 < point.real < length + 0.5
            self.has_left_fence |= not is_inside
            if (reason := self.relays[name].hold_reason).startswith("its pose"):
                self.reasons.add(reason)

    def run(self, seconds, until=lambda: False):
        for _ in range(round(seconds / PERIOD)):
            if until():
                return True
            self.step()
        return until()

    def drive_a_while(self):
        distance = self.rng.uniform(0.5, 0.9)
        assert self.run(30, until=lambda: self.driven > distance)

    def arrives(self, tolerance=0.15):
        def is_placed():
            bodies = enumerate(self.bodies.values(), 1)
            return all(abs(body.pose.position - 2.7 * k) < tolerance for k, body in bodies)

        return self.run(120, until=is_placed)

    @property
    def is_stopped(self):
        return bool(self.relay.hold_reason) and self.body.velocity == STAND_STILL

    def resume(self):
        for relay in self.relays.values():
            relay.request_stop(self.now, False)


def jump(trial):
    trial.source.shift += 26 + 14j


def short_jump(trial):
    trial.source.shift += cmath.rect(trial.rng.uniform(0.8, 3), trial.rng.uniform(0, math.tau))


def heading_jump(trial):
    pose = trial.body.pose
    trial.source.make_read(pose, Pose(pose.position, pose.heading + trial.rng.choice([-2, 3])))


def return_to_zero(trial):
    relay = trial.scenario.relay_named[VICTIM]
    zero = relay.start if relay.robot.pose_source == WHEELS else Pose(0j)
    trial.source.make_read(trial.body.pose, zero)


def freeze(trial):
    trial.source.frozen = {"position", "heading"}


def fall_silent(trial):
    trial.source.is_silent = True


def freeze_position(trial):
    trial.source.frozen = {"position"}


def noise(trial):
    for source in trial.sources.values():
        source.noise = 0.03


def lag(trial):
    for source in trial.sources.values():
        source.lag = 3


def slip(trial):
    for name in trial.grip:
        trial.grip[name] = trial.rng.uniform(0.6, 0.9)


def wheelspin(trial):
    trial.drive_a_while()
    trial.grip[VICTIM] = 0.1
    trial.run(1)
    trial.grip[VICTIM] = 1.0


def correction(trial):
    """The source drifts 0.3 m off in its first 5 s, and is put right in one step."""
    drift = cmath.rect(0.3, trial.rng.uniform(0, math.tau)) / 50
    for _ in range(50):
        trial.source.shift += drift
        trial.step()
    trial.source.shift = 0j


def all_together(trial):
    for disturb in (noise, lag, slip, correction):
        disturb(trial)


def teleport(trial):
    trial.relay.pose_monitor.is_simulated = True
    trial.drive_a_while()
    trial.body.pose = Pose(complex(trial.rng.uniform(3, 6), trial.rng.uniform(-0.5, 0.5)))


FAULTS = [
    (jump, WHEELS),
    (jump, ABSOLUTE),
    (short_jump, WHEELS),
    (heading_jump, WHEELS),
    (return_to_zero, WHEELS),
    (return_to_zero, ABSOLUTE),
    (freeze, WHEELS),
    (freeze_position, ABSOLUTE),
]
DISTURBANCES = [noise, lag, slip, wheelspin, correction, all_together]


@dataclass(frozen=True)
class FaultResult:
    trial: Trial
    stopped_within: float
    """Metres from the fault to the standstill; infinite if there was none."""
    is_held: bool
    """Whether it stands where it stopped, 20 s later."""
    speed: float
    """At the fault."""


def with_fault(seed, fault, source, robots=ROBOTS, has_set_off=True, **keys):
    trial = Trial(seed, source, robots, **keys)
    if has_set_off:
        trial.drive_a_while()
    else:
        trial.step()
    fault(trial)
    at_fault, speed = trial.driven, abs(trial.body.velocity.linear)
    has_stopped = trial.run(10, until=lambda: trial.is_stopped)
    at_stop = trial.driven
    trial.run(20)
    distance = at_stop - at_fault if has_stopped else math.inf
    return FaultResult(trial, distance, trial.driven == at_stop, speed)
