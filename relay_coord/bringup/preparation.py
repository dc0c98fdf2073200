"""All that `relay-coord run` and the launch file do before they start anything."""

import os
from pathlib import Path
from typing import NamedTuple

from relay_coord.bringup.discovery import discovery_environment, stays_on_loopback
from relay_coord.bringup.nodes import Choices, NodeSpec, fleet_nodes, has_display
from relay_coord.bringup.preflight import preflight
from relay_coord.bringup.processes import command_line
from relay_coord.dependencies import require_pose_source
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.simulators import as_simulated
from relay_coord.sim.gazebo.world import gazebo_notes, write_gazebo_files


class Prepared(NamedTuple):
    nodes: list[NodeSpec]
    environment: dict[str, str]
    """What to add to that of each node."""
    notes: list[str]


def prepare(scenario: Scenario, choices: Choices, folder: Path) -> Prepared:
    """Check the choices and the installation, and write a simulator's files into `folder`."""
    sim, only = choices["sim"], choices["only"]
    nodes = fleet_nodes(scenario, choices, folder)
    notes = [*preflight(scenario, choices)]
    outsiders = [node for node in nodes if not node.is_ours]
    for node in outsiders:
        command_line(node)
    relays = [relay for relay in scenario.relays if only is None or relay.name in only]
    for source in sorted({as_simulated(relay, sim).robot.pose_source for relay in relays}):
        require_pose_source(source)

    if outsiders and sim == "gazebo":
        write_gazebo_files(scenario, folder, choices["namespace"])
        notes += gazebo_notes(scenario)
    if outsiders and not has_display():
        notes.append(f"there is no display, so {sim} runs without its window")
    return Prepared(nodes, _environment(sim, len(nodes)), notes)


def _environment(sim: str, processes: int) -> dict[str, str]:
    added = discovery_environment(sim != "none", processes, os.environ)
    if sim == "gazebo" and stays_on_loopback(True, os.environ):
        own_transport = ("GZ_IP", "IGN_IP")
        if not any(name in os.environ for name in own_transport):
            added |= dict.fromkeys(own_transport, "127.0.0.1")
    if sim == "turtlesim" and not has_display() and "QT_QPA_PLATFORM" not in os.environ:
        added["QT_QPA_PLATFORM"] = "offscreen"
    return added
