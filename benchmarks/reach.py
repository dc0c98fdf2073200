"""Does the link come back after a death, and does a fleet stay in reach on its way?

python benchmarks/reach.py plane 300
python benchmarks/reach.py maps 100
python benchmarks/reach.py routes 20 --map willow.yaml
"""

import argparse
import random
import statistics
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support import reach

from relay_coord import load_scenario, plan
from relay_coord.world.map_file import load_map

TIME_ALLOWED = 400.0


def seconds_to_heal(seed: int, data: dict, victim: str) -> float | None:
    scenario = load_scenario(data)
    fleet = reach.fleet_of(scenario, seed)
    reach.run(fleet, 8)
    fleet.kill(victim)
    return reach.link_returns(fleet, scenario, TIME_ALLOWED)


def deaths(kind: str, seeds: range) -> None:
    """The planner is the victim in one fleet of ten."""
    times = []
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            if kind == "maps":
                data, victim = reach.placed_chain(seed, Path(folder))
            else:
                data = reach.spread_chain(seed)
                victim = random.Random(seed).choice(data["relays"])["name"]
            seconds = seconds_to_heal(seed, data, "planner" if seed % 10 == 9 else victim)
        if seconds is None:
            print(f"seed {seed}: the link did not come back", flush=True)
        else:
            times.append(seconds)
    print(
        f"{kind}: the link came back in {len(times)} of {len(seeds)} fleets, after a median of "
        f"{statistics.median(times):.0f} s and at most {max(times):.0f} s"
    )


def route(seed: int, path: Path) -> tuple[bool, bool, bool]:
    """Return whether five relays arrived, stayed in reach, and were foretold to."""
    keys = {"robot": reach.ROBOTS[2], "radio": {"preset": "wifi_office"}}
    scenario = load_scenario(
        reach.fleet_at_first_base(seed, load_map(path)[0], path, 5, 20, **keys)
    )
    fleet, is_lost = reach.fleet_of(scenario, seed), []

    def note() -> None:
        is_lost.append(not reach.in_reach(fleet, scenario) >= scenario.relay_named.keys())

    arrived = reach.run(fleet, 2 * TIME_ALLOWED, lambda: reach.has_arrived(fleet), note)
    drop = plan(scenario).link_drop
    print(
        f"seed {seed}: {'arrived after' if arrived else 'not there after'} {fleet.now:.0f} s, out "
        f"of reach for {sum(is_lost) * scenario.step_period:.1f} s; foretold: {drop}",
        flush=True,
    )
    return arrived, not any(is_lost), drop is None


def routes(seeds: range, path: Path) -> None:
    arrived, held, foretold = zip(*(route(seed, path) for seed in seeds), strict=True)
    warned = [was_held for was_held, is_clear in zip(held, foretold, strict=True) if not is_clear]
    print(
        f"of {len(seeds)} routes, {sum(arrived)} arrived and {sum(held)} stayed in reach at every "
        f"step; plan warned of {warned.count(False)} of the others, and of {sum(warned)} in vain"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["plane", "maps", "routes"])
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--map", type=Path, help="a map_server file, for `routes`")
    arguments = parser.parse_args()
    chosen = range(arguments.first, arguments.first + arguments.count)
    if arguments.kind == "routes":
        routes(chosen, arguments.map.resolve())
    else:
        deaths(arguments.kind, chosen)
