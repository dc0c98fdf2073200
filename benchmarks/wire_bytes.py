"""The bytes that cross one relay's radio, in a short chain and in a long one.

Each robot is a host, set up as docs/network.md says for a mesh. The eight in the middle also run
their watchdogs; two cores have no room for more.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from fleets import row
from mesh.chain import BESIDE_MAC, CALL_PERIOD, FIRST_CALLS, LAPTOP, SPEED, Chain
from mesh.router import TOOLS
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data

from relay_coord.testbed.hosts import Host, in_own_network, run

SMALL, LARGE = 8, 24
MOST_GROWTH, MOST_AT_REST = 1.25, 15.0
ETHERNET_HEADER = 14
DISCOVERY_PORTS = ",".join(map(str, range(7410, 7650, 2)))
"""Those of domain 0. The odd ports carry the topics, with their heartbeats and acknowledgements."""
OWN = ["topics", "discovery", "routing"]
FORWARDED = ["forwarded_topics", "forwarded_discovery"]


class Meter:
    """Counts every frame that a host sends or receives, so twice what it forwards."""

    def __init__(self, host: Host) -> None:
        table = "".join(f"counter {kind} {{}}\n" for kind in OWN + FORWARDED)
        for hook, port, own, other in (
            ("prerouting", "iifname", "saddr", "daddr"),
            ("postrouting", "oifname", "daddr", "saddr"),
        ):
            is_discovery = f"udp dport {{ {DISCOVERY_PORTS} }}"
            table += f"""chain count_{hook} {{
                type filter hook {hook} priority 0
                {port} != {host.port} accept
                ether {other} {BESIDE_MAC} accept
                ether type != ip counter name routing accept
                ip {own} {host.address} {is_discovery} counter name discovery accept
                ip {own} {host.address} counter name topics accept
                {is_discovery} counter name forwarded_discovery accept
                counter name forwarded_topics
            }}\n"""
        run("nft -f -", f"table bridge traffic {{\n{table}}}\n")

    def rates(self, chain: Chain, seconds: float) -> dict[str, float]:
        """Return the kB/s of each kind."""
        before, began = self._bytes(), time.monotonic()
        chain.wait(seconds)
        after, seconds = self._bytes(), time.monotonic() - began
        return {kind: (after[kind] - before[kind]) / seconds / 1e3 for kind in after}

    def _bytes(self) -> dict[str, int]:
        listed = json.loads(run("nft -j list counters table bridge traffic"))["nftables"]
        counters = [entry["counter"] for entry in listed if "counter" in entry]
        return {c["name"]: c["bytes"] + ETHERNET_HEADER * c["packets"] for c in counters}


class Motion:
    def __init__(self, chain: Chain, relay: str) -> None:
        self.moved_at = -1.0
        topic = f"/{relay}/odom"
        chain.observer.create_subscription(Odometry, topic, self._note, qos_profile_sensor_data)

    def has_rested(self, seconds: float) -> bool:
        return time.monotonic() - self.moved_at > seconds

    def _note(self, message: Odometry) -> None:
        if abs(complex(message.twist.twist.linear.x, message.twist.twist.linear.y)) > SPEED / 20:
            self.moved_at = time.monotonic()


def measure(chain: Chain) -> dict[str, dict[str, float]]:
    half = len(chain.relays) // 2
    middle = chain.relays[half - 1]
    meter, motion = Meter(chain.hosts[middle]), Motion(chain, middle)
    chain.wait_for_routes()
    for name in chain.relays[half - SMALL // 2 : half + SMALL // 2]:
        chain.start_node(name, "watchdog")
    for name in chain.relays:
        chain.start_node(name, "relay")
    chain.wait_for_nodes(SMALL + len(chain.relays))
    chain.wait(5)  # for discovery to die down, while the relays wait for a plan
    chain.start_node(LAPTOP, "planner")
    chain.until("the fleet to move", lambda: motion.moved_at > 0)
    calm_at = time.monotonic() + FIRST_CALLS
    chain.wait(3)
    moving = meter.rates(chain, 9)
    assert not motion.has_rested(1), "the fleet came to rest too soon"
    chain.until("rest", lambda: motion.has_rested(6) and time.monotonic() > calm_at)
    resting = meter.rates(chain, CALL_PERIOD)
    assert motion.has_rested(CALL_PERIOD), "the fleet did not stay at rest"
    return {"moving": moving, "at rest": resting}


def main() -> None:
    command = [sys.executable, __file__]
    small, large = (
        json.loads(subprocess.check_output([*command, str(relays)])) for relays in (SMALL, LARGE)
    )
    for what, state, kinds in (
        ("its topics, moving", "moving", ["topics"]),
        ("its topics, at rest", "at rest", ["topics"]),
        ("with discovery and routing", "at rest", OWN),
        ("with what it forwards", "at rest", OWN + FORWARDED),
    ):
        few, many = (sum(fleet[state][kind] for kind in kinds) for fleet in (small, large))
        row(
            f"on the wire of a relay among {LARGE}: {what}",
            f"{many:.1f} kB/s",
            f"among {SMALL}: {few:.1f} kB/s",
            f"{many / few:.2f}×",
            many <= MOST_GROWTH * few and (state == "moving" or many < MOST_AT_REST),
        )


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    else:
        in_own_network(TOOLS)
        with (
            tempfile.TemporaryDirectory() as scratch,
            closing(Chain(int(sys.argv[1]), Path(scratch))) as fleet,
        ):
            print(json.dumps(measure(fleet)))
