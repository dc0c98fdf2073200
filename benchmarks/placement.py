"""Placement on maps, beside plain dynamic programming on a 1 m grid; and the schedule to it.

python benchmarks/placement.py [MAP.yaml ...]; without a map it draws floor plans.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from fleets import row

from relay_coord import load_scenario, plan
from relay_coord.placement.map_placer import MapPlacer
from relay_coord.world.map_file import load_map

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.floor_plans import chain_on_map, floor_plan, free_points, save_map
from support.grid_baseline import chain_power, grid_chain
from support.reach import ROBOTS, fleet_at_first_base

PAIRS = 12
RADIUS, EXPONENT, WALL_LOSS = 0.2, 2.5, 7.0


def placed(data: dict):
    return MapPlacer(load_scenario(data)).first_placement()


def schedules(path: Path, title: str) -> None:
    """A schedule's time is that of `plan` beyond the places and routes of the same fleet."""
    occupancy, medians = load_map(path)[0], {}
    for relays, count in ((5, PAIRS), (20, 3)):
        seconds = np.zeros((count, 2))
        for seed in range(count):
            keys = {"robot": ROBOTS[2], "radio": {"preset": "wifi_office"}}
            data = fleet_at_first_base(1000 + seed, occupancy, path, relays, 20, **keys)
            for column, work in enumerate((placed, lambda data: plan(load_scenario(data)))):
                began = time.process_time()
                work(data)
                seconds[seed, column] = time.process_time() - began
        scheduling = seconds[:, 1] - seconds[:, 0]
        medians[relays] = np.median(seconds[:, 0])
        ratio = np.median(scheduling) / medians[5]
        row(
            f"a schedule for {relays} relays, {title}, median of {count}",
            f"{np.median(scheduling):.2f} s, at most {scheduling.max():.1f} s",
            f"places and routes for 5: {medians[5]:.2f} s",
            f"{ratio:.1f}×",
            ratio <= (5 if relays == 5 else 50),
        )


def against_the_grid(path: Path, title: str) -> None:
    occupancy, rng = load_map(path)[0], np.random.default_rng(0)
    ours, theirs, excess = [], [], []
    for pair in range(PAIRS):
        a, b = free_points(occupancy, rng, 2, apart=15)
        relays = 2 + pair % 4
        began = time.process_time()
        made = placed(chain_on_map(path, a, b, [a] * relays, RADIUS))
        ours.append(time.process_time() - began)
        baseline = grid_chain(occupancy, a, b, relays, a, RADIUS, EXPONENT, WALL_LOSS)
        theirs.append(time.process_time() - began - ours[-1])
        chains = ([a, *made.places.values(), b], baseline)
        powers = [chain_power(occupancy, chain, EXPONENT, WALL_LOSS) for chain in chains]
        excess.append(powers[0] - powers[1])
    row(
        f"places and routes, {title}, {PAIRS} chains of 2 to 5",
        f"{np.mean(ours):.2f} s, at most {max(ours):.2f} s",
        f"1 m grid {np.mean(theirs):.2f} s",
        f"{sum(theirs) / sum(ours):.1f}× faster",
        sum(theirs) >= 5 * sum(ours),
    )
    row(
        "their power, with relays 15 cm off",
        f"median {np.median(excess):+.1f} dB",
        "the grid's, as far off",
        f"worst {max(excess):+.1f} dB",
        np.median(excess) <= 0 and max(excess) < 3,
    )


def with_traffic(path: Path) -> None:
    """Time the placer alone, on a weak radio, so that some chains miss their rate."""
    occupancy, rng = load_map(path)[0], np.random.default_rng(1)
    seconds = np.zeros((PAIRS, 2))
    for pair in range(PAIRS):
        a, b = free_points(occupancy, rng, 2, apart=15)
        data = chain_on_map(path, a, b, [a] * (2 + pair % 4), RADIUS)
        data["radio"]["tx_power"] = 5
        for column, more in enumerate(({}, {"traffic": {"rate": (2, 5, 12)[pair % 3]}})):
            scenario, began = load_scenario(data | more), time.process_time()
            MapPlacer(scenario).first_placement()
            seconds[pair, column] = time.process_time() - began
    (plain, rated), worst = seconds.mean(axis=0), (seconds[:, 1] / seconds[:, 0]).max()
    row(
        f"places and routes for a rate, {PAIRS} chains of 2 to 5",
        f"{rated:.2f} s",
        f"without `traffic` {plain:.2f} s",
        f"{rated / plain:.2f}×, one chain {worst:.1f}×",
        rated <= 2 * plain,
    )


def growth(folder: Path) -> None:
    results = []
    for cells in (1265, 4000):
        side = cells * 0.05
        path = save_map(floor_plan(0, side, side, room=side / 12), folder / f"{cells}.yaml")
        command = [sys.executable, __file__, "--one", str(path), str(side)]
        results.append(json.loads(subprocess.check_output(command)))
    (small_time, small_memory), (large_time, large_memory) = results
    ratios = large_time / small_time, large_memory / small_memory
    row(
        "5 relays placed on 4,000 × 4,000 cells",
        f"{large_time:.1f} s, {large_memory:.0f} MB",
        f"a tenth of the cells {small_time:.2f} s, {small_memory:.0f} MB",
        f"{ratios[0]:.1f}×, {ratios[1]:.1f}×",
        max(ratios) <= 15,
    )


def one_size(path: Path, side: float) -> None:
    """Runs in a process of its own, so that the peak memory is this size's."""
    began = time.process_time()
    placed(chain_on_map(path, 1 + 1j, (side - 1) * (1 + 1j), [2 + 2j] * 5, RADIUS))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(json.dumps([time.process_time() - began, peak]))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        one_size(Path(sys.argv[2]), float(sys.argv[3]))
    elif sys.argv[1:]:
        for name in sys.argv[1:]:
            against_the_grid(Path(name), Path(name).stem)
            schedules(Path(name), Path(name).stem)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            growth(Path(scratch))  # first, since a child's peak memory starts from its parent's
            floor = save_map(floor_plan(0, 36, 24, room=3.5), Path(scratch, "floor.yaml"))
            against_the_grid(floor, "a floor of 36 m × 24 m")
            with_traffic(floor)
            schedules(floor, "a floor of 36 m × 24 m")
