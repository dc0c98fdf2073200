"""`simulate --record` writes what `report` and `calibrate` read."""

import json

import numpy as np
import pytest
from PIL import Image
from support.scenarios import chain, saved

from relay_coord import load_scenario, plan, simulate

pytest.importorskip("rosbags")

BASES = [
    {"name": "a", "position": [0, 0]},
    {"name": "b", "position": [8, 0], "path": [[60, 0]], "speed": 3},
]
RADIO = {"exponent": 2.7, "fading": 1.0}
ESCORTED = chain([(2, 1), (4, 1), (6, 1)], bases=BASES, radio=RADIO)


@pytest.mark.parametrize(
    ("data", "faults"),
    [
        (chain([(1, 3), (2, 4)]), ()),
        (ESCORTED, ("--loss", 0.2, "--kill", "r2@20", "--policy", "stream")),
    ],
)
def test_report_finds_the_tally_of_the_run_which_recording_leaves_as_it_is(
    data, faults, cli, tmp_path
):
    words = ("simulate", saved(data, tmp_path), "--steps", 120, "--json", *faults)
    simulated = json.loads(cli(*words, "--record", tmp_path / "bag")[1])
    assert simulated == json.loads(cli(*words)[1])
    reported = json.loads(cli("report", tmp_path / "bag", "--json")[1])
    for key in ("policy", "steps", "dead"):
        assert reported[key] == simulated[key]
    assert reported["total_cost"] == pytest.approx(simulated["total_cost"], rel=1e-6)
    for name in simulated["final_positions"].keys() - simulated["dead"]:
        assert np.allclose(reported["final_positions"][name], simulated["final_positions"][name])


def test_calibrate_finds_the_simulated_radio(cli, tmp_path):
    simulate(plan(load_scenario(ESCORTED)), 200, record=tmp_path / "bag")
    fit = json.loads(cli("calibrate", tmp_path / "bag", "--json", "--out", tmp_path)[1])
    assert fit["radio"]["exponent"] == pytest.approx(RADIO["exponent"], abs=0.05)


def test_report_films_a_simulated_run(cli, tmp_path):
    simulate(plan(load_scenario(ESCORTED)), 4, record=tmp_path / "bag")
    assert cli("report", tmp_path / "bag", "--film", tmp_path / "run.gif")[0] == 0
    assert Image.open(tmp_path / "run.gif").n_frames >= 5


def test_a_folder_that_exists_is_refused(cli, tmp_path):
    status, out, err = cli("simulate", "paper", "--record", tmp_path)
    assert (status, out) == (2, "") and "never overwritten" in err
