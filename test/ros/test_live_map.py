"""Real nodes on a map that grows: from a publisher like SLAM's, and under `--explore`."""

import json
from array import array

import numpy as np
import pytest
from nav_msgs.msg import OccupancyGrid
from support.probe import BEST_EFFORT, LATCHED
from support.scenarios import chain, saved

from relay_coord.analysis.replay import replay


def grid(frame, cells):
    message = OccupancyGrid(data=array("b", np.int8(cells).tobytes()))
    message.header.frame_id = frame
    message.info.height, message.info.width = cells.shape
    message.info.resolution = 0.1
    message.info.origin.position.x = message.info.origin.position.y = -2.0
    return message


@pytest.mark.parametrize("profile", [LATCHED, BEST_EFFORT])
def test_the_planner_takes_a_map_once_and_says_what_is_wrong_with_another(
    probe, start, tmp_path, profile
):
    data = chain([(5, 0)], radio={"preset": "wifi_office"}, map="live", map_topic="slam/map")
    statuses, passed_on = (
        probe.statuses(),
        probe.collect(OccupancyGrid, "/relay_coord/map", LATCHED),
    )
    start("run", str(saved(data, tmp_path)), "--only", "planner")
    probe.until_said(statuses, "planner", "no map has come on slam/map")
    slam = probe.node.create_publisher(OccupancyGrid, "/slam/map", profile)
    cells = np.random.default_rng(0).integers(0, 20, (40, 140))
    message = [grid("map", cells)]
    probe.node.create_timer(0.2, lambda: slam.publish(message[0]))
    probe.until(lambda: passed_on)
    assert not any(passed_on[0].data) and slam.get_subscription_count() == 1
    message[0] = grid("odom", cells)
    probe.until_said(statuses, "planner", "its frame is 'odom'")
    assert "the last good one stays in use" in statuses["planner"]["message"]


def test_a_fleet_explores_and_its_recording_holds_the_growing_map(start, tmp_path):
    words = ["--explore", "--lockstep", "--steps", "300", "--policy", "eap3", "--json"]
    fleet = start("run", "explore", *words, "--record", str(tmp_path / "bag"))
    assert fleet.wait(180) == 0, fleet.stderr
    result, review = json.loads(fleet.stdout), replay(tmp_path / "bag")
    assert result["link_up_fraction"] == 1 and not result["contacts"]
    assert review.driven[-1] > 2
    (_, first), *_, (_, last) = review.outcome.maps
    assert first.is_solid(16 + 4j) and not last.is_solid(16 + 4j) and last.is_solid(31 + 13j)
