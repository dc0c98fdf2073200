"""Maps in pictures, and the picture of a plan."""

import cmath
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from support.floor_plans import boxes_map, save_map
from support.runs import scene_builder_of
from support.scenarios import chain, saved

from relay_coord import load_scenario, plan, simulate
from relay_coord.analysis.outcome import Frame
from relay_coord.analysis.tally import Tally
from relay_coord.geometry import Pose
from relay_coord.viz.layout import Bounds, site_bounds
from relay_coord.viz.map_image import MOST_DRAWN, reduced
from relay_coord.viz.plots.canvas import INCHES, Canvas
from relay_coord.viz.plots.coverage import coverage
from relay_coord.viz.plots.panels import draw_final_names, draw_paths, draw_weakest_margin
from relay_coord.viz.plots.plan_figure import draw_plan
from relay_coord.world.occupancy import OccupancyMap

RADIO = {"tx_power": 0, "loss_at_1m": 40, "exponent": 2, "wall_loss": 10, "sensitivity": -66}
CELLS = boxes_map(10, 4, [(5, 0, 6, 2.5)], resolution=0.1).cells


def on_map(folder, origin=Pose(0j), cells=CELLS):  # noqa: B008
    """A relay at (3, 1) between bases at (1, 1) and (9, 1), all measured from the origin."""
    save_map(OccupancyMap(cells, 0.1, origin), folder / "floor.yaml")
    a, relay, b = (origin.compose(Pose(complex(x, 1))).position for x in (1, 3, 9))
    bases = [{"name": name, "position": [z.real, z.imag]} for name, z in (("a", a), ("b", b))]
    data = chain([(relay.real, relay.imag)], bases=bases, map="floor.yaml", radio=RADIO)
    return load_scenario(saved(data, folder))


@pytest.mark.parametrize("yaw", [0, 2.2])
def test_view_draws_a_wall_where_the_map_has_it(tmp_path, yaw):
    origin = Pose(100 - 40j, yaw)
    canvas = Canvas(FigureCanvasAgg(Figure(INCHES)).figure)
    canvas.draw(scene_builder_of(on_map(tmp_path, origin), []).scene(0.0))
    canvas.figure.canvas.draw()
    pixels = np.array(canvas.figure.canvas.buffer_rgba())[::-1]

    def brightness(on_the_floor):
        point = origin.position + on_the_floor * cmath.rect(1, yaw)
        x, y = canvas.figure.axes[0].transData.transform((point.real, point.imag))
        return pixels[round(y), round(x), :3].mean()

    assert (brightness(5.5 + 2.2j) < 100, brightness(5.5 + 3.3j) > 250) == (True, True)


def test_a_large_map_is_cropped_to_what_is_known_and_keeps_its_thinnest_wall():
    cells = np.full((4000, 4000), -1, np.int8)
    cells[500:3500, 1000:2000], cells[1777, 1000:2000] = 0, 100
    cells[2000, 1000:2000] = -1
    large = OccupancyMap(cells, 0.05, Pose(3 + 4j, 1.0))
    small = reduced(large)
    assert small.cells.shape == (MOST_DRAWN, 334)
    on_and_off = large.to_world(
        np.array([1500 + 1777.5j, 1500 + 2000.5j, 1500 + 1790j, 1001 + 501j])
    )
    assert small.is_solid(on_and_off).tolist() == [True, True, False, False]


def test_a_small_fleet_is_not_lost_on_a_large_map(tmp_path):
    assert site_bounds(on_map(tmp_path)).size == pytest.approx(10 + 4j)
    assert site_bounds(on_map(tmp_path, cells=np.zeros((50, 1000)))).size == pytest.approx(39 + 5j)


def test_coverage_takes_a_further_transmitter_if_the_nearest_is_behind_a_wall(tmp_path):
    here = Bounds(4.8 + 1j, 4.9 + 1.1j)
    grid, margins = coverage(on_map(tmp_path), np.array([6.8 + 1j, 0.8 + 1j]), here)
    assert (grid[0, 0], margins[0, 0]) == (4.8 + 1j, pytest.approx(26 - 20 * np.log10(4)))


def words_in_picture(scenario, path):
    with rc_context({"svg.fonttype": "none"}):
        draw_plan(plan(scenario), path)
    return {text.strip() for text in ElementTree.parse(path).getroot().itertext()}


def test_a_plans_picture_names_everybody_and_gives_the_margins(tmp_path):
    words = words_in_picture(load_scenario(chain([(1, 3)], radio=RADIO)), tmp_path / "a.svg")
    assert {"a", "b", "r1", "12 dB", "no coverage"} <= words
    words = words_in_picture(on_map(tmp_path), tmp_path / "a.svg")
    assert {"a", "b", "r1", "no coverage"} <= words


def test_the_weakest_margin_is_plotted_over_time():
    outcome = simulate(plan(load_scenario(chain([(1, 0)], radio=RADIO))), 50)
    axes = Figure().subplots()
    draw_weakest_margin(axes, outcome)
    first, *_, last = axes.lines[0].get_xydata()
    assert first == pytest.approx([0, 26 - 20 * np.log10(9)])
    assert last == pytest.approx([5, 26 - 20 * np.log10(5)], abs=0.1)


def run_through_a_hall(folder):
    """Four relays start side by side on a map of 56 m. The last goes too far, and returns."""
    save_map(boxes_map(56, 56, [], resolution=0.2), folder / "floor.yaml")
    bases = [{"name": "a", "position": [2, 2]}, {"name": "b", "position": [30, 54]}]
    starts = [(3 + 0.6 * k, 2) for k in range(4)]
    data = chain(starts, bases=bases, map="floor.yaml", radio=RADIO | {"sensitivity": -71})
    tally = Tally(load_scenario(saved(data | {"step_period": 1}, folder)))
    for last in (starts[-1], (16, 28), (54, 54), (54, 54), (16, 28), starts[-1]):
        tally.add(Frame(np.array([*starts[:3], last, (2, 2), (30, 54)], float)))
    return tally.outcome("eap3", 1)


def test_a_runs_map_is_no_larger_than_the_site_and_tells_paths_and_names_apart(tmp_path):
    outcome, axes = run_through_a_hall(tmp_path), FigureCanvasAgg(Figure((9, 5))).figure.subplots()
    draw_paths(axes, outcome, names=False)
    draw_final_names(axes, outcome)
    assert all(-3 < limit < 59 for limit in (*axes.get_xlim(), *axes.get_ylim()))
    lines = {line.get_label(): line for line in axes.lines}
    assert len({lines[f"r{k}"].get_color() for k in (1, 2, 3, 4)}) == 4
    assert [30, 54] in lines["outage: the hop lost"].get_xydata().tolist()
    names = {text.get_text(): text for text in axes.texts if "dB" not in text.get_text()}
    leaders = {(text.xy, text.get_position()) for text in axes.texts if text.arrow_patch}
    for name, place in outcome.final_positions.items():
        assert (tuple(place), names[name].get_position()) in leaders
        assert np.hypot(*names[name].get_position()) < 70  # points


def test_deploying_and_each_outage_are_shaded_over_time(tmp_path):
    axes = Figure().subplots()
    draw_weakest_margin(axes, run_through_a_hall(tmp_path))
    spans = {
        shade.get_label(): [tuple(path.get_extents().intervalx) for path in shade.get_paths()]
        for shade in axes.collections
    }
    assert spans == {"not linked yet": [(0, 1)], "outage": [(2, 4), (5, 5)]}
