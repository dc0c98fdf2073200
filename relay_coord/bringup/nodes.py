"""The one list of nodes that both `relay-coord run` and the launch file start."""

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from relay_coord.errors import InputError, quoted, suggest
from relay_coord.scenario import settings as s
from relay_coord.scenario.leads import lead_robots
from relay_coord.scenario.loading import shipped_names
from relay_coord.scenario.model import Relay, Scenario
from relay_coord.sim.gazebo.world import BRIDGE_FILE, WORLD_FILE, has_lidar

PACKAGE = "relay_coord"
SETTINGS = (
    *(s.POLICY, s.SOLVER, s.ROUNDS, s.SEED),
    *(s.SIM, s.EXPLORE, s.LOCKSTEP, s.ONLY, s.WATCHDOG, s.RESPAWN),
    *(s.NAMESPACE, s.NETWORK, s.USE_SIM_TIME, s.INTERFACE),
    *(s.STEPS, s.RECORD, s.PLOT),
)
"""The options of `run`, and the arguments of the launch file."""

Choices = Mapping[str, Any]
"""The value of each of SETTINGS, by name."""


@dataclass(frozen=True)
class NodeSpec:
    executable: str
    name: str
    namespace: str = f"/{PACKAGE}"
    parameters: dict[str, Any] = field(default_factory=dict)
    package: str | None = PACKAGE
    """None is for Gazebo, which is a program on the PATH and no ROS node."""
    arguments: tuple[str, ...] = ()
    respawn: bool = False

    @property
    def is_ours(self) -> bool:
        return self.package == PACKAGE

    @property
    def is_simulator(self) -> bool:
        return self.executable == "simulator_node" or not self.is_ours

    @property
    def label(self) -> str:
        return f"{self.namespace.rstrip('/')}/{self.name}"


def fleet_nodes(scenario: Scenario, choices: Choices, folder: Path = Path()) -> list[NodeSpec]:
    """`folder` is where a simulator finds the files that are generated for it."""
    sim, only, fleet = choices["sim"], choices["only"], choices["namespace"]
    _check(scenario, choices)
    is_shipped = scenario.source in shipped_names() and not os.path.isfile(scenario.source)
    source = scenario.source if is_shipped else os.path.abspath(os.path.expanduser(scenario.source))

    def node(executable: str, name: str, namespace: str, *passed: str) -> NodeSpec:
        parameters = {key: choices[key] for key in passed if choices.get(key) is not None}
        parameters = {"scenario": source, **parameters}
        if choices.get("explore"):
            parameters["explore"] = True
        if sim == "gazebo" or choices["use_sim_time"]:
            parameters["use_sim_time"] = True
        # These two would start again from nothing, with the tally or the robots' places lost.
        respawn = choices["respawn"] and executable not in ("monitor", "simulator")
        return NodeSpec(
            f"{executable}_node", name, f"{fleet}/{namespace}", parameters, respawn=respawn
        )

    def wanted(name: str) -> bool:
        return only is None or name in only

    has_watchdogs = choices["watchdog"]
    if has_watchdogs is None:
        has_watchdogs = not choices["lockstep"] and (only is not None or sim in ("none", "gazebo"))

    has_monitor = wanted("monitor") or any(choices.get(key) for key in ("steps", "record", "plot"))
    if has_monitor and not choices["lockstep"]:
        choices = {**choices, "wait_for_monitor": True}

    nodes = []
    if wanted("planner"):
        passed: tuple[str, ...] = ("policy", "solver", "rounds", "seed", "lockstep")
        nodes.append(node("planner", "planner", PACKAGE, *passed, "wait_for_monitor"))
    if has_monitor:
        passed = ("steps", "lockstep", "record", "plot", "result", "progress")
        nodes.append(node("monitor", "monitor", PACKAGE, *passed))
    if wanted("sim") and sim == "builtin":
        nodes.append(node("simulator", "sim", PACKAGE, "lockstep"))
    if wanted("sim") and sim == "turtlesim":
        holonomic = {"holonomic": True}
        nodes.append(NodeSpec("turtlesim_node", "turtlesim", fleet or "/", holonomic, "turtlesim"))
        nodes.append(node("turtles", "turtles", PACKAGE))
    if wanted("sim") and sim == "gazebo":
        nodes += _gazebo_nodes(scenario, folder, f"{fleet}/{PACKAGE}")
    for name in filter(wanted, scenario.relay_named):
        nodes.append(node("relay", "relay", name, "sim", "lockstep"))
        if has_watchdogs:
            nodes.append(node("watchdog", "watchdog", name, "sim"))
        if choices["interface"]:
            nodes.append(node("signal", "signal", name, "interface"))
    for name in filter(wanted, leads_in(sim, scenario)):
        nodes.append(node("base", "base", name, "sim"))
    return nodes


def leads_in(sim: str, scenario: Scenario) -> dict[str, Relay]:
    """Return the lead robots that report a pose. In turtlesim and Gazebo, bases only stand."""
    return lead_robots(scenario) if sim in ("builtin", "none") else {}


def has_display() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def rendering_options() -> list[str]:
    """Return what Gazebo needs to render a lidar here."""
    return [] if has_display() else ["--headless-rendering"]


def _gazebo_nodes(scenario: Scenario, folder: Path, namespace: str) -> list[NodeSpec]:
    options = ["-r"] if has_display() else ["-r", "-s"]  # run at once; the server alone
    options += rendering_options() if has_lidar(scenario) else []
    bridged = {"config_file": str(folder / BRIDGE_FILE), "use_sim_time": True}
    return [
        NodeSpec("gazebo", "gazebo", namespace, {}, None, (*options, str(folder / WORLD_FILE))),
        NodeSpec("parameter_bridge", "bridge", namespace, bridged, "ros_gz_bridge"),
    ]


def _check(scenario: Scenario, choices: Choices) -> None:
    known = [
        *scenario.relay_named,
        *leads_in(choices["sim"], scenario),
        "planner",
        "sim",
        "monitor",
    ]
    for name in choices["only"] or ():
        if name not in known:
            raise InputError(f"only: no node is named {quoted(name)}; {suggest(name, known)}")
    if choices["sim"] == "none" and "sim" in (choices["only"] or ()):
        raise InputError("only: there is no sim to start when sim is none; choose a simulator")
    if choices["lockstep"] and choices["sim"] != "builtin":
        raise InputError(f"lockstep needs the built-in simulator, and sim is {choices['sim']}")
    if choices.get("explore") and choices["sim"] != "builtin":
        raise InputError(
            f"explore needs the built-in simulator, and sim is {choices['sim']}; "
            "with your own SLAM, write `map: live` in the scenario"
        )
    if choices["lockstep"] and choices["use_sim_time"]:
        raise InputError("lockstep keeps its own time; leave out use_sim_time")
    relays = [name for name in choices["only"] or known if name in scenario.relay_named]
    if choices["interface"] and (choices["sim"] != "none" or len(relays) != 1):
        raise InputError(
            "interface: a radio belongs to one real robot; set sim to none, and only to its relay"
        )
