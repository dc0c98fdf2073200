"""RViz's configuration: the site fills the view, with or without tf."""

from pathlib import Path

import pytest
import yaml
from support.scenarios import chain

from relay_coord import load_scenario
from relay_coord.viz.layout import VIEWPORT
from relay_coord.viz.rviz_config import CENTRE_FRAME, default_config, write_rviz_config

SHIPPED = yaml.safe_load((Path(__file__).parents[1] / "config" / "relays.rviz").read_text())


@pytest.fixture
def manager(tmp_path):
    def written(data, **options):
        write_rviz_config(load_scenario(data), tmp_path / "a.rviz", **options)
        return yaml.safe_load((tmp_path / "a.rviz").read_text())["Visualization Manager"]

    return written


def share_of_view(manager, points):
    """How far the points reach towards the view's edge, if tf knows nothing: 1 is on it."""
    view = manager["Views"]["Current"]
    pixels = [(point - complex(view["X"], view["Y"])) * view["Scale"] for point in points]
    return 2 * max(max(abs(p.real) / VIEWPORT.real, abs(p.imag) / VIEWPORT.imag) for p in pixels)


def goal_topics(manager):
    return [tool["Topic"]["Value"] for tool in manager["Tools"] if "SetGoal" in tool["Class"]]


@pytest.mark.parametrize(("span", "height"), [(4, 1), (1000, 1), (10, 80)])
def test_the_site_fills_the_view(manager, span, height):
    written = manager(chain([(1, height)], span=span))
    assert written["Global Options"]["Fixed Frame"] == "map"
    assert 0.85 < share_of_view(written, [0, span, complex(1, height)]) < 0.95


def test_the_shipped_file_is_the_default_and_is_centred_on_paper_without_tf():
    assert default_config() == SHIPPED
    starts = load_scenario("paper").starts.values()
    assert 0.85 < share_of_view(SHIPPED["Visualization Manager"], starts) < 0.95


def test_the_goal_tool_moves_the_last_base_of_this_fleet_and_only_in_a_simulation(manager):
    written = manager(chain([(1, 1)]), namespace="/site", is_simulated=True)
    assert goal_topics(written) == ["/site/b/relay/pose"]
    assert written["Displays"][0]["Topic"]["Value"] == "/site/relay_coord/markers"
    assert goal_topics(manager(chain([(1, 1)]))) == []
    assert goal_topics(SHIPPED["Visualization Manager"]) == []


def test_utm_is_seen_from_the_centre_frame_where_a_goal_would_be_in_the_wrong_frame(manager):
    bases = [{"name": name, "position": [x, 5e6]} for name, x in (("a", 6e5), ("b", 6e5 + 10))]
    written = manager(chain([(6e5, 5e6)], bases=bases), is_simulated=True)
    assert (written["Global Options"]["Fixed Frame"], goal_topics(written)) == (CENTRE_FRAME, [])
    assert 0.85 < share_of_view(written, [-5, 5]) < 0.95


def test_view_writes_the_file_for_a_scenario_and_needs_one(cli, tmp_path):
    status, _, err = cli("view", "--out", tmp_path / "a.rviz")
    assert (status, "name one" in err) == (2, True)
    assert cli("view", "room", "--out", tmp_path / "a.rviz")[0] == 0
    assert "TopDownOrtho" in (tmp_path / "a.rviz").read_text()
