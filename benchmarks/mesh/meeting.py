"""How soon real nodes find each other across a mesh, after a start, a death or a partition."""

import os
import signal
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from diagnostic_msgs.msg import DiagnosticArray

from relay_coord.errors import RunError
from relay_coord.ros.adapters import qos
from relay_coord.testbed.hosts import in_own_network

from .chain import FIRST_CALLS, LAPTOP, Chain
from .router import TOOLS

PARTITION = 40.0
"""Seconds: twice as long as Fast DDS remembers a silent process by default."""
PLANNED, UNPLANNED = "following stream", "following eap3; off the plan"


class Fleet:
    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._says: dict[str, str] = {}
        self._nodes = {}
        chain.observer.create_subscription(
            DiagnosticArray, "/diagnostics", self._hear, qos.BEST_EFFORT
        )

    def start(self, host: str) -> None:
        self._nodes[host] = self._chain.start_node(host, "planner" if host == LAPTOP else "relay")

    def kill(self, host: str) -> None:
        os.killpg(self._nodes[host].pid, signal.SIGKILL)

    def until_said(self, relay: str, words: str) -> None:
        self._says.clear()
        self._chain.until(f"{relay} to say {words!r}", lambda: words in self._says.get(relay, ""))

    def time_until_all_say(self, words: str, after: str) -> None:
        """A relay that misses a neighbour says more than these words."""
        self._says.clear()
        seconds = self._chain.until(
            f"{words!r} after {after}",
            lambda: all(self._says.get(relay) == words for relay in self._chain.relays),
        )
        print(f"{seconds:5.1f} s after {after}, all say {words!r}", flush=True)

    def _hear(self, message: DiagnosticArray) -> None:
        self._says[message.status[0].hardware_id] = message.status[0].message


def rehearse(chain: Chain) -> None:
    fleet = Fleet(chain)
    chain.wait_for_routes()
    chain.cut_off(["relay4"])
    for host in chain.hosts:
        fleet.start(host)
    chain.wait_for_nodes(len(chain.hosts))
    chain.wait(FIRST_CALLS + 1)
    chain.cut_off(())
    fleet.time_until_all_say(PLANNED, "a relay that started long ago first comes into reach")

    chain.cut_off(["relay2"])
    chain.wait(PARTITION)
    fleet.until_said("relay2", "hears nobody")
    chain.cut_off(())
    fleet.time_until_all_say(PLANNED, f"the end of a partition of {PARTITION:g} s")

    fleet.kill("relay3")
    fleet.until_said("relay2", "relay3 taken as dead")
    fleet.start("relay3")
    fleet.time_until_all_say(PLANNED, "a killed relay starts again")

    fleet.kill(LAPTOP)
    fleet.kill("relay3")
    fleet.until_said("relay2", "relay3 taken as dead")
    fleet.start("relay3")
    fleet.time_until_all_say(UNPLANNED, "it starts again without a planner")
    fleet.start(LAPTOP)
    fleet.time_until_all_say(PLANNED, "the planner starts again")

    stop = chain.start(LAPTOP, sys.executable, "-m", "relay_coord", "stop", chain.path)
    fleet.time_until_all_say("standing still: the fleet is stopped", "`stop` starts on the laptop")
    if stop.wait():
        raise RunError("`stop` did not get every confirmation")


if __name__ == "__main__":
    in_own_network(TOOLS)
    with TemporaryDirectory() as folder, closing(Chain(4, Path(folder), offset=0)) as hosts:
        rehearse(hosts)
