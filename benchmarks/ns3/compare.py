"""Our throughput beside the TCP that ns-3 delivers, on seeded chains of 1 to 6 hops.

The model's constants were fitted on seeds 1000 to 1107. Those from 0 on are for reporting.
"""

import argparse
import os
from pathlib import Path

import numpy as np
from chains import Ns3, chain

STARVED = 0.25
"""TCP counts as starved if it gets less than this share of the estimate."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--chains", type=int, default=50)
    parser.add_argument("--rts", action="store_true", help="send RTS/CTS before every frame")
    cache = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "relay_coord", "ns3")
    parser.add_argument("--cache", type=Path, default=cache, help="for the program and its results")
    arguments = parser.parse_args()
    ns3, runs = Ns3(arguments.cache), []
    for seed in range(arguments.first, arguments.first + arguments.chains):
        drawn = chain(seed)
        route, modem, delivered = (
            drawn.route,
            drawn.scenario.modem,
            ns3.delivers(drawn, arguments.rts),
        )
        runs.append((route.throughput, delivered, bool(route.hidden)))
        channels = [hop.channel for hop in route.hops]
        print(
            f"{seed}: {modem.standard}, {modem.width} MHz × {modem.streams}, on {channels}: ours "
            f"{route.throughput:.1f}, ns-3 {delivered:.1f}{', warned' if route.hidden else ''}",
            flush=True,
        )
    ours, theirs, warned = np.array(runs).T
    warned, starved = warned > 0, theirs < STARVED * ours
    print("\n| chains | number | median error | over 1.25 × ns-3 |\n| --- | --- | --- | --- |")
    for title, chosen in {
        "all": np.ones(len(runs), bool),
        "with no warning": ~warned,
        "with a warning of hidden terminals": warned,
        "of those, TCP starved": warned & starved,
        "TCP starved with no warning": ~warned & starved,
    }.items():
        errors = abs(ours - theirs)[chosen] / np.maximum(theirs[chosen], 1e-3)
        median = f"{np.median(errors):.0%}" if chosen.any() else ""
        print(f"| {title} | {chosen.sum()} | {median} | {(ours > 1.25 * theirs)[chosen].sum()} |")


if __name__ == "__main__":
    main()
