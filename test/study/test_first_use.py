"""From a map to a scenario: `map`, and `init` with clicks, a lead or a third base."""

import json
from itertools import pairwise

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.backend_bases import MouseEvent
from PIL import Image
from support.floor_plans import save_map

from relay_coord import load_scenario, plan, simulate
from relay_coord.geometry import Pose
from relay_coord.scenario.loading import parse_scenario
from relay_coord.viz.plots import map_figure
from relay_coord.world.occupancy import OCCUPIED, UNKNOWN, OccupancyMap


@pytest.fixture
def floor(tmp_path):
    """14 m × 6 m from (-4, -1). A wall at x = 3 has a door at the top; the right end is unknown."""
    cells = np.zeros((60, 140), np.int8)
    cells[:45, 68:72] = OCCUPIED
    cells[:, 120:] = UNKNOWN
    cells[20:28, 130:138] = 0  # a free patch that no robot can reach
    return save_map(OccupancyMap(cells, 0.1, Pose(-4 - 1j)), tmp_path / "floor.yaml")


def initialised(cli, *options):
    status, text, notes = cli("init", *options)
    assert status == 0, notes
    return parse_scenario(text.encode(), "starter"), notes


def test_map_gives_the_areas_that_were_read(cli, floor):
    facts = json.loads(cli("map", floor, "--json")[1])
    assert facts["areas"] == pytest.approx({"solid": 1.8, "unknown": 11.36, "free": 70.84})
    assert facts["known"]["low"] == pytest.approx([-4, -1])


def test_map_draws_coverage_only_from_a_point_and_moves_that_out_of_a_wall(cli, floor, tmp_path):
    def green_pixels(*options):
        status, _, notes = cli("map", floor, "--plot", tmp_path / "map.png", *options)
        assert status == 0 and ("so it was moved" in notes) == bool(options)
        pixels = np.asarray(Image.open(tmp_path / "map.png").convert("RGB"))
        return (pixels == (0xDD, 0xF3, 0xE8)).all(axis=2).mean()

    assert green_pixels() < 0.001 and green_pixels("--from", "3,0") > 0.1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["map", "MAP", "--from", "-1,1"], "needs --plot"),
        (["map", "MAP", "--plot", "map.txt"], "not a picture format"),
        (["map", "paper"], "has no `map`"),
        (["plan", "MAP"], "this is a map, not a scenario; see it with `relay-coord map "),
        (["init", "--third"], "--third needs X,Y"),
        (["init", "--lead", "--third", "1,1"], "give --lead or --third"),
        (["init", "--map", "MAP", "--from", "-50,1", "--to", "1,1"], "the nearest free point, 46"),
    ],
)
def test_a_mistake_gets_its_remedy(cli, floor, words, message):
    status, out, err = cli(*(floor if word == "MAP" else word for word in words))
    assert (status, out) == (2, "") and message in err


def test_a_point_that_is_not_free_gets_the_nearest_on_the_floor_of_the_others(cli, floor):
    scenario, notes = initialised(cli, "--map", floor, "--from", "-3,0", "--to", "8.9,1.4")
    first, second = (base.position for base in scenario.bases)
    assert first == -3 and second == pytest.approx(7.7 + 1.4j, abs=0.12)
    assert "--to lies at [8.9, 1.4], where the map is unknown, so it was moved" in notes


def clicking(monkeypatch, clicks):
    """Open the figure off screen, and send it one of these whenever it waits. None closes it."""

    def open_figure(title, inches):
        pyplot.switch_backend("agg")
        figure = pyplot.figure(title, inches)

        def click(timeout):
            if (step := clicks.pop(0)) is None:
                return pyplot.close(figure)
            figure.canvas.draw()
            pixel = figure.axes[0].transData.transform(step[:2])
            event = MouseEvent("button_press_event", figure.canvas, *pixel, button=step[2])
            return figure.canvas.callbacks.process(event.name, event)

        figure.canvas.start_event_loop, figure.canvas.manager.show = click, lambda: None
        return figure

    monkeypatch.setattr(map_figure, "open_figure", open_figure)


def test_left_clicks_give_the_bases_that_the_options_leave_out(cli, floor, monkeypatch):
    clicking(monkeypatch, [(1, 1, 3), (-3, 0, 1), (-2, 4, 1)])
    scenario, notes = initialised(cli, "--map", floor, "--to", "7,0", "--third")
    assert [b.position for b in scenario.bases] == pytest.approx([-3, 7, -2 + 4j], abs=0.03)
    assert "clicked: --from " in notes
    made = plan(scenario)
    assert made.weakest_margin > 6
    assert all(scenario.neighbours[base.name] for base in scenario.bases)


def test_closing_the_window_writes_nothing(cli, floor, monkeypatch, tmp_path):
    clicking(monkeypatch, [(-3, 0, 1), None])
    status, _, err = cli("init", tmp_path / "site.yaml", "--map", floor)
    assert status == 1 and "closed" in err and not (tmp_path / "site.yaml").exists()


def test_a_lead_on_a_map_starts_ahead_of_the_relays_and_drives_round_the_wall(cli, floor):
    options = ("--from", "-3,0", "--to", "7,0", "--lead", "--robot", "turtlebot4")
    scenario, _ = initialised(cli, "--map", floor, *options)
    lead = scenario.bases[1]
    assert all(abs(r.position + 3) < abs(lead.position + 3) for r in scenario.relays)
    assert lead.path[-1] == pytest.approx(7, abs=0.1) and lead.speed < lead.robot.max_speed
    way = np.hstack([np.linspace(a, b, 200) for a, b in pairwise((lead.position, *lead.path))])
    assert scenario.map.clearance(way).min() > lead.robot.radius


def test_on_the_plane_the_relays_follow_a_lead_to_its_end(cli):
    scenario, _ = initialised(cli, "--lead", "--relays", 2, "--distance", 9)
    ends = simulate(plan(scenario), 700).final_positions
    assert np.array(list(ends.values())) == pytest.approx(np.array([[3, 0], [6, 0]]), abs=0.05)


def test_on_the_plane_a_third_base_is_joined(cli, tmp_path):
    assert cli("init", tmp_path / "three.yaml", "--third", "5,-8")[0] == 0
    scenario = load_scenario(tmp_path / "three.yaml")
    assert scenario.bases[2].position == 5 - 8j and scenario.neighbours["base3"]
