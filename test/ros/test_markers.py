"""The markers: valid for RViz at any size, and true to a running fleet."""

import math
import signal
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import Point, PoseStamped
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Bool, Float64MultiArray
from support.messages import generated, sourced
from support.probe import LATCHED
from support.runs import in_real_time, scene_builder_of, simulated
from support.scenarios import chain, random_graph, saved
from visualization_msgs.msg import Marker, MarkerArray

from relay_coord import load_scenario
from relay_coord.ros.adapters.markers import read_markers, read_spending, write_markers
from relay_coord.viz.rviz_config import CENTRE_FRAME, VIEW_FRAME

VIEW = yaml.safe_load((Path(__file__).parents[2] / "config" / "relays.rviz").read_text())
UTM = complex(612_345.678, 5_432_109.876)

STATIC_TF_LISTENER = """
import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage
rclpy.init()
node, heard = rclpy.create_node("listener"), []
latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
node.create_subscription(TFMessage, "/tf_static", heard.append, latched)
while not heard:
    rclpy.spin_once(node)
for link in heard[0].transforms:
    shift = link.transform.translation
    print(link.header.frame_id, link.child_frame_id, shift.x, shift.y)
rclpy.shutdown()
"""


def faults(array, frame="map"):
    """Return what RViz would reject or warn of, after its MarkerCommon and marker classes."""
    names = [(marker.ns, marker.id) for marker in array.markers]
    found = {"repeated (ns, id)"} if len(set(names)) < len(names) else set()
    for marker in array.markers:
        pose, scale, count = marker.pose, marker.scale, len(marker.points)
        vectors = [pose.position, pose.orientation, scale, *marker.points]
        numbers = [n for v in vectors for n in (v.x, v.y, v.z)] + [pose.orientation.w]
        numbers += [n for c in (marker.color, *marker.colors) for n in (c.r, c.g, c.b, c.a)]
        rules = {"not finite": not all(map(math.isfinite, numbers))}
        if marker.action == Marker.ADD:
            rules |= {
                "odd LINE_LIST": marker.type == Marker.LINE_LIST and count % 2,
                "one point": marker.type in (Marker.ARROW, Marker.LINE_STRIP) and count == 1,
                "zero scale": not np.float32(scale.x * scale.y * scale.z),
                "another frame": marker.header.frame_id != frame,
                "colours and points differ": len(marker.colors) not in (0, count),
                "invisible": not all(colour.a for colour in (marker.color, *marker.colors)),
                "no text": marker.type == Marker.TEXT_VIEW_FACING and not marker.text.strip(),
                "not ASCII": not marker.text.isascii(),
            }
        found |= {rule for rule, is_broken in rules.items() if is_broken}
    return found


def markers_of(data, steps=40, **faulty):
    scenario = load_scenario(data)
    heard = in_real_time(scenario, simulated(scenario, steps, **faulty)[1]) if steps else []
    scene_builder = scene_builder_of(scenario, heard)
    shapes = scene_builder.scene(heard[-1][0] if heard else 0.0).shapes
    array = write_markers(shapes, scenario.frame, scene_builder.layout)
    return shapes, deserialize_message(serialize_message(array), MarkerArray)


def named(array, namespace):
    return [marker for marker in array.markers if marker.ns == namespace]


def in_utm(data):
    for place in data["bases"] + data["relays"]:
        place["position"] = [place["position"][0] + UTM.real, place["position"][1] + UTM.imag]
    return data


FENCE = {"geofence": [[-5, -5], [15, -5], [15, 9], [-5, 9]]}
CASES = {
    "before the first pose": (chain([(1, 3)]), {"steps": 0}),
    "all on one spot": (chain([(0, 0), (0, 0)], span=0), {}),
    "fifty relays": (chain([(k, k % 7) for k in range(50)], span=1000), {}),
    "fenced": (chain([(1, 3), (5, 4)], safety=FENCE), {"steps": 3}),
    "one dead": (chain([(1, 3), (4, -2), (5, 4)]), {"kill": {"r2": 2}}),
    "in UTM": (in_utm(chain([(1, 3), (5, 4)])), {}),
    **{f"graph {seed}": (random_graph(seed), {}) for seed in range(4)},
}


@pytest.mark.parametrize("case", CASES)
def test_rviz_accepts_the_markers_and_view_reads_them_back(case):
    shapes, array = markers_of(CASES[case][0], **CASES[case][1])
    assert not faults(array)
    assert (array.markers[0].action, array.markers[0].ns) == (Marker.DELETEALL, "")
    for shape, read in zip(shapes, read_markers(array), strict=True):
        assert (read.layer, read.text) == (shape.layer, shape.text)
        assert set(read.colours) == set(shape.colours)
        assert read.points == pytest.approx(shape.points, abs=1e-6)


@pytest.mark.parametrize(
    ("rule", "spoil"),
    [
        ("repeated (ns, id)", lambda marker: setattr(marker, "ns", "")),
        ("not finite", lambda marker: setattr(marker.points[0], "x", math.nan)),
        ("odd LINE_LIST", lambda marker: marker.points.append(Point())),
        ("zero scale", lambda marker: setattr(marker.scale, "y", 0.0)),
    ],
)
def test_a_spoilt_marker_is_noticed_and_view_reads_the_rest(rule, spoil):
    shapes, array = markers_of(chain([(1, 3)]))
    spoil(named(array, "links")[0])
    assert rule in faults(array)
    assert len(read_markers(array)) == len(shapes) - (rule != "zero scale")


@pytest.mark.parametrize("numbers", [[], [1.0], [0.0, math.nan, 0.0], [0.0, 1e308, 1e308]])
def test_malformed_energy_is_dropped(numbers):
    assert read_spending(Float64MultiArray(data=numbers)) is None


def test_sizes_follow_the_map():
    room, field = (markers_of(chain([(span / 4, span / 4)], span=span), 0)[1] for span in (4, 1000))
    for small, large in zip(room.markers[1:], field.markers[1:], strict=True):
        assert large.scale.z == pytest.approx(250 * small.scale.z)
    assert 0.05 < named(room, "relays")[0].scale.x < 0.2


def test_utm_points_survive_float32():
    [relays] = named(markers_of(in_utm(chain([(1.001, 3.002)])), 0)[1], "relays")
    point, origin = relays.points[0], relays.pose.position
    rounded = complex(np.float32(point.x), np.float32(point.y)) + complex(origin.x, origin.y)
    assert abs(rounded - (UTM + 1.001 + 3.002j)) < 1e-5


def subscribed_as_rviz(probe):
    display = VIEW["Visualization Manager"]["Displays"][0]
    assert display["Class"] == "rviz_default_plugins/MarkerArray"
    topic = display["Topic"]
    profile = QoSProfile(
        depth=topic["Depth"],
        history={"Keep Last": HistoryPolicy.KEEP_LAST}[topic["History Policy"]],
        reliability=ReliabilityPolicy[topic["Reliability Policy"].upper().replace(" ", "_")],
        durability=DurabilityPolicy[topic["Durability Policy"].upper().replace(" ", "_")],
    )
    return probe.collect(MarkerArray, topic["Value"], profile)


def test_a_late_rviz_sees_a_moved_base_a_death_eap3_and_a_stop(probe, start, tmp_path):
    data = chain([(1, 3), (4, -2), (5, 4)], dead_after=2.0)
    positions, fleet = probe.positions(["r1"]), start("run", saved(data, tmp_path))
    probe.until(lambda: positions.get("r1", 3j).imag < 1)
    arrays = subscribed_as_rviz(probe)

    def shown(layer):
        return [s for array in arrays[-1:] for s in read_markers(array) if s.layer == layer]

    def until_shown(layer, condition):
        probe.until(lambda: any(map(condition, shown(layer))), describe=lambda: shown(layer))

    until_shown("resting_places", lambda shape: len(shape.points) == 3)
    until_shown("trails", lambda shape: len(shape.points) > 1)
    moved = PoseStamped()
    moved.pose.position.x = 12.0
    probe.node.create_publisher(PoseStamped, "/b/relay/pose", LATCHED).publish(moved)
    until_shown("bases", lambda shape: shape.points == pytest.approx([0, 12]))
    until_shown("resting_places", lambda shape: shape.points == pytest.approx([3, 6, 9]))

    for label in ("/relay_coord/planner", "/r2/relay"):
        fleet.node(label).send_signal(signal.SIGKILL)
    until_shown("states", lambda s: "r2: dead" in s.text and "r1, r3: on EAP III" in s.text)
    until_shown("links", lambda shape: len(shape.points) == 6)
    probe.node.create_publisher(Bool, "/relay_coord/stop", LATCHED).publish(Bool(data=True))
    until_shown("states", lambda shape: "r1, r3: stopped" in shape.text)
    manager = VIEW["Visualization Manager"]
    assert not any(faults(array, manager["Global Options"]["Fixed Frame"]) for array in arrays)
    assert manager["Views"]["Current"]["Target Frame"] == VIEW_FRAME


def test_where_there_is_tf_it_learns_the_shared_frame_and_the_maps_centre(
    start, start_program, tmp_path
):
    with_tf = {} if find_spec("tf2_msgs") else sourced(generated("tf2_msgs", "tf2_msgs"))
    data = in_utm(chain([(1, 3)], frame="utm"))
    start("run", saved(data, tmp_path), "--only", "monitor", env=with_tf)
    listener = start_program(sys.executable, "-c", STATIC_TF_LISTENER, env=with_tf)
    assert listener.wait() == 0
    (parent, child, x, y), view_frame = map(str.split, listener.stdout.splitlines())
    assert (parent, child) == ("utm", CENTRE_FRAME)
    assert complex(float(x), float(y)) == pytest.approx(UTM + 5 + 1.5j, abs=1e-6)
    view = VIEW["Visualization Manager"]["Views"]["Current"]
    assert view_frame[:2] == ["utm", view["Target Frame"]]
    looked_at = complex(float(view_frame[2]) + view["X"], float(view_frame[3]) + view["Y"])
    assert looked_at == pytest.approx(UTM + 5 + 1.5j, abs=0.5)
