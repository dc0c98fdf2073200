"""A simulated fleet in the environment that setup.bash leaves, with its packets counted."""

import pytest
from support.hosts import bridged
from support.programs import RELAY_COORD
from support.scenarios import chain, saved

SOURCED = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_LOCALHOST_ONLY": "0"}
"""The hosts' bridge leads nowhere, so multicast does no harm."""


@pytest.fixture
def hosts():
    with bridged(["laptop", "other"]) as hosts:
        for host in hosts.values():
            host.filter("sent", "output", "oifname wlan0 meta l4proto udp counter")
        yield hosts


@pytest.fixture
def start_on(hosts, start_program):
    return lambda name, *words: start_program(*hosts[name].enter, *RELAY_COORD, *words, env=SOURCED)


def test_a_simulation_sends_no_packet_and_commands_on_its_host_find_it(hosts, start_on, tmp_path):
    path = saved(chain([(1, 3)]), tmp_path)
    assert start_on("laptop", "run", path, "--steps", 5).wait() == 0
    assert hosts["laptop"].counted("sent") == 0

    start_on("laptop", "run", path)
    view = start_on("laptop", "view", "--out", tmp_path / "fleet.png", "--timeout", 60)
    stop = start_on("laptop", "stop", path, "--timeout", 60)
    assert (view.wait(), stop.wait()) == (0, 0)


def test_a_simulation_is_spread_over_hosts_with_only(hosts, start_on, tmp_path):
    path = saved(chain([(1, 3)]), tmp_path)
    start_on("other", "run", path, "--only", "sim")
    run = start_on("laptop", "run", path, "--only", "planner,r1", "--no-watchdog", "--steps", 5)
    assert run.wait() == 0
    assert "can hear this simulation" in run.stderr
    assert hosts["laptop"].counted("sent") > 0
