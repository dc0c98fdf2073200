"""The bounded drive of a relay that hears no other, on the plane and with a `radio`.

It follows EAP III toward what is left of its neighbours, which closes the gap. If that finds
nobody within the length of the link that it lost, it returns to where it last had contact.
"""

import math

from relay_coord.geometry import Point
from relay_coord.motion.inputs import VelocityRequest
from relay_coord.motion.kinematics import shortened
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Robot

CUT_OFF = "cut off"
"""Opens the remark of a relay that is out of reach."""

MAX_RECONNECT_SPEED = 0.5
"""m/s. The robots that it cannot hear may be anywhere."""


def reconnect_speed(robot: Robot) -> float:
    return min((robot.max_speed or math.inf) / 2, MAX_RECONNECT_SPEED)


class ReconnectDrive:
    def __init__(self, robot: Robot, now: float, last_contact: Point, lost_link: float) -> None:
        self._speed, self._last_contact = reconnect_speed(robot), last_contact
        self._max_distance = lost_link
        self._return_at = now + Tuning.DETOUR_TIME + 2 * lost_link / self._speed
        self.is_returning = self.has_ended = False

    def request(self, now: float, here: Point, wanted: VelocityRequest) -> VelocityRequest:
        back = self._last_contact - here
        self.is_returning |= now > self._return_at or abs(back) >= self._max_distance
        self.has_ended |= self.is_returning and abs(back) < Tuning.POSITION_ERROR
        if self.is_returning:
            wanted = VelocityRequest(0j if self.has_ended else back, abs(back))
        return VelocityRequest(shortened(wanted.velocity, self._speed), wanted.imbalance)
