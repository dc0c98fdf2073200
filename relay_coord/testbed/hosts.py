"""Hosts in Linux namespaces that have no names and no way to any other network.

A host lasts as long as a process that reads a pipe from this one. So however this process ends,
the kernel ends the hosts' processes and removes their interfaces.
"""

import os
import shutil
import subprocess
import sys
from typing import Any

from relay_coord.errors import InputError, RunError

INSIDE = "RELAY_COORD_OWN_NETWORK"
INTERFACE = "wlan0"
MOST_HOSTS = 254
PRIVATE = ["--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]
SETTINGS = [
    "mount -t tmpfs tmpfs /dev/shm",  # or DDS could reach another host through shared memory
    "[ ! -d /proc/sys/net/ipv6 ] || echo 0 > /proc/sys/net/ipv6/conf/default/accept_dad",
    # A relay forwards out of the interface that a packet came in on, which is no mistake here.
    "echo 0 | tee /proc/sys/net/ipv4/conf/*/send_redirects > /dev/null",
    "ip link set lo up",
]


def in_own_network(tools: dict[str, str]) -> None:
    """Start this program again in an empty network, unless it is in it. Root is not needed.

    `tools` gives the Debian package of each program that the caller needs.
    """
    if sys.platform != "linux":
        raise InputError("the test bed is made of network namespaces, which only Linux has")
    if _is_in_own_network():
        return
    os.environ["PATH"] = os.environ.get("PATH", os.defpath) + ":/usr/sbin:/sbin"
    tools = {"unshare": "util-linux", "nsenter": "util-linux", "mount": "mount", **tools}
    tools["ip"] = "iproute2"
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        packages = " ".join(sorted({tools[tool] for tool in missing}))
        raise InputError(
            f"these programs are missing: {', '.join(missing)}; run `sudo apt install {packages}`"
        )
    unshare = ["unshare", "--net", *(["--user", "--map-root-user"] if os.getuid() else [])]
    trial = [*unshare, "unshare", *PRIVATE, "sh", "-ec", ";".join(SETTINGS)]
    if (tried := subprocess.run(trial, capture_output=True, text=True)).returncode:
        remedy = (
            "users may not make them here, as on Ubuntu 24.04, so run it with sudo"
            if os.getuid()
            else "root needs CAP_SYS_ADMIN and CAP_NET_ADMIN; start a container with --privileged"
        )
        raise InputError(f"cannot make namespaces ({tried.stderr.strip()}); {remedy}")
    script = f'{INSIDE}=$(readlink /proc/self/ns/net) exec "$@"'
    sys.stdout.flush()
    os.execvp("unshare", [*unshare, "sh", "-c", script, "sh", sys.executable, *sys.orig_argv[1:]])


def _is_in_own_network() -> bool:
    return os.environ.get(INSIDE) == os.readlink("/proc/self/ns/net")


def run(command: str, given: str | None = None) -> str:
    """Run a command in the network between the hosts."""
    assert _is_in_own_network(), "this would change the computer's own network"
    return _output([], command.split(), given)


def _output(prefix: list[str], words: list[str], given: str | None) -> str:
    done = subprocess.run([*prefix, *words], input=given or "", capture_output=True, text=True)
    if done.returncode:
        raise RunError(f"`{' '.join(words)}` failed: {' '.join(done.stderr.split())}")
    return done.stdout


class Host:
    """A computer with one interface. Its other end, `port`, lies between the hosts."""

    def __init__(self, number: int, prefix_length: int = 32) -> None:
        self.address, self.port = f"10.78.0.{number}", f"port{number}"
        self.mac = f"02:00:00:00:00:{number:02x}"
        self._holder = subprocess.Popen(
            ["unshare", *PRIVATE, "sh", "-ec", ";".join([*SETTINGS, "echo", "exec cat"])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        if not (self._holder.stdout and self._holder.stdout.readline()):
            raise RunError(f"host {number} did not start; see the limits in /proc/sys/user/")
        pid = self._holder.pid
        self._enter = ["nsenter", f"--target={pid}", "--net", "--mount", f"--wd={os.getcwd()}"]
        self._enter.append(f"--pid=/proc/{pid}/ns/pid_for_children")
        peer = f"peer name {INTERFACE} address {self.mac} netns {pid}"
        run(f"ip link add {self.port} up type veth {peer}")
        self.output(f"ip address add {self.address}/{prefix_length} dev {INTERFACE}")
        self.output(f"ip link set {INTERFACE} up")

    def start(self, *command: object, **options: Any) -> subprocess.Popen[str]:
        """Start a program, which has no terminal unless the options give it this one."""
        options = {"stdin": subprocess.DEVNULL, "start_new_session": True, **options}
        return subprocess.Popen([*self._enter, *map(str, command)], text=True, **options)

    def output(self, command: str, given: str | None = None) -> str:
        return _output(self._enter, command.split(), given)

    def power_off(self) -> None:
        """Kill all that runs on the host."""
        self._holder.communicate()
