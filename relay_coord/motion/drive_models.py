"""A velocity becomes a command that the robot can follow, and stop from within the half-planes."""

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

from relay_coord.geometry import STAND_STILL, Command, Point, Pose, turned, unit
from relay_coord.motion.dead_band import DeadBand
from relay_coord.motion.half_planes import HalfPlane, clearance
from relay_coord.motion.kinematics import Brakes, clamped, reaction_time, shortened
from relay_coord.motion.lidar.field_of_view import FieldOfView
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Robot
from relay_coord.scenario.presets import COMMAND_STEPS


class Drive(ABC):
    """What every base has: brakes and a dead band, for driving and for turning."""

    def __init__(self, robot: Robot, period: float) -> None:
        self._robot = robot
        reaction, delay = (
            reaction_time(robot, period),
            max(Tuning.MAX_DELAY, period) + robot.latency,
        )
        self._brakes = Brakes(reaction, robot.max_acceleration)
        self._held_for = reaction - robot.latency
        self._turn_brakes = Brakes(reaction, robot.max_turn_acceleration)
        step = COMMAND_STEPS.get(robot.preset, 0.0)
        widest = min(Tuning.SURE_SPEED, robot.max_speed or math.inf)
        self._sure_turn = min(Tuning.SURE_TURN_RATE, robot.max_turn_rate or math.inf)
        self.dead_band = DeadBand((step, widest), robot.max_acceleration, period, delay)
        self._turn_band = DeadBand(
            (step, self._sure_turn), robot.max_turn_acceleration, period, delay
        )
        self._longest_step = (robot.max_speed or math.inf) * delay
        self._pose: Pose | None = None
        self._turn = self._stood_for = 0.0
        self.velocity = 0j
        """The last one commanded, in the shared frame."""
        self.can_see = True
        """False while the lidar's field of view keeps the robot from driving."""

    @property
    def least_stop(self) -> float:
        """The room that it needs to move at all. It brakes as hard as it sets off."""
        return self.dead_band.least_speed * self._held_for

    def command(
        self,
        now: float,
        pose: Pose,
        wanted: Point,
        half_planes: Sequence[HalfPlane],
        seconds: float,
        view: FieldOfView,
    ) -> Command:
        step, self._pose = pose.relative_to(self._pose or pose), pose
        if abs(step.position) > self._longest_step:  # a jump says nothing of the motors
            self.dead_band.watch_from(now)
            self._turn_band.watch_from(now)
        else:
            self.dead_band.observe(now, step.position)
            self._turn_band.observe(now, math.remainder(step.heading, math.tau))
        self._stood_for = 0.0 if self.velocity else self._stood_for + seconds
        linear = self._steer(pose.heading, wanted, half_planes, seconds, view)
        self.dead_band.commanded(now, linear)
        self._turn_band.commanded(now, self._turn)
        return Command(linear, self._turn) if linear or self._turn else STAND_STILL

    def halt(self, now: float, is_lasting: bool) -> None:
        self.velocity, self._turn = 0j, 0.0
        for band in (self.dead_band, self._turn_band):
            band.commanded(now, 0j)
            if is_lasting:
                band.forget(now)
                self._pose = None

    @abstractmethod
    def _steer(
        self,
        heading: float,
        wanted: Point,
        half_planes: Sequence[HalfPlane],
        seconds: float,
        view: FieldOfView,
    ) -> Point:
        """Set `velocity` and the turn rate, and return the former in the body frame."""

    def _safe_speed(self, room: float) -> float:
        """Return the highest speed that the motors obey and that stops within `room` metres."""
        speed, least = self._brakes.speed(room), self.dead_band.least_speed
        if speed >= least:
            return speed
        # A robot that has stood for its latency has made no move that its pose does not show.
        has_stood = self._stood_for >= self._robot.latency - Tuning.CLOCK_JITTER
        return least if has_stood and room >= self.least_stop else 0.0

    def _look_round(self, view: FieldOfView, seconds: float) -> float:
        """Return the next turn rate of a turn that brings what the lidar sees to the front."""
        side = self._turn or cmath.phase(view.centre)
        return self._turn_rate(math.copysign(math.pi, side), self._sure_turn, seconds)

    def _turn_rate(self, error: float, limit: float | None, seconds: float) -> float:
        """Return the next turn rate toward a heading that is `error` radians away."""
        if abs(error) < self._turn_band.least_move / 2:
            error = 0.0
        turn = math.copysign(self._turn_brakes.speed(Tuning.TURN_SHARE * abs(error)), error)
        target = self._turn_band.pulsed(clamped(turn, limit), seconds)
        return self._turn_band.ramped(self._turn, target, seconds).real


class SingleIntegrator(Drive):
    """Slides in any direction. It turns only to point its lidar, and only while it stands."""

    def _steer(
        self,
        heading: float,
        wanted: Point,
        half_planes: Sequence[HalfPlane],
        seconds: float,
        view: FieldOfView,
    ) -> Point:
        self.can_see = not wanted or view.sees(turned(wanted, -heading))
        if self._turn or not self.can_see:
            if not self.velocity:
                self._turn = self._look(turned(wanted, -heading), view, seconds)
                return 0j
            wanted = 0j
        band, last = self.dead_band, self.velocity
        velocity = band.ramped(last, band.pulsed(wanted, seconds), seconds)
        if half_planes and velocity:
            safe = self._safe_speed(clearance(half_planes, unit(velocity)))
            velocity = shortened(velocity, safe)
            if not band.can_reach(last, velocity, seconds):
                velocity = band.ramped(last, 0j, seconds)
        self.velocity = velocity
        return turned(velocity, -heading)

    def _look(self, direction: Point, view: FieldOfView, seconds: float) -> float:
        if not self.can_see and view.may_widen and not view.sees(view.centre):
            return self._look_round(view, seconds)
        error = 0.0 if self.can_see else cmath.phase(direction / view.centre)
        return self._turn_rate(error, self._robot.max_turn_rate or self._sure_turn, seconds)


class DiffDrive(Drive):
    """Turns toward the velocity, and drives once it roughly faces that way."""

    def __init__(self, robot: Robot, period: float) -> None:
        super().__init__(robot, period)
        self._speed, self._gear = 0.0, 1

    def halt(self, now: float, is_lasting: bool) -> None:
        super().halt(now, is_lasting)
        self._speed = 0.0

    def _steer(
        self,
        heading: float,
        wanted: Point,
        half_planes: Sequence[HalfPlane],
        seconds: float,
        view: FieldOfView,
    ) -> Point:
        facing, band = cmath.rect(1.0, heading), self.dead_band
        speed, turn = self._pursue(wanted / facing, view, seconds)
        speed = band.ramped(self._speed, band.pulsed(speed, seconds), seconds).real
        if half_planes and speed:
            room = self._room(half_planes, facing if speed > 0 else -facing, turn)
            speed = clamped(speed, self._safe_speed(room))
            if not band.can_reach(self._speed, speed, seconds):
                # Braking both at once is the path that the last command was checked for.
                speed = band.ramped(self._speed, 0.0, seconds).real
                turn = self._turn_band.ramped(self._turn, 0.0, seconds).real
        self._speed, self._turn, self.velocity = speed, turn, speed * facing
        return complex(speed)

    def _pursue(self, wanted: Point, view: FieldOfView, seconds: float) -> tuple[float, float]:
        """Return the wanted speed and the next turn rate, for a velocity in the body frame."""
        gears = [gear for gear in (1, -1)[: 1 + self._robot.can_reverse] if view.sees(gear)]
        self.can_see = bool(gears) or not wanted
        if not self.can_see and view.may_widen:
            return 0.0, self._look_round(view, seconds)
        if not (wanted and gears):
            return 0.0, self._turn_rate(0.0, None, seconds)
        if len(gears) == 1:
            self._gear = gears[0]
        elif abs(cmath.phase(wanted * self._gear)) > Tuning.BACKWARD:
            self._gear = -self._gear
        error = cmath.phase(wanted * self._gear)
        # A turn goes on: with a late pose, the shorter way round can change on every call.
        if abs(error) > Tuning.BACKWARD and error * self._turn < 0:
            error -= math.copysign(math.tau, error)
        speed = self._gear * abs(wanted) * max(0.0, 2 * math.cos(error) - 1)
        turn = self._turn_rate(error, self._robot.max_turn_rate, seconds)
        return clamped(speed, self._robot.max_speed), turn

    def _room(self, half_planes: Sequence[HalfPlane], direction: Point, turn: float) -> float:
        """Allow for every heading that the robot may have before it has stopped turning."""
        swings = (0.0, self._turn_brakes.distance(turn), self._turn_brakes.distance(self._turn))
        low, high = min(swings), max(swings)
        middle = turned(direction, (low + high) / 2)
        return clearance(half_planes, middle, (high - low) / 2)
