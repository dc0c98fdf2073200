"""Hosts on one bridge, and the DDS settings with which their nodes find each other."""

import os
import re
from pathlib import Path

from relay_coord.testbed.hosts import Host, run

WIFI_PROFILE = Path(__file__).parents[2] / "config" / "fastdds_wifi.xml"


def bridged_hosts(names: list[str], prefix_length: int) -> dict[str, Host]:
    """With a prefix length of 32, hosts reach each other only by routes that are added later."""
    run("ip link add air up type bridge mcast_snooping 0")
    hosts = {name: Host(number, prefix_length) for number, name in enumerate(names, 1)}
    for host in hosts.values():
        run(f"ip link set {host.port} master air")
    return hosts


def dds_environment(addresses: list[str], folder: Path) -> dict[str, str]:
    """Fill in the shipped profile for Wi-Fi, as docs/network.md tells users to."""
    text = WIFI_PROFILE.read_text()
    examples = re.findall(r"^.*192\.0\.2\.\d+.*\n", text, re.MULTILINE)
    peers = [re.sub(r"192\.0\.2\.\d+", address, examples[0]) for address in addresses]
    profile = folder.resolve() / WIFI_PROFILE.name
    profile.write_text(text.replace("".join(examples), "".join(peers)))
    inherited = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")
    return {name: value for name, value in os.environ.items() if name not in inherited} | {
        "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",
        "FASTDDS_DEFAULT_PROFILES_FILE": str(profile),
        "FASTRTPS_DEFAULT_PROFILES_FILE": str(profile),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
        "ROS_LOCALHOST_ONLY": "0",
        "ROS_LOG_DIR": str(profile.with_name("ros")),
    }
