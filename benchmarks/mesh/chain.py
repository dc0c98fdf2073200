"""A fleet whose hosts stand in a row. Each hears only the next, and babeld routes between them.

The planner's laptop is at one end. The simulator and the observer stand beside the bridge, with a
wire to every host: what they exchange with a relay would stay inside a robot.
"""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Collection
from pathlib import Path
from xml.etree import ElementTree

import rclpy
import yaml

from relay_coord import load_scenario
from relay_coord.errors import RunError
from relay_coord.testbed.hosts import INTERFACE, run

from .air import Air
from .bridge import QUIET, SHIPPED, bridged_hosts, dds_environment
from .router import router_command

SPACING, OFFSET, SPEED = 3.0, 1.5, 0.1
RADIO = {"tx_power": 0, "loss_at_1m": 40, "exponent": 4, "sensitivity": -70}
"""It has 11 dB to spare at one spacing, and does not reach two."""
LAPTOP, BESIDE, BESIDE_MAC = "base1", "10.78.0.254", "02:00:00:00:00:fe"

_PROFILE = ElementTree.parse(SHIPPED / "fastdds_mesh.xml")
FIRST_CALLS = math.prod(
    float(_PROFILE.findtext(f".//{{*}}initialAnnouncements//{{*}}{tag}"))
    for tag in ("count", "sec")
)
"""Seconds after its start for which a node calls the others often."""
CALL_PERIOD = float(_PROFILE.findtext(".//{*}leaseAnnouncement/{*}sec"))


def zigzag(relays: int, offset: float) -> dict:
    """Around its middle relay this chain is the same at any length, and all have as far to go."""
    return {
        "version": 1,
        "bases": [
            {"name": "base1", "position": [0, 0]},
            {"name": "base2", "position": [SPACING * (relays + 1), 0]},
        ],
        "relays": [
            {"name": f"relay{number}", "position": [SPACING * number, offset * (-1) ** number]}
            for number in range(1, relays + 1)
        ],
        "links": "chain",
        "policy": "stream",
        "cost": {"kappa_c": 1, "kappa_m": 100, "alpha": 0.95},
        "robot": {"max_speed": SPEED, "radius": 0.2},
        "safety": {"min_separation": 0.5},
    }


class Chain:
    def __init__(self, relays: int, folder: Path, offset: float = OFFSET) -> None:
        self.path = folder / "zigzag.yaml"
        self.path.write_text(yaml.safe_dump(zigzag(relays, offset)))
        self.relays = [f"relay{number}" for number in range(1, relays + 1)]
        self.hosts = bridged_hosts([LAPTOP, *self.relays], prefix_length=32)
        self._air = Air(load_scenario(zigzag(relays, offset) | {"radio": RADIO}), self.hosts)
        self.cut_off(())
        self._programs: list[subprocess.Popen] = []
        run(f"ip link set air address {BESIDE_MAC}")
        run(f"ip address add {BESIDE}/24 dev air")
        run("ip link set lo up")
        router = router_command(self.hosts.values(), folder)
        addresses = [host.address for host in self.hosts.values()]
        self.environments = {
            name: dds_environment("laptop" if name == LAPTOP else "robot", addresses, folder)
            | {"ROS_DOMAIN_ID": "0"}
            for name in self.hosts
        }
        for name, host in self.hosts.items():
            host.output(f"ip route add {BESIDE} dev {INTERFACE}")
            self.start(name, *router)
        os.environ |= self.environments[LAPTOP]
        simulator = ["setpriv", "--pdeathsig", "KILL", *self._node("simulator", "relay_coord")]
        self._simulator = subprocess.Popen(simulator, **QUIET)
        rclpy.init()
        self.observer = rclpy.create_node("observer")

    def cut_off(self, names: Collection[str]) -> None:
        self._air.update({name: SPACING * place for place, name in enumerate(self.hosts)}, names)

    def start(self, host: str, *command: object) -> subprocess.Popen:
        program = self.hosts[host].start(*command, env=self.environments[host], **QUIET)
        self._programs.append(program)
        return program

    def start_node(self, host: str, kind: str) -> subprocess.Popen:
        return self.start(host, *self._node(kind, "relay_coord" if host == LAPTOP else host))

    def wait_for_routes(self) -> None:
        first, *_, last = self.hosts.values()
        ping = ("ping", "-n", "-c1", "-W0.2", last.address)
        self.until("the routes", lambda: first.start(*ping, **QUIET).wait() == 0)

    def wait_for_nodes(self, count: int) -> None:
        """The simulator and the observer are not counted."""
        self.until(f"{count} nodes", lambda: len(self.observer.get_node_names()) >= count + 2)

    def wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        self.until("time to pass", lambda: time.monotonic() > end, math.inf)

    def until(self, what: str, condition: Callable[[], bool], limit: float = 120) -> float:
        """Return the seconds that it took."""
        began = time.monotonic()
        while not condition():
            if time.monotonic() - began > limit:
                raise RunError(f"waited {limit:g} s in vain for {what}")
            rclpy.spin_once(self.observer, timeout_sec=0.2)
        return time.monotonic() - began

    def close(self) -> None:
        for host in self.hosts.values():
            host.power_off()
        self._simulator.kill()
        for program in (*self._programs, self._simulator):
            program.wait()

    def _node(self, kind: str, namespace: str) -> list[str]:
        options = ["--ros-args", "-r", f"__ns:=/{namespace}", "-p", f"scenario:={self.path}"]
        return [sys.executable, "-m", "relay_coord.ros.entry", kind, *options]
