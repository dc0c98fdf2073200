"""A velocity becomes a command that the robot can follow, and stop from within the half-planes."""

import cmath
import math
from collections.abc import Sequence

from relay_coord.geometry import STAND_STILL, Command, Point, turned, unit
from relay_coord.motion.half_planes import HalfPlane, clearance
from relay_coord.motion.kinematics import Brakes, clamped, shortened
from relay_coord.motion.lidar.field_of_view import FieldOfView
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Robot


class SingleIntegrator:
    """Slides in any direction. It turns only to point its lidar, and only while it stands."""

    def __init__(self, robot: Robot, reaction: float) -> None:
        self._robot = robot
        self._brakes = Brakes(reaction, robot.max_acceleration)
        self._turn_brakes = Brakes(reaction, robot.max_turn_acceleration)
        self._turn = 0.0
        self.velocity = 0j
        """The last one commanded, in the shared frame."""
        self.can_see = True
        """False while the lidar's field of view keeps the robot from driving."""

    def command(
        self,
        heading: float,
        wanted: Point,
        half_planes: Sequence[HalfPlane],
        seconds: float,
        view: FieldOfView,
    ) -> Command:
        self.can_see = not wanted or view.sees(turned(wanted, -heading))
        if self._turn or not self.can_see:
            if not self.velocity:
                return self._look(turned(wanted, -heading) / view.centre, seconds)
            wanted = 0j
        last, most = self.velocity, _most_change(self._robot.max_acceleration, seconds)
        velocity = wanted if abs(wanted - last) <= most else last + most * unit(wanted - last)
        if half_planes:
            velocity = shortened(
                velocity, self._brakes.speed(clearance(half_planes, unit(velocity)))
            )
            if abs(velocity - last) > most * (1 + 1e-9):
                velocity = last - shortened(last, most)
        self.velocity = velocity
        return Command(turned(velocity, -heading))

    def halt(self) -> None:
        self.velocity, self._turn = 0j, 0.0

    def _look(self, direction: Point, seconds: float) -> Command:
        error = 0.0 if self.can_see else cmath.phase(direction)
        turn = math.copysign(self._turn_brakes.speed(Tuning.TURN_SHARE * abs(error)), error)
        turn = clamped(turn, self._robot.max_turn_rate or Tuning.LOOK_RATE)
        most = _most_change(self._robot.max_turn_acceleration, seconds)
        self._turn = _toward(self._turn, turn, most)
        return Command(0j, self._turn) if self._turn else STAND_STILL


class DiffDrive:
    """Turns toward the velocity, and drives once it roughly faces that way."""

    def __init__(self, robot: Robot, reaction: float) -> None:
        self._robot = robot
        self._brakes = Brakes(reaction, robot.max_acceleration)
        self._turn_brakes = Brakes(reaction, robot.max_turn_acceleration)
        self._speed = self._turn = 0.0
        self._gear = 1
        self.velocity = 0j
        """The last one commanded, in the shared frame."""
        self.can_see = True
        """False while the lidar's field of view keeps the robot from driving."""

    def command(
        self,
        heading: float,
        wanted: Point,
        half_planes: Sequence[HalfPlane],
        seconds: float,
        view: FieldOfView,
    ) -> Command:
        facing = cmath.rect(1.0, heading)
        most = _most_change(self._robot.max_acceleration, seconds)
        most_turn = _most_change(self._robot.max_turn_acceleration, seconds)
        speed, turn = self._pursue(wanted / facing, view)
        speed, turn = _toward(self._speed, speed, most), _toward(self._turn, turn, most_turn)
        if half_planes and speed:
            speed = clamped(
                speed, self._safe_speed(half_planes, facing if speed > 0 else -facing, turn)
            )
            if abs(speed - self._speed) > most * (1 + 1e-9):
                # Braking both at once is the path that the last command was checked for.
                speed, turn = _toward(self._speed, 0.0, most), _toward(self._turn, 0.0, most_turn)
        self._speed, self._turn, self.velocity = speed, turn, speed * facing
        return Command(complex(speed), turn) if speed or turn else STAND_STILL

    def halt(self) -> None:
        self._speed = self._turn = 0.0
        self.velocity = 0j

    def _pursue(self, wanted: Point, view: FieldOfView) -> tuple[float, float]:
        """Return the speed and turn rate for a velocity in the body frame."""
        gears = [gear for gear in (1, -1)[: 1 + self._robot.can_reverse] if view.sees(gear)]
        self.can_see = bool(gears) or not wanted
        if not (wanted and gears):
            return 0.0, 0.0
        if len(gears) == 1:
            self._gear = gears[0]
        elif abs(cmath.phase(wanted * self._gear)) > Tuning.CHANGE_GEAR:
            self._gear = -self._gear
        error = cmath.phase(wanted * self._gear)
        if abs(error) > Tuning.KEEP_TURNING and error * self._turn < 0:
            error -= math.copysign(math.tau, error)
        turn = math.copysign(self._turn_brakes.speed(Tuning.TURN_SHARE * abs(error)), error)
        speed = self._gear * abs(wanted) * max(0.0, 2 * math.cos(error) - 1)
        return clamped(speed, self._robot.max_speed), clamped(turn, self._robot.max_turn_rate)

    def _safe_speed(self, half_planes: Sequence[HalfPlane], direction: Point, turn: float) -> float:
        """Allow for every heading that the robot may have before it has stopped turning."""
        swings = (0.0, self._turn_brakes.distance(turn), self._turn_brakes.distance(self._turn))
        low, high = min(swings), max(swings)
        middle = turned(direction, (low + high) / 2)
        return self._brakes.speed(clearance(half_planes, middle, (high - low) / 2))


def _most_change(acceleration: float | None, seconds: float) -> float:
    return math.inf if acceleration is None else acceleration * seconds


def _toward(value: float, target: float, most: float) -> float:
    return max(value - most, min(value + most, target))
