"""Keeping a simulated fleet off the network, where real robots may answer to the same names."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
PEERS = "ROS_STATIC_PEERS"
MIDDLEWARE = "RMW_IMPLEMENTATION"
FAST_DDS = "rmw_fastrtps_cpp"
PROFILE_VARIABLES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")
MANY_PROCESSES = Path(__file__).with_name("many_processes.xml")
LOOPBACK_ONLY = Path(__file__).with_name("loopback_only.xml")
MAX_DEFAULT_PROCESSES = 12
"""On its own, LOCALHOST finds 32 processes, and is slow to find half as many."""


def stays_on_loopback(is_simulated: bool, present: Mapping[str, str]) -> bool:
    return present[RANGE] == "LOCALHOST" if present.get(RANGE) else is_simulated


def discovery_environment(
    is_simulated: bool, processes: int, present: Mapping[str, str]
) -> dict[str, str]:
    """Return what to add to the nodes' environment. They look as far as the user has said."""
    if not stays_on_loopback(is_simulated, present):
        return {}
    added = {RANGE: "LOCALHOST", **_loopback_on_humble(present)}
    if processes <= MAX_DEFAULT_PROCESSES or _is_arranged(present):
        return added
    if present.get(PEERS) or not _runs_on_fast_dds(present):
        return added | _profile(MANY_PROCESSES, present)
    # Another middleware would ignore the profile and multicast, so this one is named.
    profile_alone = {RANGE: "SYSTEM_DEFAULT", MIDDLEWARE: FAST_DDS}
    return added | profile_alone | _profile(LOOPBACK_ONLY, present)


def command_environment(present: Mapping[str, str]) -> dict[str, str]:
    """Return what a command needs to find a fleet on loopback too, at once and of any size."""
    if _is_arranged(present):
        return {}
    added = _profile(MANY_PROCESSES, present)
    if present.get(RANGE) == "LOCALHOST":
        return added | _loopback_on_humble(present)
    return added | {PEERS: ";".join(filter(None, [present.get(PEERS), "127.0.0.1"]))}


def _loopback_on_humble(present: Mapping[str, str]) -> dict[str, str]:
    """Humble does not know the range."""
    return {"ROS_LOCALHOST_ONLY": "1"} if present.get("ROS_DISTRO") == "humble" else {}


def _profile(path: Path, present: Mapping[str, str]) -> dict[str, str]:
    """Fast DDS 3 renamed the variable with its library, and each node warns of the old name."""
    names = PROFILE_VARIABLES[:1] if _has_library("fastdds", present) else PROFILE_VARIABLES
    return dict.fromkeys(names, str(path))


def _runs_on_fast_dds(present: Mapping[str, str]) -> bool:
    return (present.get(MIDDLEWARE) or FAST_DDS) == FAST_DDS and _has_library(FAST_DDS, present)


def _has_library(name: str, present: Mapping[str, str]) -> bool:
    prefixes = [*present.get("AMENT_PREFIX_PATH", "").split(os.pathsep), sys.prefix]
    return any(Path(prefix, "lib", f"lib{name}.so").exists() for prefix in prefixes)


def _is_arranged(present: Mapping[str, str]) -> bool:
    return any(present.get(name) for name in (*PROFILE_VARIABLES, "ROS_DISCOVERY_SERVER"))
