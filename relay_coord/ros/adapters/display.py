"""The monitor's topics for onlookers: the markers, the energy, and a frame to look from."""

from geometry_msgs.msg import TransformStamped
from std_msgs.msg import Float64MultiArray
from visualization_msgs.msg import MarkerArray

from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import Publisher
from relay_coord.ros.adapters.markers import ENERGY, write_markers, write_spending
from relay_coord.ros.runtime import FleetNode
from relay_coord.viz.scene import CENTRE_FRAME
from relay_coord.viz.scene_builder import SceneBuilder


class Display:
    def __init__(self, node: FleetNode, scene_builder: SceneBuilder) -> None:
        self._frame, self._scene_builder = node.scenario.frame, scene_builder
        self._markers = Publisher(node, MarkerArray, topics.MARKERS, qos.LATCHED)
        self._energy = Publisher(node, Float64MultiArray, ENERGY, qos.LATCHED)
        self._announce_centre(node)

    def refresh(self, now: float) -> None:
        """Publish the fleet as it is now, unless nobody is looking."""
        if self._markers.is_heard or self._energy.is_heard:
            scene_builder = self._scene_builder
            scene = scene_builder.scene(now)
            self._energy.publish(write_spending(scene.spending))
            self._markers.publish(
                write_markers(
                    scene.shapes, self._frame, scene_builder.map.centre, scene_builder.unit
                )
            )

    def close(self, now: float) -> None:
        self.refresh(now)
        for publisher in (self._energy, self._markers):
            publisher.wait_until_delivered(seconds=1)

    def _announce_centre(self, node: FleetNode) -> None:
        """This also makes the shared frame known to tf, which RViz would otherwise warn of."""
        try:
            from tf2_msgs.msg import TFMessage
        except ImportError:  # the wheels have neither tf nor RViz
            return
        centre, transform = (
            self._scene_builder.map.centre,
            TransformStamped(child_frame_id=CENTRE_FRAME),
        )
        transform.header.frame_id = self._frame
        transform.transform.translation.x = centre.real
        transform.transform.translation.y = centre.imag
        transform.transform.rotation.w = 1.0
        publisher = Publisher(node, TFMessage, "/tf_static", qos.LATCHED)
        publisher.publish(TFMessage(transforms=[transform]))
