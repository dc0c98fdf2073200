"""RViz's configuration for a scenario. config/relays.rviz is `default_config()`."""

from pathlib import Path
from typing import Any

import yaml

from relay_coord.files import whole_file
from relay_coord.geometry import Point
from relay_coord.protocol import topics
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.viz.layout import WINDOW, Layout

SUFFIX = ".rviz"

CENTRE_FRAME = "relay_coord_centre"
"""A tf frame in the middle of the site. RViz's float32 cannot hold UTM coordinates; tf can."""
FARTHEST_IN_FLOAT32 = 1e4
"""Metres from the origin within which float32 is good to a millimetre."""

VIEW_FRAME, DEFAULT_VIEW = "relay_coord_view", complex(50, 17)
"""The default view looks at this point of this frame, which the monitor puts on the site's middle.

Without tf, RViz takes the point in the fixed frame, where it is the middle of `paper`.
"""

_DISPLAYS_HIDDEN = (
    "000000ff00000000fd000000010000000000000156000002c4fc0200000001fb000000100044006900730070006c"
    "006100790073000000003d000002c4000000c900ffffff000004b0000002c400000004000000040000000800000008"
    "fc0000000100000002000000010000000a0054006f006f006c00730100000000ffffffff0000000000000000"
)
"""Qt's saved state with the Displays panel hidden, which "Hide Left Dock" alone fails to do."""


def fleet_frame(namespace: str, frame: str) -> str:
    """All fleets share /tf_static, so each has frames of its own."""
    return f"{namespace}/{frame}".lstrip("/")


def write_rviz_config(
    scenario: Scenario, path: Path, *, namespace: str = "", is_simulated: bool = False
) -> None:
    """Write a view that the site fills. In a simulation, "2D Goal Pose" moves the last base."""
    layout, base = Layout.of(scenario), scenario.bases[-1]
    frame, centre = scenario.frame, layout.view_centre
    if abs(centre) > FARTHEST_IN_FLOAT32:
        frame, centre = fleet_frame(namespace, CENTRE_FRAME), centre - layout.site.centre
    config = _config(namespace, frame, "<Fixed Frame>", centre, layout, scenario.has_walls)
    # The tool publishes in the fixed frame, and relays take a pose only in the scenario's.
    if is_simulated and frame == scenario.frame and not base.is_mobile:
        topic = _topic(namespace, topics.pose(base.name), "Volatile")
        tool = {"Class": "rviz_default_plugins/SetGoal", "Topic": topic}
        config["Visualization Manager"]["Tools"].append(tool)
    with whole_file(path) as scratch:
        scratch.write_text(yaml.safe_dump(config))


def default_config() -> dict[str, Any]:
    return _config("", "map", VIEW_FRAME, DEFAULT_VIEW, Layout.of(load_scenario("paper")), True)


def _config(
    namespace: str, frame: str, target: str, centre: Point, layout: Layout, has_map: bool
) -> dict[str, Any]:
    fleet = {
        "Class": "rviz_default_plugins/MarkerArray",
        "Enabled": True,
        "Name": "Fleet",
        "Topic": _topic(namespace, topics.MARKERS, "Volatile"),
    }
    occupancy = {
        "Class": "rviz_default_plugins/Map",
        "Enabled": True,
        "Name": "Map",
        "Alpha": 0.6,
        "Draw Behind": True,
        "Topic": _topic(namespace, topics.MAP, "Transient Local"),
    }
    view = {
        "Class": "rviz_default_plugins/TopDownOrtho",
        "Target Frame": target,
        "Scale": round(1 / layout.pixel, 6),
        "X": round(centre.real, 3),
        "Y": round(centre.imag, 3),
    }
    options = {"Background Color": "255; 255; 255", "Fixed Frame": frame, "Frame Rate": 15}
    return {
        "Panels": [{"Class": "rviz_common/Displays", "Name": "Displays"}],
        "Visualization Manager": {
            "Class": "",
            "Displays": [fleet, occupancy] if has_map else [fleet],
            "Global Options": options,
            "Tools": [{"Class": f"rviz_default_plugins/{t}"} for t in ("MoveCamera", "Measure")],
            "Views": {"Current": view},
        },
        "Window Geometry": {
            "Width": int(WINDOW.real),
            "Height": int(WINDOW.imag),
            "QMainWindow State": _DISPLAYS_HIDDEN,
            "Hide Left Dock": True,
            "Hide Right Dock": False,
            "Displays": {"collapsed": True},
        },
    }


def _topic(namespace: str, topic: str, durability: str) -> dict[str, Any]:
    return {
        "Value": str(topics.in_fleet(namespace, topic)),
        "Depth": 1,
        "Durability Policy": durability,
        "History Policy": "Keep Last",
        "Reliability Policy": "Reliable",
    }
