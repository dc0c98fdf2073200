"""Pose faults and false alarms over seeded fleets. The one argument is the number of seeds."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support import pose_trials as trials


def main(seeds: int = 40) -> int:
    failures = 0
    print("| fault | source | stops within | told a neighbour, at worst | left the fence | then |")
    print("| --- | --- | --- | --- | --- | --- |")
    for fault, source in trials.FAULTS:
        results = [trials.with_fault(seed, fault, source) for seed in range(seeds)]
        distance = max(result.stopped_within for result in results)
        error = max(result.trial.error_told for result in results)
        held = sum(result.is_held for result in results)
        arrived = sum(not result.is_held and result.trial.arrives() for result in results)
        left = sum(result.trial.has_left_fence for result in results)
        failures += distance > 0.5 or error > 0.5 or left or held + arrived < seeds
        print(
            f"| {fault.__name__} | {source} | {distance:.2f} m | {error:.2f} m off | {left} "
            f"| {held} stay, {arrived} arrive |"
        )

    # Such a jump may be true, so it is believed: only the fence can be promised.
    results = [trials.with_fault(seed, trials.short_jump, trials.ABSOLUTE) for seed in range(seeds)]
    for result in results:
        result.trial.run(30)
    distance = max(result.stopped_within for result in results)
    left = sum(result.trial.has_left_fence for result in results)
    failures += left
    print(f"| short_jump | {trials.ABSOLUTE} | {distance:.2f} m | the jump | {left} | |")

    print("\n| robot, at its top speed | freezes: stops within | falls silent: stops within |")
    print("| --- | --- | --- |")
    for robot in trials.FAST_ROBOTS:
        distances = [
            max(
                trials.with_fault(
                    seed, fault, trials.WHEELS, [robot], seed % 4 > 0, **trials.FAR_AWAY
                ).stopped_within
                for seed in range(seeds)
            )
            for fault in (trials.freeze, trials.fall_silent)
        ]
        failures += max(distances) > 0.5
        print(f"| {robot} | {distances[0]:.2f} m | {distances[1]:.2f} m |")

    print("\n| disturbance | fleets with an alarm | arrive |\n| --- | --- | --- |")
    for disturb in (*trials.DISTURBANCES, trials.teleport):
        alarms = arrived = 0
        for seed in range(seeds):
            trial = trials.Trial(seed, trials.ABSOLUTE)
            disturb(trial)
            arrived += trial.arrives()
            trial.run(10)
            alarms += bool(trial.reasons)
        failures += arrived < seeds
        print(f"| {disturb.__name__} | {alarms} | {arrived} of {seeds} |")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
