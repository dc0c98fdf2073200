"""Keeping a simulated fleet off the network, where real robots may answer to the same names."""

from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

from relay_coord.dependencies import (
    FAST_DDS_PROFILE_VARIABLES,
    MESH_PROFILE_VARIABLE,
    fast_dds_profile,
    has_library,
)

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
PEERS = "ROS_STATIC_PEERS"
MIDDLEWARE = "RMW_IMPLEMENTATION"
SERVER = "ROS_DISCOVERY_SERVER"
FAST_DDS = "rmw_fastrtps_cpp"
MANY_PROCESSES = Path(__file__).with_name("many_processes.xml")
LOOPBACK_ONLY = Path(__file__).with_name("loopback_only.xml")
MAX_DEFAULT_PROCESSES = 12
"""On its own, LOCALHOST finds 32 processes, and is slow to find half as many."""


def reason_to_use_network(asked: bool, is_partial: bool, present: Mapping[str, str]) -> str:
    """Return why a simulated fleet may leave this host, or nothing.

    The range alone is no reason: from Iron on, setup.bash sets it to SUBNET for everybody.
    `is_partial` says that only some of the fleet's nodes are started here.
    """
    is_wide = present.get(RANGE) in ("SUBNET", "SYSTEM_DEFAULT")
    if asked and present.get(RANGE) not in ("LOCALHOST", "OFF"):
        return "`network` is set"
    if is_wide and _has_own_profile(present):
        return "you have a DDS profile or a discovery server of your own"
    if is_wide and is_partial:
        return f"`only` is given, and {RANGE} is {present[RANGE]}"
    if present.get(PEERS) and (asked or is_partial):
        return f"{PEERS} is set"
    return ""


def discovery_environment(
    is_confined: bool, processes: int, present: Mapping[str, str]
) -> dict[str, str]:
    """Return what to add to the nodes' environment. A confined fleet talks to this host alone."""
    is_local = is_confined or present.get(RANGE) == "LOCALHOST"
    if present.get(RANGE) == "OFF" or not is_local:
        return {}
    added = {RANGE: "LOCALHOST", **_loopback_on_humble(present)}
    if is_confined:
        added |= dict.fromkeys(filter(present.get, (PEERS, MESH_PROFILE_VARIABLE)), "")
    if processes <= MAX_DEFAULT_PROCESSES or _is_configured(present):
        return added
    has_peers = added.get(PEERS, present.get(PEERS))
    if has_peers or (present.get(MIDDLEWARE) or FAST_DDS) != FAST_DDS or not _is_fast_dds(present):
        return added | fast_dds_profile(MANY_PROCESSES, present)
    # Another middleware would ignore the profile and multicast, so this one is named.
    profile_alone = {RANGE: "SYSTEM_DEFAULT", MIDDLEWARE: FAST_DDS}
    return added | profile_alone | fast_dds_profile(LOOPBACK_ONLY, present)


def command_environment(present: Mapping[str, str]) -> dict[str, str]:
    """Return what a command needs to find a fleet on loopback too, at once and of any size."""
    if _has_own_fast_dds_profile(present) or present.get(SERVER):
        return {}
    added = fast_dds_profile(MANY_PROCESSES, present)
    if present.get(RANGE) == "LOCALHOST":
        return added | _loopback_on_humble(present)
    return added | {PEERS: ";".join(filter(None, [present.get(PEERS), "127.0.0.1"]))}


def mesh_call_period(present: Mapping[str, str]) -> float:
    """Return the seconds between the calls of nodes on a mesh profile, or zero without one.

    A command may need that much longer to find them. They answer its call only once, and Fast DDS
    drops an answer that comes while a new process is still sending its first calls.
    """
    try:
        profile = ElementTree.parse(present[MESH_PROFILE_VARIABLE])
        return float(int(profile.findtext(".//{*}leaseAnnouncement/{*}sec", "0")))
    except (KeyError, OSError, ValueError, ElementTree.ParseError):  # `stop` must work regardless
        return 0.0


def _loopback_on_humble(present: Mapping[str, str]) -> dict[str, str]:
    """Humble does not know the range."""
    return {"ROS_LOCALHOST_ONLY": "1"} if present.get("ROS_DISTRO") == "humble" else {}


def _is_fast_dds(present: Mapping[str, str]) -> bool:
    chosen = present.get(MIDDLEWARE)
    return "fastrtps" in chosen if chosen else has_library(FAST_DDS, present)


def _has_own_profile(present: Mapping[str, str]) -> bool:
    """A profile counts only if the middleware in use reads it."""
    if _is_fast_dds(present):
        return _has_own_fast_dds_profile(present) or bool(present.get(SERVER))
    return bool(present.get("CYCLONEDDS_URI"))


def _has_own_fast_dds_profile(present: Mapping[str, str]) -> bool:
    """The manual has users export MANY_PROCESSES, which is no choice of a network."""
    paths = filter(None, map(present.get, FAST_DDS_PROFILE_VARIABLES))
    return any(Path(path) != MANY_PROCESSES for path in paths)


def _is_configured(present: Mapping[str, str]) -> bool:
    return any(map(present.get, (*FAST_DDS_PROFILE_VARIABLES, SERVER)))
