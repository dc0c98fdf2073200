"""`relay-coord testbed`, with real packets in namespaces of its own."""

import json
import os
import shutil
import signal
from contextlib import suppress

import psutil
import pytest
from support.programs import RELAY_COORD, Program
from support.scenarios import chain, saved
from support.tools import require
from support.waiting import until

RADIO = {"exponent": 3, "rates": [[-82, 1], [-64, 24]]}


@pytest.fixture
def start_bed(tmp_path):
    started = []

    def start(data, *options, env=None):
        command = [*RELAY_COORD, "testbed", saved(data, tmp_path), *options]
        started.append(bed := Program(["env", *(env or ()), *command], tmp_path / "bed", limit=60))
        until(lambda: bed.stdout or bed.status is not None)
        is_lacking = "are missing" in bed.stderr or "cannot make namespaces" in bed.stderr
        require(env or not is_lacking, f"what the test bed needs: {bed.stderr}")
        return bed

    yield start
    for bed in started:
        bed.end()


def test_branches_share_a_trunk_and_programs_reach_each_other_by_name(start_bed):
    data = chain([(10, 1)], 30, radio=RADIO, links=[["a", "r1"], ["r1", "b"], ["r1", "c"]])
    data["bases"][1:] = [{"name": "b", "position": [28, 12]}, {"name": "c", "position": [28, -12]}]
    bed = start_bed(data, "--seconds", 2, "--json", "--on", "b", "ping -c 1 a && exit 7")
    assert bed.wait() == 7
    facts = json.loads(bed.stdout)
    assert facts["throughput"] == pytest.approx(6)
    assert [link["shaped_to"] for link in facts["links"]] == pytest.approx([12, 6, 6])
    assert facts["measured"] == pytest.approx({"b": 6, "c": 6}, rel=0.2)
    assert "from a (10.78.0.1): icmp_seq=1 ttl=63" in bed.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "killed"])
def test_an_interrupted_bed_leaves_no_process_and_no_interface(number, start_bed):
    interfaces = set(os.listdir("/sys/class/net"))
    programs = ["--on", "a", "setsid sleep 50 & sleep 50", "--on", "b", "sleep 50"]
    bed = start_bed(chain([(10, 1)], 30, radio=RADIO), "--seconds", 0, *programs)
    command = bed.processes()[0]
    until(lambda: [*map(name_of, command.children(recursive=True))].count("sleep") == 3)
    started = command.children(recursive=True)
    bed.send(number)
    assert bed.wait(30) != 0
    until(lambda: not any(map(name_of, started)), describe=lambda: list(map(name_of, started)))
    assert set(os.listdir("/sys/class/net")) == interfaces


def test_missing_programs_and_rights_are_named(start_bed, tmp_path):
    data, path = chain([(10, 1)], 30, radio=RADIO), f"PATH={tmp_path}"
    bed = start_bed(data, env=[path])
    assert bed.wait() == 2 and "iperf3" in bed.stderr.partition("sudo apt install")[2]
    require(shutil.which("tc", path="/usr/sbin:/sbin"), "iproute2")
    refusing = tmp_path / "unshare"
    refusing.write_text("#!/bin/sh\necho Operation not permitted >&2; exit 1\n")
    refusing.chmod(0o755)
    bed = start_bed(data, "--seconds", 0, env=[f"{path}:{os.environ['PATH']}"])
    assert bed.wait() == 2 and "cannot make namespaces (Operation not permitted)" in bed.stderr


def name_of(process):
    """Return nothing for a process that has ended."""
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE and process.name()
