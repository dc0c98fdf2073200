"""One subscription to a map, whatever its publisher's quality of service."""

from collections.abc import Callable
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from relay_coord.ros.adapters.convert import read_pose
from relay_coord.ros.adapters.endpoints import publishers_of, subscribe
from relay_coord.ros.runtime import FleetNode
from relay_coord.world.slam_map import MapMessage


class MapSubscriber:
    """Two, as for a pose, would make a latched map cross the mesh twice."""

    def __init__(self, node: FleetNode, topic: str, on_map: Callable[[MapMessage], None]) -> None:
        self._node, self._topic, self._on_map = node, topic, on_map
        self._profile: QoSProfile | None = None
        self._subscription: Any = None
        node.every(0.5, self._match_publishers)

    def _match_publishers(self) -> None:
        offered = [each.qos_profile for each in publishers_of(self._node, self._topic)]
        profile = QoSProfile(depth=1)
        if any(each.reliability != ReliabilityPolicy.RELIABLE for each in offered):
            profile.reliability = ReliabilityPolicy.BEST_EFFORT
        if all(each.durability == DurabilityPolicy.TRANSIENT_LOCAL for each in offered):
            profile.durability = DurabilityPolicy.TRANSIENT_LOCAL
        if offered and not (self._profile and profile == self._profile):
            if self._subscription:
                self._node.destroy_subscription(self._subscription)
            self._subscription = subscribe(
                self._node, OccupancyGrid, self._topic, self._hear, profile
            )
            self._profile = profile

    def _hear(self, message: OccupancyGrid) -> None:
        info, frame = message.info, message.header.frame_id
        origin = read_pose(info.origin)
        self._on_map(
            MapMessage(frame, info.height, info.width, info.resolution, origin, message.data)
        )
