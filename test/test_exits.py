"""What a node's exit means for the run, and how other packages' programs are ended."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
from support.waiting import until

from relay_coord import load_scenario
from relay_coord.bringup import process_group
from relay_coord.bringup.exits import Exits
from relay_coord.bringup.nodes import SETTINGS, fleet_nodes

DEFAULTS = {setting.name: setting.default for setting in SETTINGS}
RELAYS = {f"/relay{number}/relay": 1 for number in (1, 2, 3, 4)}


def after(statuses, was_asked=False, **choices):
    """Return the Exits of `room` after these exits, and the labels to start again."""
    nodes = {node.label: node for node in fleet_nodes(load_scenario("room"), DEFAULTS | choices)}
    exits = Exits(list(nodes.values()), has_steps="steps" in choices)
    return exits, [n for n, status in statuses.items() if exits.record(nodes[n], status, was_asked)]


@pytest.mark.parametrize(
    ("choices", "statuses", "is_over", "failure"),
    [
        ({}, {"/relay1/relay": -9, "/relay_coord/planner": 1, "/relay_coord/monitor": 1}, 0, ""),
        ({"steps": 9}, {"/relay_coord/monitor": 0, "/relay_coord/sim": 0}, 1, ""),
        ({"steps": 9}, {"/relay_coord/monitor": -9}, 1, "did not finish"),
        ({"steps": 9}, RELAYS, 1, "did not finish"),
        ({"only": ["planner"]}, {"/relay_coord/planner": 1}, 1, "did not finish"),
        ({"respawn": True}, {"/relay1/relay": 2}, 1, "refused its input"),
        ({"respawn": True}, {"/relay_coord/sim": 1}, 1, "the simulator is gone"),
        ({"sim": "turtlesim"}, {"/turtlesim": 0}, 1, "the simulator is gone"),
        ({"sim": "gazebo"}, {"/relay_coord/gazebo": 0}, 1, "the simulator is gone"),
        ({"sim": "gazebo"}, {"/relay_coord/bridge": 2}, 1, "the simulator is gone"),
    ],
)
def test_which_exits_end_or_fail_the_run(choices, statuses, is_over, failure):
    exits, respawned = after(statuses, **choices)
    assert (exits.is_over, bool(exits.failure), respawned) == (is_over, bool(failure), [])
    assert failure in exits.failure


def test_respawn_leaves_out_the_monitor_and_nodes_that_were_asked_to_end():
    statuses = {"/relay1/relay": -9, "/relay_coord/planner": 0, "/relay_coord/monitor": -9}
    assert after(statuses, respawn=True)[1] == ["/relay1/relay", "/relay_coord/planner"]
    exits, respawned = after(statuses | {"/relay_coord/sim": 0}, was_asked=True, respawn=True)
    assert (respawned, exits.failure) == ([], "")


WINDOW = "import os, time; print(os.getpid(), flush=True); time.sleep(60)"
HUNG_WINDOW = f"import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); {WINDOW}"
HARMONICS_WINDOW = f"import os; os.setpgrp(); {WINDOW}"


@pytest.mark.parametrize(
    ("victim", "number", "window"),
    [
        ("wrapper", signal.SIGTERM, HUNG_WINDOW),
        ("wrapper", signal.SIGTERM, HARMONICS_WINDOW),
        ("launcher", signal.SIGKILL, WINDOW),
        ("program", signal.SIGKILL, WINDOW),
    ],
    ids=["signalled and hung", "in a group of its own", "launcher killed", "program killed"],
)
def test_a_window_that_is_forwarded_no_signal_ends_with_its_program(victim, number, window):
    def calling(*command):
        return [
            sys.executable,
            "-S",
            "-c",
            f"import os; os.spawnv(os.P_WAIT, {command[0]!r}, {command!r})",
        ]

    command = calling(*process_group.PREFIX, *calling(sys.executable, "-S", "-c", window))
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as launcher:
        child = psutil.Process(int(launcher.stdout.readline()))
        chain = dict(zip(("program", "wrapper", "launcher"), child.parents(), strict=False))

        def has_ended():
            with suppress(psutil.NoSuchProcess):
                return child.status() == psutil.STATUS_ZOMBIE
            return True

        assert not has_ended() and len(chain) == 3
        os.kill(chain[victim].pid, number)
        until(has_ended, timeout=30)
