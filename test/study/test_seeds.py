"""Comparisons over many seeds: their rows, their statistics, and what can go wrong."""

import csv
import json
import math
import multiprocessing
import os
import signal
from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from scipy import stats
from support.scenarios import chain, saved

from relay_coord import InputError, Law, Policy, compare, load_scenario, plan, simulate
from relay_coord.errors import RunError
from relay_coord.study import intervals, running
from relay_coord.study.starts import with_random_starts

DATA = chain([(1, 3), (2, 4), (9, 2)])
SCENARIO = load_scenario(DATA)


def policy_that(name, move):
    return type(name, (Policy,), {"law": type("Mine", (Law,), {"move": move})})


@pytest.mark.parametrize("workers", [1, 2])
def test_each_row_is_the_run_that_simulate_makes_with_its_seed(workers):
    faults = {"loss": 0.2, "delay": 0.05, "repeat": 0.1, "kill": {"r2": 5}, "revive": {"r2": 9}}
    policies = ["eap2", policy_that("Lazy", lambda law, view: 0.1 * Law.move(law, view))]
    result = compare(SCENARIO, policies, steps=15, seeds=2, seed=7, workers=workers, **faults)
    order = [(row["seed"], row["policy"]) for row in result.rows]
    assert order == [(7, "eap2"), (7, "Lazy"), (8, "eap2"), (8, "Lazy")]
    for row, policy in zip(result.rows, policies * 2, strict=True):
        outcome = simulate(plan(SCENARIO, policy), 15, seed=row["seed"], **faults)
        assert (row["total_cost"], row["messages"]) == (outcome.total_cost, outcome.messages)


def test_messages_are_counted_as_planned_as_sent_and_as_delivered():
    result = compare(SCENARIO, ["eap3", "eap2"], steps=200, loss=0.3)
    one_exchange, with_rounds = result.rows
    assert one_exchange["messages"] == one_exchange["messages_planned"] == 4 * 200
    assert with_rounds["messages"] < with_rounds["messages_planned"]
    for row in result.rows:
        assert row["messages_delivered"] / row["messages"] == pytest.approx(0.7, abs=0.04)
    assert "delivered" in str(result) and "misses a round" in str(result)


def test_intervals_are_students_and_differences_are_paired_and_corrected():
    random = np.random.default_rng(0)
    shared = random.normal(100, 20, 12)
    runs = {
        name: shared + random.normal(shift, 1, 12)
        for name, shift in zip("abc", (0, 0, 3), strict=True)
    }
    mean = intervals.mean_of(runs["a"].tolist())
    expected = stats.t.interval(0.95, 11, runs["a"].mean(), stats.sem(runs["a"]))
    assert (mean.low, mean.high) == pytest.approx(expected)
    found = intervals.differences({name: dict(enumerate(runs[name].tolist())) for name in runs})
    gaps = runs["c"] - runs["a"]
    expected = stats.t.interval(1 - 0.05 / 3, 11, gaps.mean(), stats.sem(gaps))
    assert (found["c", "a"].low, found["c", "a"].high) == pytest.approx(expected)
    assert found["a", "b"].within_noise and not found["a", "c"].within_noise


def test_among_equal_policies_a_difference_is_claimed_in_at_most_one_study_in_twenty():
    studies = np.random.default_rng(1).normal(size=(400, 4, 6)).tolist()
    found = [
        intervals.differences({str(k): dict(enumerate(r)) for k, r in enumerate(study)})
        for study in studies
    ]
    claims = sum(not all(gap.within_noise for gap in each.values()) for each in found)
    assert 0 < claims <= stats.binom.ppf(0.99, 400, 0.05)


def test_the_text_tells_noise_from_a_difference():
    twin = type("Twin", (Policy,), {"gains": lambda own, relay: eap3.design.gains(relay)})
    eap3 = plan(SCENARIO, "eap3")
    idle = policy_that("Idle", lambda law, view: 0j)
    lines = str(compare(SCENARIO, ["eap3", twin, idle], steps=30, seeds=4, random_starts=1)).split(
        "\n"
    )
    assert any(line.startswith("  Idle") and line.endswith("worse") for line in lines)
    assert any(line.startswith("  ") and line.endswith("the same") for line in lines)
    noisy = str(compare(SCENARIO, ["filter", "optimal"], steps=10, seeds=2, loss=0.05))
    assert "within the noise" in noisy


def test_random_starts_fill_their_disc_evenly_and_repeat_with_the_seed():
    offsets = np.array([with_random_starts(SCENARIO, 2, k).starts["r1"] for k in range(300)]) - (
        1 + 3j
    )
    assert stats.kstest(np.abs(offsets) ** 2 / 4, "uniform").pvalue > 0.01
    assert stats.kstest(np.angle(offsets) / math.tau + 0.5, "uniform").pvalue > 0.01
    assert with_random_starts(SCENARIO, 2, 5).starts["r1"] == 1 + 3j + offsets[5]


@pytest.mark.parametrize("metres", [1.5, 1e6])
def test_random_starts_on_a_map_keep_clear_of_walls_and_of_each_other(metres):
    office = load_scenario("office")
    rows, columns = np.nonzero(office.map.solid)
    walls = office.map.to_world(columns + 0.5 + 1j * (rows + 0.5))
    for seed in range(5):
        relays = with_random_starts(office, metres, seed).relays
        assert all(np.abs(walls - r.position).min() > r.robot.radius for r in relays)
        gaps = [abs(a.position - b.position) for a, b in combinations(relays, 2)]
        assert min(gaps) >= office.safety.min_separation
        assert relays != office.relays


def test_the_command_writes_a_row_a_run_a_figure_and_no_formula(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(DATA, tmp_path).rename("=1+1.yaml")
    options = ("--policies", "eap3,stream", "--seeds", 3, "--steps", 10, "--random-starts", 1)
    status, out, _ = cli("compare", "=1+1.yaml", *options, "--csv=r.csv", "--plot=r.png", "--json")
    rows, summary = (
        list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines())),
        json.loads(out),
    )
    assert status == 0 and len(rows) == 6 and {row["scenario"] for row in rows} == {"'=1+1.yaml"}
    costs = [float(row["total_cost"]) for row in rows if row["policy"] == "stream"]
    assert summary["policies"]["stream"]["total_cost"] == pytest.approx(np.mean(costs))
    assert len(set(costs)) == 3 and len(summary["differences"]) == 2
    assert Image.open("r.png").format == "PNG" and not (tmp_path / "out").exists()


def test_plots_draw_on_the_axes_that_they_are_given():
    result = compare(SCENARIO, ["eap3", "filter"], steps=5, seeds=2, random_starts=1, workers=1)
    means, gaps, costs = Figure().subplots(3)
    assert result.plot(means, "move_cost") is means
    assert list(means.lines[0].get_xdata()) == [row["move_cost"] for row in result.rows[::2]]
    assert result.plot_differences(gaps) is gaps and len(gaps.containers) == 1
    assert [line.get_label() for line in result.plot_stage_costs(costs).lines] == ["eap3", "filter"]
    with pytest.raises(InputError, match="did you mean 'total_cost'"):
        result.means("totalcost")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--seeds", 0], "from 1 to"),
        (["--seeds", 2.5], "--seeds"),
        (["--workers", -1], "--workers"),
        (["--policies", "eap3,fliter"], "did you mean 'filter'"),
        (["--policies", "eap3,eap3"], "named twice"),
        (["--policies", ","], "name one or more"),
        (["--kill", "relay9@3"], "no relay is named"),
        (["--extra-loss", "relay1,relay2:3"], "radio"),
        (["--csv", "file/runs.csv"], "cannot write"),
        (["--out", "file/figures"], "cannot write"),
        (["--plot", "runs.csv"], "not a picture format"),
    ],
)
def test_bad_input_is_refused_before_any_run(options, words, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(running.Study, "run", lambda *_: pytest.fail("a run was started"))
    (tmp_path / "file").touch()
    status, out, err = cli("compare", "paper", *options)
    assert (status, out) == (2, "") and words in err


def test_ctrl_c_keeps_the_finished_rows_and_ends_the_workers(cli, tmp_path, monkeypatch, request):
    # A shell's background jobs start with SIGINT ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    parent, real = os.getpid(), running.simulate

    def interrupting(made, steps, seed, **more):
        if seed == 4:
            os.kill(parent, signal.SIGINT)
        if seed >= 4:
            signal.pause()
        return real(made, steps, seed=seed, **more)

    monkeypatch.setattr(running, "simulate", interrupting)
    options = ("--policies=eap3", "--seeds=50", "--steps=5", "--workers=2", "--loss=0.1")
    status, out, _ = cli("compare", "paper", *options, "--csv", tmp_path / "runs.csv")
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert status == 130 and len(rows) in (3, 4) and f"Only {len(rows)} of 50 runs" in out
    assert not multiprocessing.active_children()


def test_a_policy_that_fails_is_named_and_not_ranked():
    broken = policy_that("Broken", lambda law, view: complex("nan"))
    with pytest.warns(UserWarning, match="r1: policy Broken returned nan"):
        result = compare(SCENARIO, ["eap3", "filter", broken], steps=3, seeds=2)
    assert "Broken failed, and is not ranked" in str(result)
    assert set(result.differences()) == {("eap3", "filter"), ("filter", "eap3")}


def test_a_policy_that_ends_its_process_is_named():
    fatal = policy_that("Fatal", lambda law, view: os._exit(1))
    with pytest.raises(RunError, match="Fatal with seed 0 crashed"):
        compare(SCENARIO, ["eap3", fatal], steps=3, workers=2)
