"""Correcting for measured signal, in `simulate`."""

import sys
from pathlib import Path

import numpy as np
from fleets import row

from relay_coord import load_scenario, plan, simulate

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.scenarios import chain


def hidden_loss(where: tuple, seed: int) -> tuple[float, float, float]:
    """Return dB over the best power at 90 s and at the start, and metres driven after 120 s."""
    span, factor = 40.0, 10**1.2
    data = chain([(8 * k, 0) for k in (1, 2, 3, 4)], span, robot={"max_speed": 0.5})
    data["radio"] = {"exponent": 2, "fading": 4}
    frames = []
    simulate(
        plan(load_scenario(data)), 1800, seed=seed, extra_loss={where: 12}, on_frame=frames.append
    )
    xs = np.array([frame.positions[[4, 0, 1, 2, 3, 5], 0] for frame in frames])

    def power(x: np.ndarray) -> float:
        if len(where) == 2:
            is_lossy = np.arange(5) == ["a", "r1", "r2", "r3", "r4"].index(where[0])
        else:
            is_lossy = (x[:-1] < where[0] + where[2]) & (x[1:] > where[0] - where[2])
        return float(np.diff(x) ** 2 @ np.where(is_lossy, factor, 1))

    # No placement beats links in inverse proportion to their loss.
    best = span**2 / (4 + 1 / factor)
    decibels = [10 * np.log10(power(xs[step]) / best) for step in (900, 0)]
    return *decibels, np.abs(np.diff(xs[1200:], axis=0)).sum()


def measured_signal() -> None:
    cases = {
        "on one link": [("a", "r1"), ("r1", "r2"), ("r2", "r3"), ("r4", "b")],
        "at one place": [(x, 0, 0.2) for x in (5, 11, 14.5, 20, 26, 31)],
    }
    for title, places in cases.items():
        after, before, driven = np.transpose([hidden_loss(p, k) for k, p in enumerate(places)])
        row(
            f"12 dB of unmapped loss {title}, {len(places)} runs: power after 90 s",
            f"at most {after.max():+.1f} dB from the best",
            f"uncorrected {before.min():+.1f} dB",
            f"{driven.max():.1f} m driven from 120 s to 180 s",
            after.max() <= 1.5 and driven.max() < 0.5,
        )


if __name__ == "__main__":
    measured_signal()
