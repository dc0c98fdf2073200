"""The hosts of a scenario, and what runs on each: babeld, a robot's body and our nodes."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from threading import Thread
from typing import IO, NamedTuple

import numpy as np

from relay_coord.analysis.connectivity import weakest_margin
from relay_coord.analysis.outcome import Frame
from relay_coord.errors import RunError
from relay_coord.geometry import Point, xy
from relay_coord.scenario.model import Scenario
from relay_coord.sim.mesh import Mesh

from .air import Air
from .bridge import bridged_hosts, dds_environment
from .router import router_command

UPDATE_PERIOD = 0.1
"""Seconds between updates of the radio channel."""


class Sample(NamedTuple):
    time: float
    positions: dict[str, Point]
    margin: float
    """Of the weakest hop on the best way between the bases, by the model."""


class Bed:
    def __init__(self, scenario: Scenario, folder: Path) -> None:
        self.scenario, self._folder = scenario, folder
        self.positions = dict(scenario.starts)
        self.dead: set[str] = set()
        self.samples: list[Sample] = []
        self.hosts = bridged_hosts(list(scenario.starts), prefix_length=32)
        self._air = Air(scenario, self.hosts)
        addresses = [host.address for host in self.hosts.values()]
        self._environments = {
            name: dds_environment(
                "robot" if name in scenario.relay_named else "laptop", addresses, folder
            )
            for name in self.hosts
        }
        self._programs: list[tuple[str, Path, subprocess.Popen[str]]] = []
        self._began = time.monotonic()

    def now(self) -> float:
        return time.monotonic() - self._began

    def start_routers(self) -> None:
        self._air.update(self.positions, self.dead)
        router = router_command(self.hosts.values(), self._folder)
        for name in self.hosts:
            self._start(name, "babeld", *router)

    def has_routes(self) -> bool:
        """Tell whether each host has a route to all that the radio model lets it reach."""
        mesh = Mesh(self.scenario, seed=0)
        mesh.update(self.positions, self.dead)
        for name, host in self.hosts.items():
            routes = host.output("ip -4 route show type unicast").splitlines()
            known = {host.address, *(route.split()[0] for route in routes)}
            if any(
                mesh.has_route(name, n) and h.address not in known for n, h in self.hosts.items()
            ):
                return False
        return True

    def start_fleet(self) -> None:
        """Start the nodes with `relay-coord run --only`, with the planner at the first base."""
        source, first = self.scenario.source, self.scenario.bases[0].name
        run = [sys.executable, "-m", "relay_coord", "run", source, "--sim", "builtin", "--only"]
        self._start(first, "planner", *run, "planner")
        for name in self.scenario.relay_named:
            self._start(name, "relay", *run, name)
            body = [sys.executable, Path(__file__).with_name("robot.py"), name, "--ros-args"]
            robot = self._start(
                name, "robot", *body, "-p", f"scenario:={source}", stdout=subprocess.PIPE
            )
            Thread(target=self._follow, args=(name, robot.stdout), daemon=True).start()

    def kill(self, name: str) -> None:
        self.dead.add(name)
        self._air.update(self.positions, self.dead)
        self.hosts[name].power_off()

    def run_until(self, condition: Callable[[], bool], seconds: float) -> bool:
        """Keep the radio channel up to date, and return whether the condition came to hold."""
        end = self.now() + seconds
        while not (holds := condition()) and self.now() < end:
            for name, log, program in self._programs:
                if name not in self.dead and program.poll() is not None:
                    raise RunError(f"a program on {name} ended; see {log}")
            positions = dict(self.positions)
            self._air.update(positions, self.dead)
            points = np.array([xy(point) for point in positions.values()])
            margin = weakest_margin(self.scenario, Frame(points, frozenset(self.dead)))
            self.samples.append(Sample(self.now(), positions, margin))
            time.sleep(UPDATE_PERIOD)
        return holds

    def close(self) -> None:
        for name in self.hosts.keys() - self.dead:
            self.hosts[name].power_off()
        for _, _, program in self._programs:
            program.wait()

    def _start(
        self, name: str, label: str, *command: object, stdout: int | None = None
    ) -> subprocess.Popen[str]:
        path = self._folder / f"{name}.{label}.log"
        with path.open("w") as log:
            program = self.hosts[name].start(
                *command, env=self._environments[name], stdout=stdout or log, stderr=log
            )
        self._programs.append((name, path, program))
        return program

    def _follow(self, name: str, lines: IO[str]) -> None:
        for line in lines:
            if line.endswith(("j)\n", "j\n")):  # DDS may print here too
                self.positions[name] = complex(line)
