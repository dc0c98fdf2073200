"""Scenes to and from the messages that RViz and `view` subscribe to."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
from geometry_msgs.msg import Point as PointMessage
from std_msgs.msg import ColorRGBA, Float64MultiArray, MultiArrayDimension
from visualization_msgs.msg import Marker, MarkerArray

from relay_coord.geometry import Point, is_sane, xy
from relay_coord.ros.adapters.convert import numbers_message
from relay_coord.viz.labels import text_size
from relay_coord.viz.layout import Layout
from relay_coord.viz.scene import LAYERS, Shape, hex_colour, rgb

ENERGY = "/relay_coord/energy"

TYPES = {
    "path": Marker.LINE_STRIP,
    "pairs": Marker.LINE_LIST,
    "spheres": Marker.SPHERE_LIST,
    "cubes": Marker.CUBE_LIST,
    "text": Marker.TEXT_VIEW_FACING,
}
BACKGROUNDS = "label_backgrounds"
_BACKED = ("margins", "names", "states")
"""These texts lie on white strips, so that no line or wall runs through them."""
_LAYER_HEIGHT = 0.3
"""Pixels. Seen from above, a higher layer covers a lower one; seen from aside, all look flat."""


def write_markers(shapes: tuple[Shape, ...], frame: str, layout: Layout) -> MarkerArray:
    """Each array replaces the last whole. Stamps are zero, since no clocks are synchronised."""
    markers, counts = [Marker(action=Marker.DELETEALL)], Counter[str]()
    for shape in shapes:
        markers.append(_marker(shape, counts[shape.layer], layout))
        counts[shape.layer] += 1
    for number, layer in enumerate(_BACKED):
        if counts[layer]:
            markers.append(_background([s for s in shapes if s.layer == layer], number, layout))
    for marker in markers:
        marker.header.frame_id = frame
    return MarkerArray(markers=markers)


def _marker(shape: Shape, number: int, layout: Layout) -> Marker:
    layer = LAYERS[shape.layer]
    marker = Marker(ns=shape.layer, id=number, type=TYPES[layer.form], text=shape.text)
    marker.color = _colour(shape.colours[0])
    marker.scale.x = marker.scale.y = marker.scale.z = size = layer.size(layout)
    marker.pose.position.z = _height(shape.layer, layout)
    marker.pose.orientation.w = 1.0
    if layer.form == "text":
        marker.scale.x = 0.55 * size  # twice the width of a space
        marker.pose.position.x, marker.pose.position.y = xy(shape.points[0])
    else:
        _set_points(marker, shape.points, layout)
        if len(shape.colours) > 1:
            marker.colors = [_colour(colour) for colour in shape.colours]
    return marker


def _background(texts: list[Shape], number: int, layout: Layout) -> Marker:
    height = LAYERS[texts[0].layer].size(layout)
    ends: list[Point] = []
    for shape in texts:
        size = text_size(shape.text, height)
        half = size.real / 2 + 0.1 * height
        for line in range(len(shape.text.splitlines())):
            middle = shape.points[0] + 1j * ((size.imag - height) / 2 - line * height)
            ends += [middle - half, middle + half]
    marker = Marker(ns=BACKGROUNDS, id=number, type=Marker.LINE_LIST, color=_colour("#FFFFFF"))
    marker.scale.x = marker.scale.y = marker.scale.z = height
    marker.pose.position.z = _height("headings", layout) + _LAYER_HEIGHT * layout.pixel
    marker.pose.orientation.w = 1.0
    _set_points(marker, ends, layout)
    return marker


def _height(layer: str, layout: Layout) -> float:
    """Higher layers must clear the bases' cubes, and text its strip, which RViz tilts."""
    order = list(LAYERS).index
    lift = LAYERS["bases"].pixels / 2 if order(layer) > order("relays") else 0.0
    lift += LAYERS["names"].pixels / 2 if LAYERS[layer].form == "text" else 0.0
    return (lift + _LAYER_HEIGHT * (1 + order(layer))) * layout.pixel


def _set_points(marker: Marker, points: Iterable[Point], layout: Layout) -> None:
    """RViz rounds points to float32, but takes the pose through tf first."""
    marker.pose.position.x, marker.pose.position.y = xy(layout.site.centre)
    offsets = (point - layout.site.centre for point in points)
    marker.points = [PointMessage(x=offset.real, y=offset.imag) for offset in offsets]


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
        points: tuple[Point, ...] = (origin,)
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
    is_sound = len(numbers) and len(numbers) % 3 == 0 and (np.abs(numbers) < 1e300).all()
    return numbers.reshape(-1, 3) if is_sound else None
