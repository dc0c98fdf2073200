"""Does the link hold for a shift, and how long does one take to simulate?

python benchmarks/shifts.py rest
python benchmarks/shifts.py hours 8 --map willow.yaml --seed 1
"""

import argparse
import resource
import sys
import time
from itertools import combinations
from pathlib import Path

import numpy as np
import yaml

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support import reach
from support.floor_plans import chain_on_map, free_points

from relay_coord import load_scenario, plan, simulate
from relay_coord.scenario.loading import GALLERY
from relay_coord.supervisor.outlook import energy_forecast
from relay_coord.world.map_file import load_map

HOUR = 3600


def rest() -> None:
    """Eight relays deploy in the office, and stand for eight hours on batteries that last."""
    data = yaml.safe_load((GALLERY / "office.yaml").read_text())
    data["map"] = str(GALLERY / data["map"])
    starts = [[1.0 + 0.9 * (k // 2), 1.8 + 0.9 * (k % 2)] for k in range(8)]
    data["relays"] = [{"name": f"r{k}", "position": at} for k, at in enumerate(starts)]
    data["robot"]["battery"] = {"capacity": 100, "idle_power": 7}
    made, seconds = plan(load_scenario(data)), []
    steps = round(8 * HOUR / made.scenario.step_period)
    for count in (400, steps):
        began = time.process_time()
        simulate(made, count)
        seconds.append(time.process_time() - began)
    stepwise = seconds[0] * steps / 400
    print(
        f"| simulate 8 h of eight relays at rest | {seconds[1]:.0f} s of CPU | {stepwise:,.0f} s "
        f"at the rate of deploying | {seconds[1] / stepwise:.3f} | under 60 s |"
    )


def fleet_on(map_path: Path, seed: int, posts: int, spares: int) -> dict:
    """TurtleBot 4s start round the first base. The second is the farthest of 20 random points."""
    occupancy, rng = load_map(map_path)[0], np.random.default_rng(seed)
    (a,) = free_points(occupancy, rng, 1, clearance=1.6)
    b = max(free_points(occupancy, rng, 20), key=lambda point: abs(point - a))
    ring = free_points(occupancy, rng, 400, near=a, within=3.0)
    homes: list[complex] = []
    for point in ring:
        is_apart = all(abs(point - other) > 1.0 for other in (a, *homes))
        if is_apart and not occupancy.walls(a, point)[0]:
            homes.append(point)
    data = chain_on_map(map_path.resolve(), a, b, homes[: posts + spares], links="auto")
    for relay in data["relays"][posts:]:
        relay["spare"] = True
    radio = {"preset": "wifi_office", "clutter": 0.3, "sensitivity": -72}
    del data["cost"]
    return data | {"radio": radio, "robot": {"preset": "turtlebot4"}, "step_period": 0.5}


def shift(map_path: Path, seed: int, hours: float, fewer: int) -> None:
    """The fewest relays that keep 6 dB hold the posts. The tests' own models judge each move."""
    for posts in range(3, 9):
        alone = plan(load_scenario(fleet_on(map_path, seed, posts, 0)))
        if alone.weakest_margin >= 6:
            break
    needed = energy_forecast(alone, hours * HOUR)
    assert needed and needed.spares_needed is not None
    spares = max(needed.spares_needed - fewer, 0)
    made = plan(load_scenario(fleet_on(map_path, seed, posts, spares)))
    scenario, foreseen = made.scenario, energy_forecast(made)
    assert foreseen and len(scenario.relays) == posts + spares
    judge, began = Judge(scenario), time.process_time()
    outcome = simulate(made, round(hours * HOUR / scenario.step_period), on_frame=judge.see)
    ends = zip(outcome.final_positions.values(), scenario.relays, strict=True)
    at_home = sum(abs(complex(*point) - relay.home) < 0.3 for point, relay in ends)
    print(
        f"seed {seed}: {posts} posts and {spares} of {needed.spares_needed} spares, "
        f"{outcome.shift.hand_overs} hand-overs; link down in {len(judge.down)} steps once deployed"
        + (f", first at {judge.down[0]:.0f} s" if judge.down else "")
        + f"; endurance foreseen {foreseen.endurance:.0f} s; lowest charge "
        f"{min(outcome.shift.lowest.values()):.1%}; least gap {judge.gap:.2f} m, "
        f"{len(outcome.contacts)} contacts; margin {made.weakest_margin:.1f} dB at first and "
        f"{outcome.weakest_margin:.1f} at last; {time.process_time() - began:.0f} s of CPU; "
        f"{at_home} at home; MB by hour {judge.megabytes}"
    )


class Judge:
    def __init__(self, scenario) -> None:
        self.scenario, self.steps, self.gap = scenario, 0, np.inf
        self.down, self.megabytes = [], []
        self._points, self._is_up, self._is_deployed = None, False, False

    def see(self, frame) -> None:
        scenario, points = self.scenario, (frame.positions @ (1, 1j)).tolist()
        self._is_deployed |= self._is_up and points == self._points
        if points != self._points:
            self._points, joined = points, [len(points) - 2]
            for one in joined:
                joined += [
                    other
                    for other, point in enumerate(points)
                    if other not in joined
                    and reach.margin_between(scenario, points[one], point) >= 0
                ]
            self._is_up = len(points) - 1 in joined
            closest = min(abs(a - b) for a, b in combinations(points[:-2], 2))
            self.gap = min(self.gap, closest - 2 * scenario.relays[0].robot.radius)
        seconds = self.steps * scenario.step_period
        if self._is_deployed and not self._is_up:
            self.down.append(seconds)
        if seconds % HOUR == 0 and seconds:
            self.megabytes.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
        self.steps += 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("rest", "hours"))
    parser.add_argument("hours", type=float, nargs="?", default=8.0)
    parser.add_argument("--map", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--fewer", type=int, default=0, help="spares less than plan asks for")
    chosen = parser.parse_args()
    if chosen.what == "rest":
        rest()
    else:
        shift(chosen.map, chosen.seed, chosen.hours, chosen.fewer)
