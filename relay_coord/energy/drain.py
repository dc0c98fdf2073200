"""What standing and driving take from a battery."""

import math

from relay_coord.geometry import Point
from relay_coord.motion.kinematics import cruise_speed
from relay_coord.motion.separation import tracking_error
from relay_coord.protocol.roster import Charge
from relay_coord.scenario.model import Relay, Robot

SLACK = 1.5
"""Times its length at full speed that a drive may take, with its turns, waits and detours."""


def used(robot: Robot, seconds: float, metres: float = 0.0) -> float:
    """Return the share of the battery. Driving costs by the metre, whatever the speed."""
    if not (battery := robot.battery):
        return 0.0
    driving = battery.drive_power * metres / cruise_speed(robot)
    return (battery.idle_power * seconds + driving) / battery.joules


def gained(robot: Robot, seconds: float) -> float:
    return robot.battery.charge_power * seconds / robot.battery.joules if robot.battery else 0.0


def seconds_left(robot: Robot, charge: Charge, metres: float) -> float:
    """Return how long a robot can stand, and still drive this far without using its reserve."""
    if not robot.battery:
        return math.inf
    drive = SLACK * used(robot, metres / cruise_speed(robot), metres)
    return ((charge.level - robot.battery.reserve) / charge.drain - drive) / used(robot, 1.0)


def is_home(relay: Relay, position: Point) -> bool:
    return abs(position - relay.home) <= 2 * tracking_error(relay.robot) + relay.robot.radius
