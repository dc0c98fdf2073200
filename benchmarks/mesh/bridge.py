"""Hosts on one bridge, and the DDS settings with which their nodes find each other."""

import ctypes
import os
import re
import subprocess
from pathlib import Path

from relay_coord.dependencies import MESH_PROFILE_VARIABLE
from relay_coord.testbed.hosts import INSIDE, Host, run

SHIPPED = Path(__file__).parents[2] / "config"
EXAMPLE_ADDRESS = r"192\.0\.2\.\d+"
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
CLONE_NEWNET = 0x40000000


def enter_empty_network() -> None:
    """Give a forked process a network of its own, so that test beds can run side by side."""
    if ctypes.CDLL(None, use_errno=True).unshare(CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), "cannot make a network namespace")
    os.environ[INSIDE] = os.readlink("/proc/self/ns/net")


def bridged_hosts(names: list[str], prefix_length: int) -> dict[str, Host]:
    """With a prefix length of 32, hosts reach each other only by routes that are added later."""
    run("ip link add air up type bridge mcast_snooping 0")
    hosts = {name: Host(number, prefix_length) for number, name in enumerate(names, 1)}
    for host in hosts.values():
        run(f"ip link set {host.port} master air")
    return hosts


def filled_in(shipped: Path, example: str, addresses: list[str], folder: Path) -> Path:
    """Copy a file, with a line for each address in place of those that have an example."""
    text, copy = shipped.read_text(), folder.resolve() / shipped.name
    if examples := re.findall(rf"^.*{example}.*\n", text, re.MULTILINE):
        lines = [re.sub(example, address, examples[0]) for address in addresses]
        text = text.replace("".join(examples), "".join(lines))
    copy.write_text(text)
    return copy


def dds_environment(host: str, addresses: list[str], folder: Path) -> dict[str, str]:
    """Set up a "robot" or a "laptop" in a mesh, as docs/network.md tells users to."""
    general, mesh = (
        str(filled_in(SHIPPED / f"fastdds_{name}.xml", EXAMPLE_ADDRESS, addresses, folder))
        for name in ({"robot": "robot", "laptop": "wifi"}[host], "mesh")
    )
    inherited = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")
    return {name: value for name, value in os.environ.items() if name not in inherited} | {
        "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",
        "FASTDDS_DEFAULT_PROFILES_FILE": general,
        "FASTRTPS_DEFAULT_PROFILES_FILE": general,
        MESH_PROFILE_VARIABLE: mesh,
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
        "ROS_LOCALHOST_ONLY": "0",
        "ROS_LOG_DIR": str(folder.resolve() / "ros"),
    }
