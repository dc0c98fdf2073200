"""What a relay node costs, measured on real fleets in real time."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import psutil
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from fleets import chain_file, nodes_of, row, running, stay_on_loopback
from geometry_msgs.msg import PoseStamped, Twist
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Float64MultiArray

from relay_coord import load_scenario

STEP_PERIOD = 0.1


@dataclass(frozen=True)
class Setup:
    relay: int = 3
    """The number of the relay that is measured."""
    topics: tuple[str, ...] = ("pose", "estimate", "beacon")
    settle: float = 10.0
    """Seconds for discovery to die down."""
    window: float = 30.0


ON_THE_PLANE = Setup()
IN_THE_OFFICE = Setup(2, (*ON_THE_PLANE.topics, "progress", "intent"), settle=2.0, window=15.0)
"""Its window lies in the drive, when the relay searches for paths and makes way for others."""


@dataclass(frozen=True)
class Usage:
    cpu: float
    """Milliseconds a step."""
    memory: float
    """Resident megabytes."""


@dataclass(frozen=True)
class Measurement:
    usage: list[Usage]
    """Of the relay, and then of the bare node if there is one."""
    bytes_per_step: float
    steps: int
    missed: int


class Observer:
    def __init__(self, setup: Setup) -> None:
        self.node = rclpy.create_node("observer")
        self.counts: Counter[str] = Counter()
        self.relays: dict[str, dict[str, str]] = {}
        qos = qos_profile_sensor_data
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self._note, 100)
        self.node.create_subscription(Twist, "/bare/cmd_vel", lambda _: None, qos, raw=True)
        for topic in setup.topics:
            kind = PoseStamped if topic == "pose" else Float64MultiArray
            self.node.create_subscription(
                kind, f"/bare/relay/{topic}", lambda _: None, qos, raw=True
            )
            self.node.create_subscription(
                kind,
                f"/relay{setup.relay}/relay/{topic}",
                lambda data: self.counts.update(bytes=len(data)),
                qos,
                raw=True,
            )

    def total(self, key: str) -> int:
        return sum(int(values[key]) for values in self.relays.values())

    def wait(self, seconds: float, until: Callable[[], bool] = lambda: False) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end and not until():
            rclpy.spin_once(self.node, timeout_sec=0.2)

    def _note(self, array: DiagnosticArray) -> None:
        for status in array.status:
            if status.message.startswith("following"):
                self.relays[status.hardware_id] = {pair.key: pair.value for pair in status.values}


def cpu_seconds(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def measure_chain(relays: int, policy: str, with_bare_node: bool = False) -> Measurement:
    with chain_file(relays) as path:
        return measure(path, policy, ON_THE_PLANE, with_bare_node)


def measure(path: Path | str, policy: str, setup: Setup, with_bare_node: bool) -> Measurement:
    observer, relays = Observer(setup), len(load_scenario(path).relays)
    names = [f"relay{setup.relay + offset}" for offset in (0, -1, 1)]
    with ExitStack() as stack:
        fleet = stack.enter_context(running("-m", "relay_coord", "run", path, "--policy", policy))
        others = []
        if with_bare_node:
            bare_node = Path(__file__).with_name("bare_node.py")
            others.append(stack.enter_context(running(bare_node, *names, *setup.topics)))
        observer.wait(180, until=lambda: len(observer.relays) == relays)
        assert len(observer.relays) == relays, "the fleet did not start"
        observer.wait(setup.settle)

        relay = nodes_of(fleet)[f"/{names[0]}/relay"]
        processes = [relay, *(guard.children()[0] for guard in others)]
        steps, missed = observer.total("steps"), observer.total("missed steps")
        observer.counts.clear()
        before = [cpu_seconds(process) for process in processes]
        began = time.monotonic()
        observer.wait(setup.window)
        own_steps = (time.monotonic() - began) / STEP_PERIOD
        usage = [
            Usage(1e3 * (cpu_seconds(process) - used) / own_steps, process.memory_info().rss / 1e6)
            for process, used in zip(processes, before, strict=True)
        ]
        steps, missed = observer.total("steps") - steps, observer.total("missed steps") - missed
    observer.node.destroy_node()
    return Measurement(usage, observer.counts["bytes"] / own_steps, steps, missed)


def main() -> None:
    relay, bare = measure_chain(6, "filter", with_bare_node=True).usage
    cpu, memory = relay.cpu / bare.cpu, relay.memory / bare.memory
    row(
        "a relay node, `filter`",
        f"{relay.cpu:.2f} ms a step, {relay.memory:.0f} MB",
        f"a bare node {bare.cpu:.2f} ms, {bare.memory:.0f} MB",
        f"{cpu:.2f}×, {memory:.2f}×",
        max(cpu, memory) <= 1.5,
    )
    relay, bare = measure("office", "filter", IN_THE_OFFICE, with_bare_node=True).usage
    row(
        "a relay node that drives on a map, `filter`",
        f"{relay.cpu:.2f} ms a step, {relay.memory:.0f} MB",
        f"a bare node {bare.cpu:.2f} ms",
        f"{relay.cpu / bare.cpu:.2f}×",
        relay.cpu <= 1.5 * bare.cpu,
    )
    six, many = measure_chain(6, "stream"), measure_chain(24, "stream")
    cpu, size = many.usage[0].cpu / six.usage[0].cpu, many.bytes_per_step / six.bytes_per_step
    row(
        "a relay among 24, `stream`",
        f"{many.usage[0].cpu:.2f} ms and {many.bytes_per_step:.0f} B a step",
        f"among 6: {six.usage[0].cpu:.2f} ms, {six.bytes_per_step:.0f} B",
        f"{cpu:.2f}×, {size:.2f}×",
        cpu < 1.15 and size < 1.05,
    )
    missed = many.missed / many.steps
    row(
        "24 relays at 10 Hz, `stream`",
        f"{many.missed} steps missed",
        f"{many.steps:,} steps",
        f"{missed:.2%}",
        missed < 0.01,
    )


if __name__ == "__main__":
    stay_on_loopback()
    rclpy.init()
    main()
    rclpy.shutdown()
