"""The monitor's topics for viewers: the markers, the energy, the map, and frames to look from."""

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Float64MultiArray
from visualization_msgs.msg import MarkerArray

from relay_coord.geometry import Point
from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import Publisher, fleet_of
from relay_coord.ros.adapters.markers import ENERGY, write_markers, write_spending
from relay_coord.ros.adapters.occupancy_grid import write_map
from relay_coord.ros.runtime import FleetNode
from relay_coord.viz.map_image import reduced
from relay_coord.viz.rviz_config import CENTRE_FRAME, DEFAULT_VIEW, VIEW_FRAME, fleet_frame
from relay_coord.viz.scene_builder import SceneBuilder

MOST_PUBLISHED = 2048
"""Cells along a side. A larger map is cropped and coarsened, to keep its message within 4 MB."""


class Display:
    def __init__(self, node: FleetNode, scene_builder: SceneBuilder) -> None:
        self._frame, self._scene_builder = node.scenario.frame, scene_builder
        self._markers = Publisher(node, MarkerArray, topics.MARKERS, qos.LATCHED)
        self._energy = Publisher(node, Float64MultiArray, ENERGY, qos.LATCHED)
        self._publish_frames(node)
        if (occupancy := node.scenario.map) and not node.scenario.is_live:  # else the planner does
            if occupancy.cells.size > MOST_PUBLISHED**2:
                occupancy = reduced(occupancy, MOST_PUBLISHED)
            publisher = Publisher(node, OccupancyGrid, topics.MAP, qos.LATCHED)
            publisher.publish(write_map(occupancy, self._frame))

    def refresh(self, now: float) -> None:
        """Publish the fleet as it is now, unless nobody subscribes."""
        if self._markers.is_heard or self._energy.is_heard:
            scene, layout = self._scene_builder.scene(now), self._scene_builder.layout
            self._energy.publish(write_spending(scene.spending))
            self._markers.publish(write_markers(scene.shapes, self._frame, layout))

    def close(self, now: float) -> None:
        self.refresh(now)
        for publisher in (self._energy, self._markers):
            publisher.wait_until_delivered(seconds=1)

    def _publish_frames(self, node: FleetNode) -> None:
        """This also makes the shared frame known to tf, which RViz would otherwise warn of."""
        try:
            from tf2_msgs.msg import TFMessage
        except ImportError:  # the wheels have neither tf nor RViz
            return
        layout, fleet = self._scene_builder.layout, fleet_of(node)
        transforms = [
            self._transform(fleet_frame(fleet, CENTRE_FRAME), layout.site.centre),
            self._transform(fleet_frame(fleet, VIEW_FRAME), layout.view_centre - DEFAULT_VIEW),
        ]
        publisher = Publisher(node, TFMessage, topics.TF_STATIC, qos.LATCHED)
        publisher.publish(TFMessage(transforms=transforms))

    def _transform(self, child: str, origin: Point) -> TransformStamped:
        message = TransformStamped(child_frame_id=child)
        message.header.frame_id = self._frame
        message.transform.translation.x, message.transform.translation.y = origin.real, origin.imag
        message.transform.rotation.w = 1.0
        return message
