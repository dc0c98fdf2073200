"""A robot's share of a gap that another robot may be closing too."""

import math

from relay_coord.motion.half_planes import ALL_ROUND
from relay_coord.motion.kinematics import Brakes, reaction_time
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Robot


class MutualGap:
    def __init__(self, other: Robot, period: float) -> None:
        self._other = other
        self._brakes = Brakes(reaction_time(other, period), other.max_acceleration)
        self.stale_after = Tuning.STALE_REACTIONS * self._brakes.reaction

    def share(self, age: float, gap: float, distance: float) -> tuple[float, float]:
        """Return a half-plane's room and spread, for a position that is `age` seconds old."""
        reach = self._reach(age, distance)
        certain = Tuning.FIXED_GAP_SHARE * (gap - reach)
        freshness = min(1.0, 1.5 * (1 - age / self.stale_after))
        shared = Tuning.MUTUAL_GAP_SHARE * gap * freshness
        if certain > max(shared, 0.0):
            return certain, 0.0
        if age >= self.stale_after:
            return 0.0, ALL_ROUND
        return shared, math.asin(min(1.0, reach / distance)) if distance else 0.0

    def top_speed(self, nearest: float) -> float:
        """Return the highest speed that the other is allowed, `nearest` metres from any robot."""
        allowed = self._brakes.speed(Tuning.MUTUAL_GAP_SHARE * nearest)
        return min(allowed, self._other.max_speed or math.inf)

    def _reach(self, age: float, distance: float) -> float:
        """Return how far from that position the other can be by the time it could have stopped."""
        unseen, speed = age + self._other.latency, self._other.max_speed
        reach = Tuning.MUTUAL_GAP_SHARE * distance * (1 + unseen / self._brakes.reaction)
        return reach if speed is None else min(reach, speed * unseen + self._brakes.distance(speed))
