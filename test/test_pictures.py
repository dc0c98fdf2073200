import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from support.scenarios import chain

from relay_coord import InputError, load_scenario, plan, simulate
from relay_coord.viz.plots.panels import MOST_PATH_POINTS, draw_energy, draw_paths
from relay_coord.viz.plots.pictures import check_picture, draw_run, picture


def run_of(relays, steps=20, shift=(0, 0), **faults):
    data = chain(np.random.default_rng(0).uniform(0, 10, (relays, 2)), links="auto")
    for place in data["bases"] + data["relays"]:
        place["position"] = np.add(place["position"], shift)
    return simulate(plan(load_scenario(data), "eap3"), steps, **faults)


def drawn(panel, outcome):
    figure = Figure((8, 4), constrained_layout=True)
    axes = figure.subplots()
    panel(axes, outcome)
    FigureCanvasAgg(figure).draw()
    return axes


def points(axes, label):
    [line] = [line for line in axes.lines if line.get_label() == label]
    return line.get_xydata()[np.isfinite(line.get_xdata())]


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


@pytest.mark.parametrize("relays", [1, 6, 50])
@pytest.mark.parametrize("panel", [draw_paths, draw_energy])
def test_axes_have_units_and_a_legend_that_fits_beside_them(panel, relays):
    axes = drawn(panel, run_of(relays))
    assert axes.get_xlabel().endswith(")") and axes.get_ylabel().endswith(")")
    box = axes.get_legend().get_window_extent()
    assert all(axes.figure.bbox.contains(*corner) for corner in box.corners())
    assert not box.overlaps(axes.bbox)


def test_each_of_six_relays_has_its_own_colour_and_its_own_path():
    outcome = run_of(6)
    axes = drawn(draw_paths, outcome)
    assert len({line.get_color() for line in axes.lines[:6]}) == 6
    assert points(axes, "r4") == pytest.approx(outcome.history.positions[:, 3])
    assert not {"dead", "healed link"} & set(legend(axes))


def test_dead_relay_its_healed_link_and_the_time_of_death_are_shown():
    made = plan(load_scenario(chain([(2, 1), (5, 1), (8, 1)])), "eap3")
    outcome = simulate(made, 20, kill={"r2": 5})
    axes, ends = drawn(draw_paths, outcome), outcome.history.positions[-1]
    assert points(axes, "dead") == pytest.approx(ends[[1]])
    assert points(axes, "healed link") == pytest.approx(ends[[0, 2]])
    energy = drawn(draw_energy, outcome)
    assert energy.collections[0].get_segments()[0][0, 0] == pytest.approx(0.5)
    assert points(energy, "total")[-1] == pytest.approx([2.0, outcome.total_cost])


def test_fleet_that_is_all_dead_is_drawn():
    assert "dead" in legend(drawn(draw_paths, run_of(1, kill={"r1": 0})))


def test_utm_coordinates_are_written_out_on_a_map_of_the_fleet_alone():
    axes = drawn(draw_paths, run_of(3, shift=(500_000, 5_400_000)))
    assert np.ptp(axes.get_ylim()) < 20
    assert all(abs(float(label.get_text()) - 5.4e6) < 30 for label in axes.get_yticklabels())


def test_large_fleet_takes_few_artists_and_points_and_keeps_its_ends():
    outcome = run_of(1000, steps=300)
    axes = Figure().subplots()
    draw_paths(axes, outcome)
    path = points(axes, "1,000 relays")
    assert len(axes.lines) < 10 and len(path) <= MOST_PATH_POINTS
    assert path[-1] == pytest.approx(outcome.final_positions["r1000"])


@pytest.mark.parametrize(("name", "magic"), [("a.PNG", b"\x89PNG"), ("new/a.pdf", b"%PDF")])
def test_ending_chooses_the_format(tmp_path, name, magic):
    draw_run(run_of(1), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(magic)


@pytest.mark.filterwarnings("error::UserWarning")
def test_name_of_the_users_file_stays_text(tmp_path):
    outcome, name = run_of(1), r"$\oops$ <&> 基地.yaml"
    outcome = replace(outcome, scenario=replace(outcome.scenario, source=name))
    with rc_context({"svg.fonttype": "none"}):
        draw_run(outcome, tmp_path / "run.svg")
    assert name in "".join(ElementTree.parse(tmp_path / "run.svg").getroot().itertext())


@pytest.mark.parametrize(
    ("name", "words"),
    [("a.pgn", "did you mean '.png'"), ("a", "choose from .png"), ("file/a.png", "cannot write")],
)
def test_picture_that_could_not_be_saved_is_refused(tmp_path, name, words):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=words):
        check_picture(tmp_path / name)


def test_drawing_that_fails_leaves_the_old_picture(tmp_path):
    path = tmp_path / "run.png"
    path.write_text("old")
    with pytest.raises(ValueError), picture(path, 2, 2) as figure:
        figure.suptitle(r"$\oops$")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_matplotlib_is_loaded_only_to_draw_and_pyplot_never(tmp_path):
    script = """
import sys
from relay_coord.cli.main import main
assert main(["simulate", "paper", "--steps=2"]) == 0 and "matplotlib" not in sys.modules
assert main(["simulate", "paper", "--steps=2", "--plot=run.png"]) == 0
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "run.png").exists()
