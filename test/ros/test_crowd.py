"""More processes on one host than ROS finds by itself."""

import json
import os

import pytest
from support.hosts import bridged
from support.programs import RELAY_COORD
from support.scenarios import chain, saved

RELAYS = 32
RANGES = ("ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_LOCALHOST_ONLY")
UNSET = ["env", *(f"--unset={name}" for name in RANGES)]
"""As in a new user's shell. The host's bridge leads nowhere, so multicast does no harm."""
ON_LOOPBACK = [f"{name}={os.environ[name]}" for name in RANGES if name in os.environ]


@pytest.fixture
def host():
    with bridged(["laptop"]) as hosts:
        yield hosts["laptop"]


@pytest.mark.alone
def test_a_crowd_of_processes_runs_on_loopback_alone_and_can_be_stopped(
    host, start_program, tmp_path
):
    starts = [(k, 1) for k in range(1, RELAYS + 1)]
    path = saved(chain(starts, span=RELAYS + 1, policy="eap3", step_period=1.0), tmp_path)
    host.filter("leaks", "output", "oifname wlan0 meta l4proto udp counter")

    def start(*words, settings=()):
        return start_program(*host.enter, *UNSET, *settings, *RELAY_COORD, *words)

    start("run", path)
    # `resume` waits for every relay. `doctor` then shows that each hears all that it needs.
    for command in ("resume", "doctor"):
        program = start(command, path, "--timeout", 100, settings=ON_LOOPBACK)
        assert program.wait() == 0
    assert program.stdout.count("ok, following eap3") == RELAYS
    assert host.counted("leaks") == 0

    stop = start("stop", "--json", "--timeout", 60)
    assert stop.wait() == 0
    assert len(json.loads(stop.stdout)["confirmed"]) == RELAYS + 1
    assert host.counted("leaks") > 0, "`stop` calls the network too, and the counter can tell"
