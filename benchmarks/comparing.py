"""`compare` over many seeds, beside a loop that takes every run through the whole controllers."""

import resource
import subprocess
import sys
import time
from itertools import islice, product

from fleets import row

from relay_coord import load_scenario, plan
from relay_coord.analysis.tally import Tally
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network
from relay_coord.sim.simulation import by_agents

POLICIES, SEEDS, STEPS, LOSS = ("eap2", "eap3", "filter", "stream"), 50, 300, 0.3


def one_after_the_other() -> None:
    scenario = load_scenario("paper")
    for made, seed in product([plan(scenario, policy) for policy in POLICIES], range(SEEDS)):
        fleet, tally = SimulatedFleet(made, Network(ChannelFaults(LOSS), seed)), Tally(scenario)
        for frame in islice(by_agents(fleet, {}, {}), STEPS + 1):
            tally.add(frame)


def timed(*words: object) -> tuple[float, float]:
    """Return the seconds on the wall and of CPU that Python takes with these arguments."""
    began, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, *map(str, words)], check=True, stdout=subprocess.DEVNULL)
    cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used
    return time.perf_counter() - began, cpu


def main() -> None:
    options = ("--policies", ",".join(POLICIES), "--seeds", SEEDS, "--steps", STEPS, "--loss", LOSS)
    ours, our_cpu = timed("-m", "relay_coord", "compare", "paper", *options, "--workers", 2)
    loop, loop_cpu = timed(__file__, "loop")
    row(
        f"`compare paper`, {len(POLICIES) * SEEDS} runs with loss, two cores",
        f"{ours:.1f} s, CPU {our_cpu:.1f} s",
        f"a loop over the whole controllers {loop:.1f} s, CPU {loop_cpu:.1f} s",
        f"{loop / ours:.1f}× faster",
        loop >= 4 * ours,
    )


if __name__ == "__main__":
    one_after_the_other() if sys.argv[1:] == ["loop"] else main()
