"""The bytes that cross one relay's network interface, in a small fleet and in a large one.

Each relay is a host of its own, as in docs/network.md. The simulator and the observer stand beside
the bridge, and what they exchange with a relay is not counted: it would stay inside a robot.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import rclpy
import yaml
from fleets import row, running
from mesh.bridge import bridged_hosts, dds_environment
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data

from relay_coord.testbed.hosts import Host, in_own_network, run

SMALL, LARGE, TARGET = 8, 24, 1.25
WINDOW = 9.0
"""Seconds: three periods of DDS's discovery."""
SPACING, OFFSET, SPEED = 3.0, 1.5, 0.1
SIMULATOR = "10.78.0.254"
ETHERNET_HEADER = 14
DISCOVERY_PORTS = ",".join(map(str, range(7410, 7650, 2)))
"""Those of domain 0. The odd ports carry the topics, with their heartbeats and acknowledgements."""


def zigzag(relays: int) -> dict:
    """Around its middle relay this chain is the same at any length, and all have as far to go."""
    return {
        "version": 1,
        "bases": [
            {"name": "base1", "position": [0, 0]},
            {"name": "base2", "position": [SPACING * (relays + 1), 0]},
        ],
        "relays": [
            {"name": f"relay{number}", "position": [SPACING * number, OFFSET * (-1) ** number]}
            for number in range(1, relays + 1)
        ],
        "links": "chain",
        "policy": "stream",
        "cost": {"kappa_c": 1, "kappa_m": 100, "alpha": 0.95},
        "robot": {"max_speed": SPEED, "radius": 0.2},
        "safety": {"min_separation": 0.5},
    }


class Meter:
    """Counts the frames between one host and the other hosts, in both directions."""

    def __init__(self, host: Host) -> None:
        rules = "".join(
            f"{way} {host.port} udp dport {{ {DISCOVERY_PORTS} }} counter name discovery accept\n"
            f"{way} {host.port} ip protocol udp counter name topics\n"
            for way in ("iifname", "oifname")
        )
        chain = f"chain count {{ type filter hook forward priority 0;\n{rules}}}"
        counters = "counter topics {}\ncounter discovery {}"
        run("nft -f -", f"table bridge traffic {{\n{counters}\n{chain}\n}}\n")

    def rates(self, wait: Callable[[float], object]) -> dict[str, float]:
        """Return the bytes a second, of the topics and of discovery."""
        before, began = self._bytes(), time.monotonic()
        wait(WINDOW)
        after, seconds = self._bytes(), time.monotonic() - began
        return {kind: (after[kind] - before[kind]) / seconds for kind in after}

    def _bytes(self) -> dict[str, int]:
        listed = json.loads(run("nft -j list counters table bridge traffic"))["nftables"]
        counters = [entry["counter"] for entry in listed if "counter" in entry]
        return {c["name"]: c["bytes"] + ETHERNET_HEADER * c["packets"] for c in counters}


class Observer:
    def __init__(self, relay: str) -> None:
        self.node = rclpy.create_node("observer")
        self.moved_at = -1.0
        topic = f"/{relay}/odom"
        self.node.create_subscription(Odometry, topic, self._note, qos_profile_sensor_data)

    def wait(self, seconds: float, until: Callable[[], bool] = lambda: False) -> bool:
        end = time.monotonic() + seconds
        while time.monotonic() < end and not until():
            rclpy.spin_once(self.node, timeout_sec=0.2)
        return until()

    def has_rested(self, seconds: float) -> bool:
        return time.monotonic() - self.moved_at > seconds

    def _note(self, message: Odometry) -> None:
        if abs(complex(message.twist.twist.linear.x, message.twist.twist.linear.y)) > SPEED / 20:
            self.moved_at = time.monotonic()


def measure(relays: int, folder: Path) -> dict[str, dict[str, float]]:
    path, middle = folder / "zigzag.yaml", f"relay{relays // 2}"
    path.write_text(yaml.safe_dump(zigzag(relays)))
    names = [f"relay{number}" for number in range(1, relays + 1)]
    hosts = bridged_hosts([*names, "planner"], prefix_length=24)
    run(f"ip address add {SIMULATOR}/24 dev air")
    run("ip link set lo up")
    os.environ |= dds_environment([SIMULATOR, *(host.address for host in hosts.values())], folder)
    os.environ["ROS_DOMAIN_ID"] = "0"

    def node(kind: str, namespace: str) -> list[str]:
        options = ["--ros-args", "-r", f"__ns:=/{namespace}", "-p", f"scenario:={path}"]
        return ["-m", "relay_coord.ros.entry", kind, *options]

    def start(name: str, *command: str) -> None:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        stack.callback(hosts[name].start(sys.executable, *command, **quiet).wait)
        stack.callback(hosts[name].power_off)

    rclpy.init()
    meter, observer = Meter(hosts[middle]), Observer(middle)
    with ExitStack() as stack:
        stack.enter_context(running(*node("simulator", "relay_coord")))
        for name in names:
            start(name, *node("relay", name))
        all_started = observer.wait(90, lambda: len(observer.node.get_node_names()) > relays + 1)
        assert all_started, "the fleet did not start"
        observer.wait(5)  # for discovery to die down, while the relays wait for a plan
        start("planner", *node("planner", "relay_coord"))
        assert observer.wait(30, lambda: observer.moved_at > 0), "the fleet did not move"
        observer.wait(3)
        moving = meter.rates(observer.wait)
        assert not observer.has_rested(1), "the fleet came to rest too soon"
        assert observer.wait(60, lambda: observer.has_rested(6)), "the fleet did not rest"
        return {"moving": moving, "at rest": meter.rates(observer.wait)}


def main() -> None:
    command = [sys.executable, __file__]
    small, large = (
        json.loads(subprocess.check_output([*command, str(relays)])) for relays in (SMALL, LARGE)
    )
    for what, state, kinds in (
        ("its topics, moving", "moving", ["topics"]),
        ("its topics, at rest", "at rest", ["topics"]),
        ("with DDS's discovery, moving", "moving", ["topics", "discovery"]),
        ("with DDS's discovery, at rest", "at rest", ["topics", "discovery"]),
    ):
        few, many = (sum(fleet[state][kind] for kind in kinds) / 1e3 for fleet in (small, large))
        row(
            f"on the wire of a relay among {LARGE}: {what}",
            f"{many:.1f} kB/s",
            f"among {SMALL}: {few:.1f} kB/s",
            f"{many / few:.2f}×",
            many <= TARGET * few,
        )


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    else:
        in_own_network({"nft": "nftables"})
        with tempfile.TemporaryDirectory() as scratch:
            print(json.dumps(measure(int(sys.argv[1]), Path(scratch))))
