"""Does the link hold while the relays move, and come back after a death?

python benchmarks/reach.py routes 100 --map willow.yaml --with loss
python benchmarks/reach.py lead 10 --map willow.yaml --with yields
python benchmarks/reach.py maps 100
python benchmarks/reach.py plane 100
python benchmarks/reach.py tunnel 100
"""

import argparse
import random
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support import reach
from support import schedule_trials as trials
from support.grid_baseline import chain_power

from relay_coord import load_scenario, plan
from relay_coord.motion.base_path import path_duration
from relay_coord.placement.fleet_state import FleetState
from relay_coord.supervisor.forecast import forecast
from relay_coord.supervisor.supervisor import Phase
from relay_coord.world.map_file import load_map

CONDITIONS = ("loss", "mixed", "held", "nav2", "yields", "clutter", "eap3")


def keys_of(conditions: list[str]) -> dict:
    """`eap3` exchanges no estimates, so it takes half as long to simulate as the default policy."""
    radio = {"preset": "wifi_office"} | ({"clutter": 0.3} if "clutter" in conditions else {})
    return {"radio": radio} | ({"policy": "eap3"} if "eap3" in conditions else {})


def routes(seeds: range, path: Path, conditions: list[str]) -> None:
    occupancy, kept, ratios, unwarned, touched = load_map(path)[0], 0, [], 0, 0
    for seed in seeds:
        rng, robot = random.Random(seed), dict(reach.ROBOTS[2])
        robot |= {"driver": "nav2"} if "nav2" in conditions else {}
        keys = {"robot": robot} | keys_of(conditions)
        data = reach.fleet_at_first_base(seed, occupancy, path, 5, 20, **keys)
        for relay in data["relays"] if "mixed" in conditions else ():
            relay["robot"] = {"max_speed": rng.choice([0.3, 0.5, 0.8])}
        fleet = trials.JudgedFleet(data, seed, loss=0.3 * ("loss" in conditions))
        made, held = fleet.first_plan, 60 * ("held" in conditions)
        if held:
            fleet.run(rng.uniform(2, 20))
            fleet.hold(rng.choice(list(fleet.relays)), held)
        arrived = fleet.run(1200, trials.arrived)
        drive = trials.longest_drive(made.scenario, made.scenario.starts, made.placement.places)
        ratios.append((fleet.now - held) / drive)
        is_kept = arrived and not fleet.verdict.lost
        kept, touched = kept + is_kept, touched + fleet.has_touched
        unwarned += not is_kept and not made.link_drop
        lost, times = len(fleet.verdict.lost), f"{ratios[-1]:.2f} times the drive"
        print(
            f"seed {seed}: {arrived=} in {times}, {lost=}, {fleet.has_touched=}, {made.link_drop}"
        )
    print(
        f"{kept} of {len(seeds)} stayed in reach and arrived, in {median(ratios):.2f} times the "
        f"longest drive in the median; {unwarned} others were not warned of; {touched} touched"
    )


def lead(seeds: range, path: Path, conditions: list[str]) -> None:
    occupancy, rows = load_map(path)[0], []
    for seed in seeds:
        data = trials.lead_across(occupancy, path, seed, "yields" in conditions)
        fleet = trials.JudgedFleet(data | keys_of(conditions), seed)
        scenario, seconds = fleet.scenario, path_duration(fleet.scenario.bases[1])
        warned = []
        while fleet.path_seconds["b"] < seconds and fleet.now < 3 * seconds:
            fleet.run(0.5)
            warned += [fleet.now] * bool(fleet.planner.lead_limits(fleet.now)["b"].warning)
        pace, is_up = (
            min(fleet.path_seconds["b"], seconds) / fleet.now,
            np.array(fleet.verdict.link_up),
        )
        drops = 0.1 * np.flatnonzero(is_up[:-1] & ~is_up[1:])
        late = sum(not any(4 <= drop - time <= 10 for time in warned) for drop in drops)
        fleet.run(10)
        fleet.run(200, lambda fleet: fleet.planner.phase is Phase.RESTING)
        *ended, a, b = fleet.positions.values()
        best = fleet.first_plan.placer.places(FleetState(positions={"b": b})).values()
        ours, theirs = (chain_power(scenario.map, [a, *each, b], 2.5, 7) for each in (ended, best))
        rows.append((is_up.mean(), pace, len(drops), late, ours - theirs, fleet.has_touched))
        print(
            f"seed {seed}: {np.round(rows[-1], 4).tolist()} {forecast(fleet.first_plan).link_drop}"
        )
    up, pace, drops, late, excess, touched = np.transpose(rows)
    print(
        f"link up {up.mean():.2%}, at worst {up.min():.2%}; a median {median(pace):.0%} of the "
        f"lead's pace; {late.sum():.0f} of {drops.sum():.0f} drops without 4 s of warning; the end "
        f"is {median(excess):.1f} dB from the best places, at most {excess.max():.1f}; "
        f"{touched.sum():.0f} touched"
    )


def deaths_on_maps(seeds: range, *_: object) -> None:
    """The planner dies too in every second fleet. Only deaths that break the link count."""
    times, late, broken = [], 0, 0
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            data, victim = reach.placed_chain(seed, Path(folder))
            seconds, drive, fleet = trials.healed(data, victim, seed, seed % 2 == 1)
        broken += seconds != 0
        times += [seconds] if seconds else []
        if seconds is None or seconds > 1.3 * drive + fleet.scenario.dead_after:
            late += seconds is not None
            print(f"seed {seed}: back after {seconds} s, for a drive of {drive:.1f} s")
    print(
        f"the link came back in {len(times)} of {broken} fleets, after a median of "
        f"{median(times):.0f} s and at most {max(times):.0f} s; in {late} of them later than 1.3 "
        "times the longest drive plus dead_after"
    )


def deaths_on_the_plane(seeds: range, *_: object) -> None:
    times, broken = [], 0
    for seed in seeds:
        scenario = load_scenario(reach.spread_chain(seed))
        fleet = reach.fleet_of(scenario, seed)
        reach.run(fleet, 8)
        fleet.kill(random.Random(seed).choice(scenario.relays).name)
        if not reach.is_link_up(fleet, scenario):
            broken += 1
            times += filter(None, [reach.link_returns(fleet, scenario, 400)])
    print(
        f"the link came back in {len(times)} of {broken} fleets, after a median of "
        f"{median(times):.0f} s and at most {max(times):.0f} s"
    )


def tunnel(seeds: range, *_: object) -> None:
    made, linked = plan(load_scenario("tunnel")), 0
    for seed in seeds:
        fleet, events = trials.tunnel_with_faults(seed, made)
        is_linked = fleet.run(300, trials.has_ended_linked)
        linked += is_linked
        print(f"seed {seed}: {is_linked=}, {fleet.has_touched=} after {events}")
    print(f"tunnel ended linked in {linked} of {len(seeds)} runs")


if __name__ == "__main__":
    kinds = {"routes": routes, "lead": lead, "tunnel": tunnel}
    kinds |= {"maps": deaths_on_maps, "plane": deaths_on_the_plane}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=kinds)
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--map", type=Path, help="a map_server file, for `routes` and `lead`")
    parser.add_argument("--with", dest="conditions", nargs="+", choices=CONDITIONS, default=[])
    arguments = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    chosen = range(arguments.first, arguments.first + arguments.count)
    kinds[arguments.kind](chosen, arguments.map and arguments.map.resolve(), arguments.conditions)
