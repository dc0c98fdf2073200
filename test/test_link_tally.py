"""What links cost, and whether they are up, with a radio and a map."""

import json
import math
from itertools import combinations

import numpy as np
import pytest
from support.floor_plans import boxes_map, save_map
from support.runs import in_real_time, serialised
from support.scenarios import chain, saved

from relay_coord import load_scenario
from relay_coord.analysis.connectivity import weakest_margin
from relay_coord.analysis.outcome import Frame
from relay_coord.analysis.recording import Recorder
from relay_coord.analysis.review import Reviewer
from relay_coord.analysis.tally import Tally
from relay_coord.analysis.text import summary_text

RADIO = {"tx_power": 0, "loss_at_1m": 40, "exponent": 3, "wall_loss": 10, "sensitivity": -70}
"""It reaches 10 m in the open."""


def behind_a_wall(folder):
    """Bases at (1, 1) and (9, 1), a relay at (3, 1), and a wall at x = 5 with a gap at the top."""
    save_map(boxes_map(10, 4, [(5, 0, 5.2, 2.5)], resolution=0.1), folder / "floor.yaml")
    bases = [{"name": "a", "position": [1, 1]}, {"name": "b", "position": [9, 1]}]
    return saved(chain([(3, 1)], bases=bases, map="floor.yaml", radio=RADIO), folder)


def outcome_of(scenario, *relay_positions, dead=frozenset()):
    tally, bases = Tally(scenario), [base.position for base in scenario.bases]
    for positions in relay_positions:
        tally.add(Frame(np.array([(z.real, z.imag) for z in (*positions, *bases)]), dead))
    return tally.outcome("eap3", 1)


def test_a_link_costs_the_power_that_it_needs_up_to_tx_power_and_is_up_until_then(tmp_path):
    outcome = outcome_of(load_scenario(behind_a_wall(tmp_path)), [3 + 1j], [6 + 1j], [4.5 + 1j])
    assert outcome.link_cost == pytest.approx((2**3 + 10**3) + (10**3 + 3**3))
    margins = [20 - 30 * math.log10(metres) for metres in (6, 5, 4.5)]
    assert outcome.history.weakest_margin == pytest.approx(margins)
    assert (outcome.link_up_fraction, outcome.summary()["weakest_margin"] > 0) == (0, True)


def test_hops_outside_the_chain_count_and_dead_relays_do_not():
    scenario = load_scenario(chain([(8, 0), (8, 50)], span=16, radio=RADIO))
    frames = [[8 + 0j, 8 + 50j]] * 3 + [[8 + 20j, 8 + 50j]] * 2
    assert outcome_of(scenario, *frames).summary()["link_up_fraction"] == 0.75
    assert outcome_of(scenario, *frames, dead=frozenset({"r1"})).link_up_fraction == 0


def test_without_a_radio_there_is_no_margin_and_a_lone_base_is_always_reached():
    assert "link_up_fraction" not in outcome_of(load_scenario(chain([(1, 1)])), [1j]).summary()
    data = chain([(1, 1)], radio=RADIO, links=[["a", "r1"]])
    summary = outcome_of(load_scenario(data | {"bases": data["bases"][:1]}), [1j], [2j]).summary()
    assert (summary["link_up_fraction"], summary["weakest_margin"]) == (1, None)


@pytest.mark.parametrize(("relays", "width"), [(3, 30), (12, 30), (90, 30), (90, 0)])
def test_the_weakest_margin_is_that_of_the_widest_path_by_floyd_and_warshall(relays, width):
    places = np.random.default_rng(relays).uniform(0, (100, width), (relays + 3, 2))
    bases = [{"name": n, "position": p} for n, p in zip("abc", places[-3:], strict=True)]
    scenario = load_scenario(chain(places[:-3], bases=bases, links="auto", radio=RADIO))
    best = 30 - 30 * np.log10(np.linalg.norm(places[:, None] - places, axis=2).clip(1))
    for via in range(len(places)):
        best = np.maximum(best, np.minimum(best[:, [via]], best[via]))
    expected = min(best[pair] for pair in combinations((-3, -2, -1), 2))
    assert weakest_margin(scenario, Frame(places)) == pytest.approx(expected)


def test_a_simulators_own_margins_replace_the_models():
    scenario = load_scenario(chain([(5, 0), (5, 1)], radio=RADIO))
    margins = np.array([[0, 9, 9, 9], [9, 0, 4, -3], [9, 4, 0, -8], [9, -3, -8, 0]], float)
    assert weakest_margin(scenario, Frame(np.zeros((4, 2)), frozenset({"r1"}), 0, 0, margins)) == -3


def test_a_recording_opens_without_its_map_file_and_is_not_compared_with_the_optimum(cli, tmp_path):
    pytest.importorskip("rosbags")
    scenario, places = load_scenario(behind_a_wall(tmp_path)), [3 + 1j, 4.5 + 1j, 4.5 + 1j]
    heard = in_real_time(scenario, [(step, "r1", point) for step, point in enumerate(places)])
    recorder = Recorder(tmp_path / "bag", scenario, None, 1)
    for topic, _, received, data in serialised(scenario, heard):
        recorder.write(topic, received, data)
    recorder.close()
    for file in tmp_path.glob("floor.*"):
        file.unlink()
    facts = json.loads(cli("report", tmp_path / "bag", "--json", "--out", tmp_path / "out")[1])
    assert facts["link_cost"] == pytest.approx((2**3 + 10**3) + (3.5**3 + 10 * 4.5**3))
    assert (facts["link_up_fraction"], facts["gap"], facts["notes"]) == (0.5, None, [])
    assert facts["not_comparable"] == "the scenario has a map"


def test_deploying_is_told_apart_from_later_outages_and_the_worst_margin_has_a_place():
    scenario = load_scenario(chain([(1, 0)], span=16, radio=RADIO, step_period=0.5))
    xs = [1, 3, 8, 11, 12, 11, 8, 5, 8, 8, 5.5, 5.5]  # linked from x = 6 to 10
    outcome = outcome_of(scenario, *([complex(x)] for x in xs))
    summary = json.loads(json.dumps(outcome.summary()))
    assert (summary["first_linked"], summary["longest_outage"]) == (1, 1.5)
    outages = [(o["time"], o["duration"], o["ended"], o["between"]) for o in summary["outages"]]
    to_a, to_b = ["r1", "a"], ["r1", "b"]
    assert outages == [(1.5, 1.5, True, to_a), (3.5, 0.5, True, to_b), (5, 0.5, False, to_b)]
    assert summary["worst_margin"] == pytest.approx(30 - 30 * math.log10(12))
    assert (outcome.worst_margin, outcome.longest_outage) == (summary["worst_margin"], 1.5)
    text = summary_text(summary)
    assert "once linked: -2.4 dB at 2 s, between r1 (12.0, 0.0) and a (0.0, 0.0)" in text
    assert "outage at 1.5 s, for 1.5 s" in text and "outage at 5 s, until the end" in text


def test_a_run_that_is_never_linked_is_one_outage_and_is_not_compared_with_the_optimum():
    radio = RADIO | {"exponent": 2, "sensitivity": -60}
    scenario = load_scenario(chain([(1, 0)], span=101, radio=radio, step_period=1))
    outcome, reviewer = outcome_of(scenario, [1 + 0j], [50 + 0j], [50 + 0j]), Reviewer(scenario)
    summary = outcome.summary()
    assert (summary["first_linked"], summary["longest_outage"], summary["outages"]) == (None, 2, [])
    assert summary["worst_margin"] == pytest.approx(-20) and "never" in summary_text(summary)
    for positions in outcome.history.positions:
        reviewer.see(Frame(positions))
    assert reviewer.review(outcome, []).comparison.not_comparable == "a link was out of reach"
