"""What a process needs in its environment before ROS starts, even under a service manager."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from relay_coord.dependencies import (
    FAST_DDS_PROFILE_VARIABLES,
    MESH_PROFILE_VARIABLE,
    fast_dds_profile,
)
from relay_coord.errors import InputError, quoted

NO_TYPE_LOOKUP = Path(__file__).with_name("no_type_lookup.xml")
LOCAL_PROFILE = Path("DEFAULT_FASTDDS_PROFILES.xml")
"""Fast DDS reads this from the working directory."""
MESH_NODES = ("relay", "base", "planner", "monitor")
"""The nodes whose topics cross from host to host."""


def node_environment(present: Mapping[str, str]) -> dict[str, str]:
    """Return what to add. What the user has set is left alone."""
    added: dict[str, str] = {}
    if not any(map(present.get, FAST_DDS_PROFILE_VARIABLES)) and not os.path.exists(LOCAL_PROFILE):
        added |= fast_dds_profile(NO_TYPE_LOOKUP, present)
    if not (present.get("ROS_LOG_DIR") or present.get("ROS_HOME") or _can_log_at_home(present)):
        # ROS does not start without a folder for its log. systemd's LogsDirectory= sets this one.
        given = present.get("LOGS_DIRECTORY", "").partition(":")[0]
        added["ROS_LOG_DIR"] = given or tempfile.mkdtemp(prefix="relay_coord-log-")
    return added


def mesh_environment(node: str, present: Mapping[str, str]) -> dict[str, str]:
    """Return what gives this node the user's profile for a mesh, if that is meant for it."""
    path = present.get(MESH_PROFILE_VARIABLE)
    if not path or node not in MESH_NODES:
        return {}
    if not os.path.isfile(path):  # Fast DDS would go on without it, and multicast
        raise InputError(f"{MESH_PROFILE_VARIABLE} names {quoted(path)}, which is no file")
    replaced = dict.fromkeys(filter(present.get, FAST_DDS_PROFILE_VARIABLES), path)
    return replaced | fast_dds_profile(Path(path), present)


def _can_log_at_home(present: Mapping[str, str]) -> bool:
    if not present.get("HOME"):
        return False
    folder = Path(present["HOME"], ".ros", "log")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)
