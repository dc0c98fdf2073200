"""How long the routes lag behind the radio, in seeded deployments. No ROS node runs.

`simulate` deploys a chain, kills one relay and heals. Each deployment is then played back in a test
bed of its own, in which the first base pings every other host. A stall is a time in which the radio
model has a way to a host, and no ping is answered.
"""

import argparse
import math
import subprocess
import time
from contextlib import closing
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import IO, NamedTuple

import numpy as np

from relay_coord import load_scenario, plan, simulate
from relay_coord.analysis.outcome import Frame
from relay_coord.errors import RunError
from relay_coord.geometry import Point
from relay_coord.scenario.model import Scenario
from relay_coord.sim.mesh import Mesh
from relay_coord.testbed.hosts import in_own_network

from .air import Air
from .bridge import QUIET, bridged_hosts, enter_empty_network
from .router import CONFIG, TOOLS, router_command

TARGET = 5.0
PING_PERIOD = 0.2
PATIENCE = 80.0
"""Seconds to wait for a route at the end of a stage. babeld gives up a request after 65."""


class Stage(NamedTuple):
    name: str
    dead: frozenset[str]
    steps: list[dict[str, Point]]


class Stall(NamedTuple):
    seconds: float
    host: str
    stage: str


def deployment(seed: int, relays: int | None) -> tuple[Scenario, list[Stage]]:
    """The relays start near the first base. One fewer can span the field."""
    random = np.random.default_rng(seed)
    count, speed = relays or int(random.integers(3, 6)), random.uniform(1.0, 1.5)
    starts = np.sort(random.uniform(1, 7, count)), random.uniform(-2, 2, count)
    scenario = load_scenario(
        {
            "version": 1,
            "bases": [
                {"name": "base1", "position": [0, 0]},
                {"name": "base2", "position": [8 * count, 0]},
            ],
            "relays": [
                {"name": f"relay{number}", "position": position}
                for number, position in enumerate(np.transpose(starts).tolist(), 1)
            ],
            "links": "chain",
            "cost": {"kappa_c": 1, "kappa_m": 20, "alpha": 0.95},
            "robot": {"max_speed": speed},
            "radio": {"tx_power": 0, "loss_at_1m": 40, "exponent": 2.5, "sensitivity": -65},
        }
    )
    death = round((8 * count / speed + 5) / scenario.step_period)
    victim = f"relay{random.integers(1, count + 1)}"
    frames: list[Frame] = []
    simulate(plan(scenario), death + 200, seed=seed, kill={victim: death}, on_frame=frames.append)
    steps = [dict(zip(scenario.starts, f.positions @ [1, 1j], strict=True)) for f in frames]
    return scenario, [
        Stage("spreading", frozenset(), steps[:death]),
        Stage("healing", frozenset({victim}), steps[death:]),
    ]


class Playback:
    def __init__(self, scenario: Scenario, config: Path, folder: Path) -> None:
        self._scenario, self._first = scenario, scenario.bases[0].name
        self._hosts = bridged_hosts(list(scenario.starts), prefix_length=32)
        self._air, self._mesh = Air(scenario, self._hosts), Mesh(scenario, seed=0)
        self._air.update(scenario.starts, ())
        self._answered = dict.fromkeys(self._hosts.keys() - {self._first}, -math.inf)
        self._reached: dict[str, float] = {}
        self._stalls: list[Stall] = []
        router = router_command(self._hosts.values(), folder, config)
        self._programs = [host.start(*router, **QUIET) for host in self._hosts.values()]
        for name in self._answered:
            # Until there is a route, ping ends at once.
            ping = f"ping -n -i {PING_PERIOD} {self._hosts[name].address}"
            again = f"while sleep {PING_PERIOD}; do {ping}; done"
            options = QUIET | {"stdout": subprocess.PIPE}
            self._programs.append(self._hosts[self._first].start("sh", "-c", again, **options))
            Thread(target=self._listen, args=(name, self._programs[-1].stdout), daemon=True).start()

    def longest_stall(self, stages: list[Stage]) -> Stall:
        if not self._play(Stage("starting", frozenset(), [dict(self._scenario.starts)])):
            raise RunError("the routers found no routes before anybody had moved")
        self._stalls.clear()
        for stage in stages:
            self._play(stage)
        return max(self._stalls)

    def close(self) -> None:
        for host in self._hosts.values():
            host.power_off()
        for program in self._programs:
            program.wait()

    def _play(self, stage: Stage) -> bool:
        """Stay at the last step until all in reach have answered, and return whether they did."""
        began, period = time.monotonic(), self._scenario.step_period
        end, shown = began + len(stage.steps) * period, None
        while (now := time.monotonic()) < end + PATIENCE:
            positions = stage.steps[min(int((now - began) / period), len(stage.steps) - 1)]
            if positions != shown:
                self._air.update(shown := positions, stage.dead)
                self._mesh.update(positions, stage.dead)
            # A way counts from when its rules are in force, which on a busy computer takes a while.
            now = time.monotonic()
            in_reach = {name for name in self._answered if self._mesh.has_route(self._first, name)}
            self._reached = {name: self._reached.get(name, now) for name in in_reach}
            self._stalls += [
                Stall(now - max(self._answered[name], self._reached[name]), name, stage.name)
                for name in in_reach
            ]
            if now > end and all(self._answered[name] > end for name in in_reach):
                return True
            time.sleep(PING_PERIOD)
        return False

    def _listen(self, name: str, lines: IO[str]) -> None:
        for line in lines:
            if " bytes from " in line:
                self._answered[name] = time.monotonic()


def trial(config: Path, deployed: tuple[Scenario, list[Stage]]) -> Stall:
    enter_empty_network()
    scenario, stages = deployed
    with TemporaryDirectory() as folder, closing(Playback(scenario, config, Path(folder))) as bed:
        return bed.longest_stall(stages)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mesh.stalls", description=__doc__)
    parser.add_argument("count", nargs="?", type=int, default=50, help="of deployments")
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    parser.add_argument("--relays", type=int, help="in each (default: three to five)")
    parser.add_argument("--config", type=Path, nargs="+", default=[CONFIG], help="to compare")
    parser.add_argument("--beds", type=int, default=25, help="how many run at once")
    arguments = parser.parse_args()
    in_own_network(TOOLS)
    seeds = range(arguments.first, arguments.first + arguments.count)
    deployments = [deployment(seed, arguments.relays) for seed in seeds]
    for config in arguments.config:
        with get_context("fork").Pool(arguments.beds, maxtasksperchild=1) as pool:
            stalls = pool.map(partial(trial, config), deployments, chunksize=1)
        for seed, (seconds, host, stage) in zip(seeds, stalls, strict=True):
            if seconds > TARGET:
                print(f"seed {seed}: no answer from {host} for {seconds:.1f} s while {stage}")
        longest = np.array([stall.seconds for stall in stalls])
        print(
            f"{config.name}: {sum(longest > TARGET)} of {len(longest)} deployments stall for over "
            f"{TARGET:g} s. Their longest stalls have a median of {np.median(longest):.1f} s, "
            f"and reach {longest.max():.1f} s.",
            flush=True,
        )


if __name__ == "__main__":
    main()
