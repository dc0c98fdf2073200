"""Seeded fleets through the real controllers: the tables of docs/safety.md.

    python benchmarks/safety.py --fleets 200 --cases doorways corridor --keep failed/

A fleet that fails is printed, and with --keep stored as a scenario file for test/motion/fleets/.
"""

import argparse
import statistics
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1] / "test"
sys.path[:0] = [str(TESTS), str(TESTS / "motion")]

from motion_trials import arrived, has_ended_well  # noqa: E402
from random_fleets import MAP_CASES, PLANE_CASES, random_trial  # noqa: E402


@dataclass
class Tally:
    fleets: int = 0
    unsafe: int = 0
    taken: int = 0
    """Fleets that rest as near their places as a dead robot lets them."""
    late: int = 0
    silent: int = 0
    """Late fleets in which no robot says "blocked"."""
    seconds: list[float] = field(default_factory=list)

    def row(self, case: str) -> str:
        median = f"{statistics.median(self.seconds):.0f} s" if self.seconds else ""
        counts = (self.fleets, self.unsafe, len(self.seconds), self.taken, self.late, self.silent)
        return f"| {' | '.join([case, *map(str, counts), median])} |"


def run_fleet(case: str, seed: int, tally: Tally, keep: Path | None) -> None:
    trial = random_trial(case, seed).run_to_the_end()
    broken = trial.broken_limits()
    is_late = not has_ended_well(trial)
    tally.fleets += 1
    tally.unsafe += bool(broken)
    tally.late += is_late
    tally.silent += is_late and not any(r.motion.is_blocked for r in trial.relays.values())
    tally.taken += not (arrived(trial) or is_late)
    tally.seconds += [trial.now] * arrived(trial)
    if broken or is_late:
        print(f"{case} {seed}: {trial.error:.2f} m to go", *broken, sep="; ", file=sys.stderr)
        if keep:
            keep.mkdir(parents=True, exist_ok=True)
            random_trial(case, seed, keep)


def main() -> None:
    cases = PLANE_CASES + MAP_CASES
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--fleets", type=int, default=200, help="fleets in each case")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--cases", nargs="+", choices=cases, default=cases)
    parser.add_argument("--keep", type=Path, help="a folder for the fleets that fail")
    options = parser.parse_args()

    tallies, seed = {case: Tally() for case in options.cases}, options.first_seed
    try:
        for seed in range(options.first_seed, options.first_seed + options.fleets):
            for case, tally in tallies.items():
                run_fleet(case, seed, tally, options.keep)
    except KeyboardInterrupt:
        print(f"interrupted at seed {seed}", file=sys.stderr)
    print(
        "| case | fleets | broke a limit | arrived | place taken | late | not saying so | median |"
    )
    print("| --- " * 8 + "|")
    for case, tally in tallies.items():
        print(tally.row(case))
    print(f"\n{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
