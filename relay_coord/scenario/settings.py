"""What can be chosen beside the scenario file.

Each setting is defined once, and serves as an option, a launch argument, a ROS parameter and
a keyword of the Python API.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from relay_coord.errors import InputError, quoted
from relay_coord.protocol.gains import MAX_ROUNDS
from relay_coord.scenario import parsers
from relay_coord.scenario.schema import POLICIES


@dataclass(frozen=True)
class Setting:
    name: str
    parse: Callable[[str], Any]
    default: Any
    description: str

    @property
    def is_flag(self) -> bool:
        return self.parse is parsers.boolean

    def read(self, value: object) -> Any:
        """Check a value, given as text or as it is. None or empty text is the default."""
        if value is None or value == "":
            return self.default
        try:
            return self.parse(str(value))
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None


def _one_of(*choices: str) -> Callable[[str], str]:
    return partial(parsers.choice, choices=choices)


def _names(text: str) -> tuple[str, ...]:
    names = tuple(parsers.name(part) for part in text.replace(",", " ").split())
    if not names:
        raise InputError("names nothing; write names with commas between them")
    return names


def _namespace(text: str) -> str:
    """Return `/site/east` for `site/east/`, and the empty text for `/`."""
    parts = text.strip().removeprefix("/").removesuffix("/").split("/")
    if parts == [""]:
        return ""
    if len(text) > 128 or not all(re.fullmatch(r"[A-Za-z_]\w*", part, re.ASCII) for part in parts):
        raise InputError(
            f"{quoted(text)} is no ROS namespace; write up to 128 letters, digits, _ and /, "
            "with no digit first in a name, as in /site/east"
        )
    return "/" + "/".join(parts)


SCENARIO = Setting("scenario", str, "paper", "a scenario file, or the name of a shipped one")
POLICY = Setting(
    "policy", _one_of(*POLICIES), None, f"{', '.join(POLICIES)} (default: the scenario's)"
)
SOLVER = Setting(
    "solver",
    _one_of("jacobi", "subgradient"),
    "jacobi",
    "how eap1 and eap2 solve each step: jacobi (the default) or the paper's subgradient",
)
ROUNDS = Setting(
    "rounds",
    partial(parsers.integer, low=0, high=MAX_ROUNDS),
    None,
    "rounds of estimates a step, or the degree of stream (default: the planner chooses)",
)
SEED = Setting(
    "seed", partial(parsers.integer, low=0, high=2**32), 0, "seeds all that is random (default: 0)"
)
STEPS = Setting("steps", partial(parsers.integer, low=1, high=1e9), None, "how many steps to run")
STEP = Setting("step", partial(parsers.integer, low=0, high=1e9), 0, "a step, counted from 0")
HOME = replace(STEP, name="home", default=None, description="call the fleet home at this step")
LOSS = Setting(
    "loss", partial(parsers.number, low=0, high=1), 0.0, "the chance that a message is lost, 0 to 1"
)
REPEAT = Setting(
    "repeat", partial(parsers.number, low=0, high=1), 0.0, "the chance that a message arrives twice"
)
DELAY = Setting(
    "delay",
    partial(parsers.number, low=0, high=3600),
    0.0,
    "each message takes a random time, up to this many seconds, so they also overtake",
)
SIM = Setting(
    "sim",
    _one_of("builtin", "turtlesim", "gazebo", "none"),
    "builtin",
    "where the robots are: builtin (the default), turtlesim, gazebo, or none for real ones",
)
NODE_SIM = replace(
    SIM, default="none", description="the simulator that runs the robot, if any (default: none)"
)
LOCKSTEP = Setting(
    "lockstep",
    parsers.boolean,
    False,
    "advance the built-in simulator's clock as soon as every relay has commanded",
)
EXPLORE = Setting(
    "explore",
    parsers.boolean,
    False,
    "hide the scenario's map from the fleet, and reveal it as far as lidars see",
)
ONLY = Setting(
    "only",
    _names,
    None,
    "start only these, with commas: relays, lead robots, planner, sim, monitor",
)
WATCHDOG = Setting(
    "watchdog",
    parsers.boolean,
    None,
    "start a watchdog beside each relay (default: with `only`, Gazebo or real robots)",
)
NAMESPACE = Setting(
    "namespace", _namespace, "", "the fleet's ROS namespace, such as /site/east (default: /)"
)
NETWORK = Setting(
    "network",
    parsers.boolean,
    False,
    "let a simulated fleet use the network, where real robots of the same names can hear it",
)
USE_SIM_TIME = Setting(
    "use_sim_time", parsers.boolean, False, "take the time from /clock (always so with Gazebo)"
)
RESPAWN = Setting(
    "respawn", parsers.boolean, False, "start a node again if it dies, unless it is the monitor"
)
INTERFACE = Setting(
    "interface", str, None, "publish the signal that this Wi-Fi interface measures, e.g. mesh0"
)
WAIT_FOR_MONITOR = Setting(
    "wait_for_monitor",
    parsers.boolean,
    False,
    "hold the first plan until the monitor hears every relay, so that its tally misses no step",
)
RECORD = Setting("record", str, None, "write a rosbag2 of the run to this new folder")
PLOT = Setting("plot", str, None, "draw the paths and the energy to this picture file")
RESULT = Setting("result", str, None, "at the end, write the tally to this JSON file")
PROGRESS = Setting("progress", parsers.boolean, False, "show a progress bar on standard error")
RVIZ = Setting("rviz", parsers.boolean, None, "start RViz (default: true, unless `only` is given)")
