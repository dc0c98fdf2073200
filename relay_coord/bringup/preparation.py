"""All that `relay-coord run` and the launch file do before they start anything."""

import os
import secrets
from pathlib import Path
from typing import NamedTuple

from relay_coord.bringup.discovery import (
    MIDDLEWARE,
    RANGE,
    discovery_environment,
    reason_to_use_network,
)
from relay_coord.bringup.gazebo_rendering import require_rendering
from relay_coord.bringup.nodes import Choices, NodeSpec, fleet_nodes, has_display, leads_in
from relay_coord.bringup.preflight import preflight
from relay_coord.bringup.processes import command_line
from relay_coord.dependencies import is_fortress, require_pose_source
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.simulators import as_simulated, simulator_notes
from relay_coord.sim.gazebo.world import gazebo_notes, has_lidar, write_gazebo_files

GAZEBO_ADDRESS = ("GZ_IP", "IGN_IP")
GAZEBO_PARTITION = ("GZ_PARTITION", "IGN_PARTITION")


class Prepared(NamedTuple):
    nodes: list[NodeSpec]
    environment: dict[str, str]
    """What to add to that of each node."""
    notes: list[str]


def prepare(scenario: Scenario, choices: Choices, folder: Path) -> Prepared:
    """Check the choices and the installation, and write a simulator's files into `folder`."""
    sim, only = choices["sim"], choices["only"]
    nodes = fleet_nodes(scenario, choices, folder)
    fleet = Prepared(nodes, {}, [*preflight(scenario, choices), *simulator_notes(scenario, sim)])
    external = [node for node in nodes if not node.is_ours]
    for node in external:
        command_line(node)
    robots = (*scenario.relays, *leads_in(sim, scenario).values())
    relays = [relay for relay in robots if only is None or relay.name in only]
    for source in sorted({as_simulated(relay, sim).robot.pose_source for relay in relays}):
        require_pose_source(source)

    is_confined = _set_discovery(fleet, choices)
    if external and not os.access(os.environ.get("HOME", ""), os.W_OK):
        fleet.environment["HOME"] = str(folder)  # they keep their logs there
    if external and sim == "gazebo":
        write_gazebo_files(scenario, folder, choices["namespace"], is_fortress())
        fleet.notes.extend(gazebo_notes(scenario))
        _set_gazebo_transport(fleet, is_confined)
        if has_lidar(scenario):
            require_rendering(folder, fleet.environment)
    if external and not has_display():
        fleet.notes.append(f"there is no display, so {sim} runs without its window")
        if sim == "turtlesim" and "QT_QPA_PLATFORM" not in os.environ:
            fleet.environment["QT_QPA_PLATFORM"] = "offscreen"
    return fleet


def _set_discovery(fleet: Prepared, choices: Choices) -> bool:
    """Return whether the fleet is kept to this host."""
    is_simulated, is_partial = choices["sim"] != "none", choices["only"] is not None
    reason = reason_to_use_network(choices["network"], is_partial, os.environ)
    is_confined = is_simulated and not reason
    if "zenoh" in os.environ.get(MIDDLEWARE, "") and is_confined:
        reason = "Zenoh's router decides who hears it"
    fleet.environment.update(discovery_environment(is_confined, len(fleet.nodes), os.environ))
    if is_simulated and reason:
        fleet.notes.append(f"real robots of the same names can hear this simulation: {reason}")
    elif is_simulated and is_partial and not os.environ.get(RANGE):
        fleet.notes.append("a simulated fleet stays on this host; for real robots add --sim none")
    return is_confined


def _set_gazebo_transport(fleet: Prepared, is_confined: bool) -> None:
    """Gazebo's own topics ignore ROS_DOMAIN_ID, so each run needs a partition."""
    if is_confined and not any(map(os.environ.get, GAZEBO_ADDRESS)):
        fleet.environment.update(dict.fromkeys(GAZEBO_ADDRESS, "127.0.0.1"))
    partition = f"relay_coord_{secrets.token_hex(4)}"
    fleet.environment.update(dict.fromkeys(GAZEBO_PARTITION, partition))
    variable = GAZEBO_PARTITION[1 if is_fortress() else 0]
    fleet.notes.append(f"Gazebo's own tools find this run with {variable}={partition}")
