"""Keep the robot's body inside the geofence."""

from collections.abc import Iterator

from relay_coord.motion.constraints.source import Situation, less_margin
from relay_coord.motion.half_planes import HalfPlane
from relay_coord.motion.tuning import Tuning
from relay_coord.world.fence import Fence


class FenceConstraints:
    def __init__(self, fence: Fence, radius: float) -> None:
        self._fence, self._radius = fence, radius

    def half_planes(self, situation: Situation) -> Iterator[HalfPlane]:
        bearings = list(self._fence.bearings(situation.position))
        nearest, toward = min(bearings, key=lambda bearing: bearing[0])
        if nearest and not self._fence.contains(situation.position):
            outside = nearest + self._radius + Tuning.REST_MARGIN
            yield HalfPlane(-toward, -Tuning.FIXED_GAP_SHARE * outside, "geofence")
            return
        for distance, normal in bearings:
            gap = less_margin(distance - self._radius)
            yield HalfPlane(normal, Tuning.FIXED_GAP_SHARE * gap, "geofence", is_obstacle=True)
