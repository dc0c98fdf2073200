"""The live picture, and its files, without ROS."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from support.runs import in_real_time, scene_after, scene_builder_of, simulated
from support.scenarios import chain

from relay_coord import load_scenario
from relay_coord.protocol.messages import Position
from relay_coord.viz import link_colours
from relay_coord.viz.plots.canvas import INCHES, Canvas
from relay_coord.viz.plots.film import MOST_FRAMES, Film
from relay_coord.viz.relay_states import DEAD, FOLLOWING, HALTED, OFF_PLAN, STANDING, UNHEARD
from relay_coord.viz.scene import LAYERS, Scene, Shape
from relay_coord.viz.scene_builder import MOST_TRAIL_POINTS

SCENARIO = load_scenario(chain([(1, 3), (4, -2), (5, 4)]))
HEARD = in_real_time(SCENARIO, simulated(SCENARIO, 50)[1])
NOW = HEARD[-1][0]


def texts(scene, layer):
    return [shape.text for shape in scene.on(layer)]


def test_a_settled_fleet_stands_on_its_resting_places_with_trails_from_the_start():
    scene = scene_after(SCENARIO, 80)
    assert scene.on("resting_places")[0].points == pytest.approx([2.5, 5, 7.5])
    assert scene.on("relays")[0].points == pytest.approx([2.5, 5, 7.5], abs=0.01)
    assert [trail.points[0] for trail in scene.on("trails")] == [1 + 3j, 4 - 2j, 5 + 4j]
    assert len({trail.colours for trail in scene.on("trails")}) == 3
    assert texts(scene, "names") == ["r1", "r2", "r3", "a", "b"]
    assert not scene.on("states")
    assert scene.spending[-1, 1:].sum() == pytest.approx(simulated(SCENARIO, 80)[0].total_cost)


def test_the_heading_gives_the_throughput_beside_the_rate_that_is_needed():
    keys = {"radio": {"rates": [[-82, 7.5]]}, "traffic": {"rate": 2}}
    scene = scene_after(load_scenario(chain([(5, 1)], **keys)), 3)
    assert texts(scene, "energy")[0].endswith(", 7.5 Mbit/s (2 needed)")


def meanings_of_links(scene):
    colours = [swatch.colours[0] for swatch in scene.on("legend_colours")]
    legend = dict(zip(colours, texts(scene, "legend"), strict=True))
    return [legend[colour] for colour in scene.on("links")[0].colours[::2]]


def test_links_are_coloured_by_power_against_the_dearest_link_at_rest():
    links = [["a", "r1", 1.0], ["r1", "b", 9.0]]  # at rest r1 is at 9 m: powers 81 and 9
    scene = scene_builder_of(load_scenario(chain([(5, 0)], links=links)), []).scene(0.0)
    assert meanings_of_links(scene) == ["link power as at rest", "2-4x"]


def test_with_a_radio_links_are_coloured_and_labelled_by_margin():
    radio = {"tx_power": 0, "loss_at_1m": 40, "exponent": 2, "sensitivity": -66}  # reaches 20 m
    scenario = load_scenario(chain([(1, 0), (7, 0), (22, 0)], span=42.5, radio=radio))
    scene = scene_builder_of(scenario, []).scene(0.0)
    assert meanings_of_links(scene) == ["over 18 dB", "6-18 dB", "margin 0-6 dB", "link down"]
    assert texts(scene, "margins") == ["10 dB", "2 dB", "-1 dB"]
    assert scene.on("links")[0].colours[-1] == link_colours.DOWN


def test_a_robot_is_outlined_at_its_size_with_an_arrow_along_its_heading():
    scenario = load_scenario(chain([(4, 2)], robot={"radius": 0.4}))
    scene = scene_builder_of(scenario, [(1.0, "r1", Position(5 + 1j, 1.0), np.pi / 2)]).scene(1.0)
    assert np.abs(np.array(scene.points("bodies")) - (5 + 1j)) == pytest.approx(0.4)
    tail, tip = scene.points("headings")[:2]
    assert (tail, tip.real, tip.imag > 1.4) == (pytest.approx(5 + 1.4j), pytest.approx(5), True)


def test_a_name_keeps_off_the_links_of_a_chain_that_runs_up_the_picture():
    bases = [{"name": "a", "position": [0, 0]}, {"name": "b", "position": [0, 10]}]
    scene = scene_builder_of(load_scenario(chain([(0, 5)], bases=bases)), []).scene(0.0)
    relay, low, high = scene.points("names")
    assert (relay.imag, abs(relay.real) > 0.5, low.imag < 0, high.imag > 10) == (5, 1, 1, 1)


def test_the_names_of_a_cluster_do_not_cover_each_other():
    scene = scene_builder_of(load_scenario(chain([(50, 1)] * 7, span=100)), []).scene(0.0)
    assert len(set(scene.points("names"))) == 9


def test_a_dead_relay_is_marked_and_its_neighbours_are_linked():
    scene = scene_after(SCENARIO, 100, kill={"r2": 5})
    r1, _, r3 = scene.on("relays")[0].points
    assert scene.on("relays")[0].colours == (FOLLOWING.colour, DEAD.colour, FOLLOWING.colour)
    ends = scene.on("links")[0].points
    pairs = {frozenset(pair) for pair in zip(ends[::2], ends[1::2], strict=True)}
    assert pairs == {frozenset(pair) for pair in ((0, r1), (r1, r3), (r3, 10))}
    assert texts(scene, "states") == ["r2: dead (silent)"]


@pytest.mark.parametrize(
    ("message", "state", "caption"),
    [
        ("standing still: it hears nobody", STANDING, "r1: standing still (it hears nobody)"),
        ("standing still: the fleet is stopped", HALTED, "r1: stopped"),
        ("following eap3; off the plan", OFF_PLAN, "r1: on EAP III (off the plan)"),
        ("standing still: \x1b\né", STANDING, "r1: standing still (???)"),
    ],
)
def test_a_relays_own_status_gives_its_colour_and_the_reason(message, state, caption):
    scene_builder = scene_builder_of(SCENARIO, HEARD)
    scene_builder.statuses.hear(NOW, "r1", message)
    scene = scene_builder.scene(NOW)
    assert scene.on("relays")[0].colours[0] == state.colour
    assert (texts(scene, "names")[0], texts(scene, "states")) == (f"r1 ({state.word})", [caption])


def test_a_silent_relay_has_a_reason_only_while_it_still_gives_one():
    scene_builder = scene_builder_of(SCENARIO, HEARD)
    scene_builder.statuses.hear(NOW, "r1", "standing still: it hears nobody")
    scene_builder.statuses.hear(NOW + 3.5, "r2", "standing still: its pose is stale")
    assert texts(scene_builder.scene(NOW + 4), "states") == [
        "r1, r3: dead (silent)\nr2: dead (its pose is stale)"
    ]


def test_relays_that_are_yet_to_start_are_not_dead():
    assert (
        scene_builder_of(SCENARIO, []).scene(0.0).on("relays")[0].colours == (UNHEARD.colour,) * 3
    )


def test_a_base_that_roams_for_ever_is_followed_by_a_trail_of_bounded_length():
    heard = [(step * 0.1, "b", Position(complex(10, step), 0.0)) for step in range(5000)]
    scene = scene_builder_of(SCENARIO, heard).scene(500.0)
    assert scene.on("bases")[0].points == (0, 10 + 4999j)
    assert 10 < len(scene.on("trails")[0].points) < MOST_TRAIL_POINTS / 5


def drawn(scene):
    canvas = Canvas(FigureCanvasAgg(Figure(INCHES)).figure)
    canvas.draw(scene)
    canvas.figure.canvas.draw()
    return canvas.figure


@pytest.mark.parametrize("count", [1, 6, 50])
def test_names_and_legends_are_legible_at_any_size(count):
    places = np.random.default_rng(count).uniform(0, 30, (count, 2))
    figure = drawn(scene_after(load_scenario(chain(places, span=100)), 20))
    renderer, (plan, energy) = figure.canvas.get_renderer(), figure.axes
    names = [label.get_window_extent(renderer) for label in plan.texts if label.get_text()]
    assert len(names) >= min(count + 2, 8)
    assert all(box.count_overlaps(names) == 1 for box in names)
    for axes in (plan, energy):
        assert "(" in axes.get_xlabel() and "(" in axes.get_ylabel()
        assert axes.get_tightbbox(renderer).x1 <= figure.bbox.x1
        assert axes.get_tightbbox(renderer).x0 >= 0


def test_text_from_the_network_is_not_read_as_a_formula():
    shapes = [Shape(layer, (0j, 1j), ("#000000",), r"$\oops{$") for layer in LAYERS]
    assert drawn(Scene(tuple(shapes), np.zeros((1, 3)))).texts[0].get_text() == r"\$\oops{\$"


def test_a_long_film_keeps_few_scenes_evenly_and_only_the_end_of_the_wait():
    film = Film()
    for seconds in [0] * 500 + list(range(1, 5000)):
        film.add(Scene((), np.array([[seconds, 0.0, 0.0]])))
    times = [scene.spending[-1, 0] for scene in film.scenes]
    assert MOST_FRAMES / 2 <= len(times) <= MOST_FRAMES
    assert (times[0], times[-1], len(set(np.diff(times[:-1])))) == (0, 4999, 1)


@pytest.mark.parametrize("frames", [1, 3])
def test_an_animation_has_a_frame_for_each_scene(tmp_path, frames):
    film = Film()
    for steps in range(1, frames + 1):
        film.add(scene_after(SCENARIO, steps))
    film.save(tmp_path / "a.GIF")
    with Image.open(tmp_path / "a.GIF") as image:
        assert (image.format, image.n_frames) == ("GIF", frames)


@pytest.mark.parametrize(
    ("words", "culprit"),
    [(["--out", "a.mp4"], "a.mp4"), (["--seconds", "-1"], "seconds"), (["a.gif"], "a.gif")],
)
def test_view_refuses_bad_input_before_it_looks_for_a_fleet(cli, words, culprit):
    status, _, err = cli("view", *words)
    assert (status, culprit in err) == (2, True)
