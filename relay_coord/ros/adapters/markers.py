"""Scenes to and from the messages that RViz and `view` subscribe to."""

from collections import Counter

import numpy as np
from geometry_msgs.msg import Point as PointMessage
from std_msgs.msg import ColorRGBA, Float64MultiArray, MultiArrayDimension
from visualization_msgs.msg import Marker, MarkerArray

from relay_coord.geometry import Point, is_sane, xy
from relay_coord.ros.adapters.convert import numbers_message
from relay_coord.viz.scene import LAYERS, Shape, hex_colour, rgb

ENERGY = "/relay_coord/energy"

TYPES = {
    "path": Marker.LINE_STRIP,
    "pairs": Marker.LINE_LIST,
    "spheres": Marker.SPHERE_LIST,
    "cubes": Marker.CUBE_LIST,
    "text": Marker.TEXT_VIEW_FACING,
}
NAME_OFFSET = 1.5j
"""In text heights, so that a name does not hide its relay."""


def write_markers(shapes: tuple[Shape, ...], frame: str, centre: Point, unit: float) -> MarkerArray:
    """Each array replaces the last whole. Stamps are zero, since no clocks are synchronised."""
    markers, counts = [Marker(action=Marker.DELETEALL)], Counter[str]()
    for shape in shapes:
        markers.append(_marker(shape, counts[shape.layer], centre, unit))
        counts[shape.layer] += 1
    for marker in markers:
        marker.header.frame_id = frame
    return MarkerArray(markers=markers)


def _marker(shape: Shape, number: int, centre: Point, unit: float) -> Marker:
    layer = LAYERS[shape.layer]
    marker = Marker(ns=shape.layer, id=number, type=TYPES[layer.form], text=shape.text)
    marker.color = _colour(shape.colours[0])
    marker.scale.x = marker.scale.y = marker.scale.z = size = layer.size * unit
    marker.pose.position.z = 0.02 * unit * list(LAYERS).index(shape.layer)
    marker.pose.orientation.w = 1.0
    if layer.form == "text":
        marker.scale.x = 0.4 * size  # the width of a space
        origin = shape.points[0] + NAME_OFFSET * size * (shape.layer == "names")
    else:
        origin = centre  # RViz rounds points to float32, but takes the pose through tf first
        offsets = (point - centre for point in shape.points)
        marker.points = [PointMessage(x=offset.real, y=offset.imag) for offset in offsets]
        if len(shape.colours) > 1:
            marker.colors = [_colour(colour) for colour in shape.colours]
    marker.pose.position.x, marker.pose.position.y = xy(origin)
    return marker


def _colour(colour: str) -> ColorRGBA:
    red, green, blue = rgb(colour)
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


def read_markers(message: MarkerArray) -> tuple[Shape, ...]:
    """Return the shapes that the monitor drew. Anything else on the topic is left out."""
    return tuple(filter(None, map(_shape, message.markers)))


def _shape(marker: Marker) -> Shape | None:
    layer = LAYERS.get(marker.ns)
    if not layer or (marker.action, marker.type) != (Marker.ADD, TYPES[layer.form]):
        return None
    origin = complex(marker.pose.position.x, marker.pose.position.y)
    if layer.form == "text":
        points: tuple[Point, ...] = (
            origin - NAME_OFFSET * marker.scale.z * (marker.ns == "names"),
        )
    else:
        points = tuple(origin + complex(point.x, point.y) for point in marker.points)
    if not (points and all(map(is_sane, points))) or (layer.form == "pairs" and len(points) % 2):
        return None
    colours = marker.colors if len(marker.colors) == len(points) else [marker.color]
    return Shape(
        marker.ns, points, tuple(hex_colour((c.r, c.g, c.b)) for c in colours), marker.text
    )


def write_spending(spending: np.ndarray) -> Float64MultiArray:
    message = numbers_message(spending.ravel().tolist())
    message.layout.dim = [
        MultiArrayDimension(label="samples", size=len(spending), stride=spending.size),
        MultiArrayDimension(label="seconds, on links, on driving", size=3, stride=3),
    ]
    return message


def read_spending(message: Float64MultiArray) -> np.ndarray | None:
    numbers = np.array(message.data)
    is_sound = len(numbers) and len(numbers) % 3 == 0 and (np.abs(numbers) < 1e100).all()
    return numbers.reshape(-1, 3) if is_sound else None
