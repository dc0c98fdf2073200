"""How fast Gazebo runs a fleet of five on a map, with the real nodes. It needs `gz` on the PATH.

python benchmarks/gazebo.py willow.yaml
"""

import argparse
import json
import sys
import tempfile
import time
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from fleets import stay_on_loopback

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support import reach
from support.gazebo.installation import run_environment
from support.gazebo.witness import Witness
from support.programs import RELAY_COORD, Program

from relay_coord.world.map_file import load_map

TARGET = 0.8


def cpu_seconds(fleet: Program) -> tuple[float, float]:
    """Return Gazebo's so far, and those of the nodes and the bridge."""
    gazebo = others = 0.0
    for process in fleet.processes():
        seconds, words = sum(process.cpu_times()[:2]), " ".join(process.cmdline())
        if words.rstrip().endswith("world.sdf"):
            gazebo += seconds
        else:
            others += seconds
    return gazebo, others


def measure(path: Path, seed: int, has_lidar: bool, seconds: float) -> str:
    robot = reach.ROBOTS[2] | ({"scan_topic": "scan"} if has_lidar else {})
    keys = {"robot": robot, "radio": {"preset": "wifi_office"}}
    data = reach.fleet_at_first_base(seed, load_map(path)[0], path, 5, 20, **keys)
    with ExitStack() as stack:
        folder, numbers = Path(stack.enter_context(tempfile.TemporaryDirectory())), count()

        def start(*command: object, env: dict[str, str]) -> Program:
            program = Program(command, folder / f"program{next(numbers)}", env, limit=900)
            stack.callback(program.end)
            return program

        scenario, environment = folder / "scenario.yaml", run_environment(folder)
        scenario.write_text(json.dumps(data))
        began = time.monotonic()
        fleet = start(*RELAY_COORD, "run", scenario, "--sim", "gazebo", env=environment)
        witness = Witness.of_run(fleet, start, environment)
        starts = witness.until(lambda _: True).positions
        loading = time.monotonic() - began

        first = witness.until_moved(starts)
        began, before = time.monotonic(), cpu_seconds(fleet)
        last = witness.until(lambda frame: frame.time > first.time + seconds)
        wall, after = time.monotonic() - began, cpu_seconds(fleet)
    simulated = last.time - first.time
    gazebo, nodes = ((end - start) / simulated for start, end in zip(before, after, strict=True))
    verdict = "met" if simulated / wall >= TARGET else "MISSED"
    return f"{loading:.1f} s | {gazebo:.2f} s | {nodes:.2f} s | {simulated / wall:.2f} | {verdict}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=20, help="simulated, while they drive")
    parser.add_argument("--lidars", type=int, nargs="+", choices=(0, 5), default=(0, 5))
    arguments = parser.parse_args()
    stay_on_loopback()
    print(f"| lidars | starts in | Gazebo's CPU a second | the nodes' | of real time | {TARGET} |")
    for lidars in arguments.lidars:
        row = measure(arguments.map.resolve(), arguments.seed, lidars > 0, arguments.seconds)
        print(f"| {lidars} | {row} |", flush=True)


if __name__ == "__main__":
    main()
