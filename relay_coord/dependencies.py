"""Finding other people's programs and libraries, and naming the package when one is missing."""

import os
import shutil
import sys
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from relay_coord.errors import RunError

TURTLESIM_TYPES = ("turtlesim_msgs", "turtlesim")
"""The package of turtlesim's messages from Kilted on, and up to Jazzy."""

FAST_DDS_PROFILE_VARIABLES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")
MESH_PROFILE_VARIABLE = "RELAY_COORD_MESH_PROFILE"
"""Names the Fast DDS profile that the nodes which talk across hosts take instead."""

_PROVIDERS = {
    "ros_gz_bridge": ("Gazebo's ROS bridge", "ros-gz"),
    "gazebo": ("Gazebo", "ros-gz"),
    "tf2_ros": ("tf2_ros, which `pose_source: tf` needs,", "tf2-ros-py"),
}


def executable_path(package: str, executable: str) -> str:
    """Return what `ros2 run` would start."""
    try:
        from ament_index_python import get_package_prefix

        folder = os.path.join(get_package_prefix(package), "lib", package)
    except (ImportError, KeyError, OSError):  # no ROS, no such package, or nothing sourced
        raise _missing(package) from None
    if path := shutil.which(executable, path=folder):
        return path
    raise _missing(package)


def gazebo_command() -> tuple[str, str]:
    # Humble's bridge speaks to Fortress, and a `gz` beside it may be Gazebo Classic's.
    if os.environ.get("ROS_DISTRO") in ("humble", "iron") and (path := shutil.which("ign")):
        return path, "gazebo"
    if path := shutil.which("gz"):
        return path, "sim"
    raise _missing("gazebo")


def is_fortress() -> bool:
    """Whether the Gazebo to be started still has the name Ignition."""
    return gazebo_command()[1] == "gazebo"


def has_library(name: str, environment: Mapping[str, str]) -> bool:
    prefixes = [*environment.get("AMENT_PREFIX_PATH", "").split(os.pathsep), sys.prefix]
    return any(os.path.exists(os.path.join(prefix, "lib", f"lib{name}.so")) for prefix in prefixes)


def fast_dds_profile(path: Path, environment: Mapping[str, str]) -> dict[str, str]:
    """Return the variables that name a profile. Under Fast DDS 3, nodes warn of the old one."""
    count = 1 if has_library("fastdds", environment) else 2
    return dict.fromkeys(FAST_DDS_PROFILE_VARIABLES[:count], str(path))


def turtlesim_package() -> str:
    for package in TURTLESIM_TYPES:
        if find_spec(package):
            return package
    raise _missing("turtlesim")


def require_pose_source(source: str) -> None:
    if source == "turtlesim":
        turtlesim_package()
    elif source == "tf" and not find_spec("tf2_ros"):
        raise _missing("tf2_ros")


def _missing(name: str) -> RunError:
    what, package = _PROVIDERS.get(name, (name, name.replace("_", "-")))
    distro = os.environ.get("ROS_DISTRO")
    first = "" if distro else "the pip wheels lack it, so source a ROS 2 installation and "
    command = f"sudo apt install ros-{distro or '$ROS_DISTRO'}-{package}"
    return RunError(f"{what} is not installed; {first}run `{command}`")
