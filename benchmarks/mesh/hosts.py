"""Hosts on one bridge, in Linux namespaces that have no names and no way to any other network.

A host lasts as long as a process that reads a pipe from this one. So however this process ends,
the kernel ends the hosts' processes and removes their interfaces.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from relay_coord.errors import InputError

INSIDE = "RELAY_COORD_OWN_NETWORK"
INTERFACE = "wlan0"
WIFI_PROFILE = Path(__file__).parents[2] / "config" / "fastdds_wifi.xml"
PRIVATE = ["--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]
SETTINGS = [
    "mount -t tmpfs tmpfs /dev/shm",  # or DDS could reach another host through shared memory
    "echo 0 > /proc/sys/net/ipv6/conf/default/accept_dad",
    # A relay forwards out of the interface that a packet came in on, which is no mistake here.
    "echo 0 | tee /proc/sys/net/ipv4/conf/*/send_redirects > /dev/null",
    "ip link set lo up",
]


def in_own_network(tools: dict[str, str]) -> None:
    """Start this program again in an empty network, unless it is in it. Root is not needed.

    `tools` gives the Debian package of each program that the caller needs.
    """
    if os.environ.get(INSIDE) == os.readlink("/proc/self/ns/net"):
        return
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    tools = {"unshare": "util-linux", "nsenter": "util-linux", "ip": "iproute2", **tools}
    if missing := sorted({package for tool, package in tools.items() if not shutil.which(tool)}):
        raise InputError(f"some programs are missing: sudo apt install {' '.join(missing)}")
    unshare = ["unshare", "--net", *(["--user", "--map-root-user"] if os.getuid() else [])]
    trial = [*unshare, "unshare", *PRIVATE, "sh", "-ec", ";".join(SETTINGS)]
    if (tried := subprocess.run(trial, capture_output=True, text=True)).returncode:
        raise InputError(f"cannot make namespaces ({tried.stderr.strip()}); try it with sudo")
    script = f'{INSIDE}=$(readlink /proc/self/ns/net) exec "$@"'
    sys.stdout.flush()
    os.execvp("unshare", [*unshare, "sh", "-c", script, "sh", sys.executable, *sys.orig_argv[1:]])


def run(command: str, given: str | None = None) -> str:
    """Run a command beside the bridge."""
    assert os.environ.get(INSIDE) == os.readlink("/proc/self/ns/net"), "not in its own network"
    words = command.split()
    return subprocess.run(words, input=given, stdout=subprocess.PIPE, text=True, check=True).stdout


class Host:
    """A computer with one interface, whose other end is the bridge's `port`."""

    def __init__(self, number: int, prefix_length: int) -> None:
        self.address, self.port = f"10.78.0.{number}", f"port{number}"
        self._holder = subprocess.Popen(
            ["unshare", *PRIVATE, "sh", "-ec", ";".join([*SETTINGS, "echo", "exec cat"])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        assert self._holder.stdout and self._holder.stdout.readline(), "a host did not start"
        pid = self._holder.pid
        self._enter = ["nsenter", f"--target={pid}", "--net", "--mount", f"--wd={os.getcwd()}"]
        self._enter.append(f"--pid=/proc/{pid}/ns/pid_for_children")
        run(f"ip link add {self.port} type veth peer name {INTERFACE} netns {pid}")
        run(f"ip link set {self.port} master air up")
        self.output(f"ip address add {self.address}/{prefix_length} dev {INTERFACE}")
        self.output(f"ip link set {INTERFACE} up")

    def start(self, *command: object, **options: Any) -> subprocess.Popen[str]:
        words = [*self._enter, *map(str, command)]
        return subprocess.Popen(
            words, stdin=subprocess.DEVNULL, text=True, start_new_session=True, **options
        )

    def output(self, command: str) -> str:
        with self.start(*command.split(), stdout=subprocess.PIPE) as process:
            text = process.communicate()[0]
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        return text

    def power_off(self) -> None:
        """Kill all that runs on the host."""
        self._holder.communicate()


def bridged_hosts(names: list[str], prefix_length: int) -> dict[str, Host]:
    """With a prefix length of 32, hosts reach each other only by routes that are added later."""
    run("ip link add air up type bridge mcast_snooping 0")
    return {name: Host(number, prefix_length) for number, name in enumerate(names, 1)}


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
