"""Following a lead whose way the planner does not know, and taking in a map that grows.

python benchmarks/exploring.py intake [--map willow.yaml]
python benchmarks/exploring.py explore 20 --first 100 --map willow.yaml
python benchmarks/exploring.py teleoperate 20 --first 100 --map willow.yaml
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from fleets import row

from relay_coord import load_scenario
from relay_coord.placement.map_placer import MapPlacer
from relay_coord.world.map_file import load_map
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.slam_map import MapMessage

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.exploring import across, drive, exploring_fleet, teleoperated_fleet
from support.floor_plans import chain_on_map, floor_plan, save_map

FLEETS = {"explore": exploring_fleet, "teleoperate": teleoperated_fleet}


def drives(kind: str, seeds: range, path: Path) -> None:
    occupancy, results = load_map(path)[0], []
    for seed in seeds:
        results.append(drive(FLEETS[kind](across(occupancy, path, seed), seed)))
        print(f"seed {seed}: {results[-1]}", flush=True)
    up, pace, driven, touched, short, _ = map(np.array, zip(*results, strict=True))
    print(
        f"{kind}: {sum(driven == 1)} of {len(seeds)} leads arrived; link up {up.mean():.2%}, at "
        f"worst {up.min():.2%}; {sum(touched)} with a contact; median pace {median(pace):.0%}; "
        f"{sum(short <= 3)} ended within 3 dB of the best, median {median(short):.1f} dB short"
    )


def intake(path: Path) -> None:
    """What the planner's own thread does for a map: check it and the paths, and limit a lead."""
    occupancy, ours, theirs = load_map(path)[0], [], []
    for seed in range(5):
        data = across(occupancy, path, seed)
        fleet = exploring_fleet(data)
        fleet.run(10)
        cells = occupancy.cells.copy()
        cells[0, seed] = 100  # so that nothing is known of it yet
        message = MapMessage.of(OccupancyMap(cells, occupancy.resolution, occupancy.origin), "map")
        began = time.process_time()
        fleet.planner.hear_map(fleet.now, message)
        fleet.planner.review(fleet.now)
        fleet.planner.lead_limits(fleet.now)
        ours.append(time.process_time() - began)
        ends = (complex(*data["bases"][0]["position"]), complex(*data["bases"][1]["path"][-1]))
        starts = [complex(*relay["position"]) for relay in data["relays"]]
        scenario, began = load_scenario(chain_on_map(path, *ends, starts)), time.process_time()
        MapPlacer(scenario).first_placement()
        theirs.append(time.process_time() - began)
    share, (rows, columns) = median(ours) / median(theirs), occupancy.cells.shape
    row(
        f"taking in a live map of {columns} × {rows} cells",
        f"{1000 * median(ours):.0f} ms",
        f"places and routes for five relays on it {median(theirs):.2f} s",
        f"{share:.2f}",
        share <= 0.2,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["intake", *FLEETS])
    parser.add_argument("count", type=int, nargs="?", default=20)
    parser.add_argument("--first", type=int, default=100, help="the first seed")
    parser.add_argument("--map", type=Path, help="a map_server file (default: a drawn floor plan)")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        file = arguments.map or save_map(floor_plan(0, 58, 58, 0.1), Path(folder, "floor.yaml"))
        if arguments.kind == "intake":
            intake(file.resolve())
        else:
            drives(
                arguments.kind,
                range(arguments.first, arguments.first + arguments.count),
                file.resolve(),
            )
