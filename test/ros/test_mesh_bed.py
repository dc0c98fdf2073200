"""The short form of `make mesh`: real packets between the bases, through our nodes' robots."""

import json
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from support.tools import require
from support.waiting import until

ROOT = Path(__file__).parents[2]


@pytest.fixture
def start_bed(start_program, tmp_path):
    def start(*options):
        bed = [sys.executable, "-m", "benchmarks.mesh", "--out", tmp_path, "--hold", 2, *options]
        program = start_program("env", "-C", ROOT, *bed)
        until(lambda: "Babel" in program.stdout or program.status is not None)
        require(program.status != 2, f"what the test bed needs: {program.stderr}")
        return program

    return start


def delivered(trials, start, end):
    return [amount for began, ended, amount in trials if start <= began and ended <= end]


@pytest.mark.alone
def test_traffic_flows_once_the_relays_have_spread_and_again_after_one_dies(start_bed, tmp_path):
    bed = start_bed("--timeout", 60)
    assert bed.wait(220) == 0
    result = json.loads((tmp_path / "result.json").read_text())
    at = result["events"]
    for trials in (result["pings"], result["transfers"]):
        assert set(delivered(trials, 0, at["spread_link"] - 1)) == {0}
        assert any(delivered(trials, at["spread_link"] - 2, at["killed"]))
        assert not any(delivered(trials, at["killed"] + 0.2, at["healed_link"] - 1))
        assert any(delivered(trials, at["healed_link"] - 2, float("inf")))
    assert len(delivered(result["pings"], at["killed"] + 0.2, at["healed_link"] - 1)) > 3
    ends = {name: complex(*result["positions"][name]) for name in ("relay1", "relay3")}
    assert ends == pytest.approx({"relay1": 8, "relay3": 16}, abs=0.5)
    assert "After relay2 died: a link in" in bed.stdout
    assert (tmp_path / "delivery.png").stat().st_size > 10_000


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "killed"])
def test_an_interrupted_bed_leaves_no_process_and_no_interface(number, start_bed):
    interfaces = set(os.listdir("/sys/class/net"))
    bed = start_bed()
    started = bed.processes()[0].children(recursive=True)
    assert sum(name_of(process) == "babeld" for process in started) == 5
    bed.send(number)
    assert bed.wait(30) != 0
    until(lambda: not any(map(name_of, started)), describe=lambda: list(map(name_of, started)))
    assert set(os.listdir("/sys/class/net")) == interfaces


def name_of(process):
    """Return nothing for a process that has ended."""
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE and process.name()
