"""Following a lead robot, and correcting for measured signal, in `simulate`.

python benchmarks/adaptation.py [MAP.yaml]; without a map it draws a floor plan.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from fleets import row

from relay_coord import load_scenario, plan, simulate
from relay_coord.world.drivable import DrivableGrid
from relay_coord.world.map_file import load_map
from relay_coord.world.polyline import length, point_at, split

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.floor_plans import chain_on_map, floor_plan, free_points, save_map
from support.grid_baseline import chain_power, link_powers
from support.scenarios import chain

ROUTES = 8
SHORT_DRIVE = 40
"""Metres."""
EXPONENT, WALL_LOSS, BUDGET = 2.5, 7.0, 15 - 40 + 82
SETTLING = 90
"""Seconds that the relays get after the lead has stopped."""


def lead_scenario(path: Path, seed: int, metres: float) -> tuple[dict, float]:
    """The lead starts at the head of a row of four relays, and drives toward the far side."""
    occupancy, rng = load_map(path)[0], np.random.default_rng(seed)
    points = np.array(free_points(occupancy, rng, 30, clearance=0.3))
    far = points[np.abs(points - points[0]).argmax()]
    ends = complex(far), complex(points[np.abs(points - far).argmax()])
    route = split(DrivableGrid(occupancy, 0.25).drive(*ends), 5 + metres)[0]
    starts = [point_at(route, along) for along in (1, 2, 3, 4)]
    data = chain_on_map(path, ends[0], point_at(route, 5), starts, safety={"min_separation": 0.5})
    way = [[point.real, point.imag] for point in split(route, 5)[1][1:]]
    data["bases"][1] |= {"path": way, "robot": {"radius": 0.2, "max_speed": 0.5}}
    return data, (length(route) - 5) / 0.5


def link_is_up(occupancy, points: np.ndarray) -> bool:
    """The last two points are the bases. Any two robots may carry the link."""
    i, j = np.triu_indices(len(points), 1)
    powers = link_powers(occupancy, points[i], points[j], EXPONENT, WALL_LOSS, 8)
    joined = np.eye(len(points))
    joined[i, j] = joined[j, i] = powers <= 10 ** (BUDGET / 10)
    return np.linalg.matrix_power(joined, len(points))[-2, -1] > 0


def follow_a_lead(path: Path, seed: int, metres: float) -> tuple[float, float, float]:
    """Return the share of the drive with the link up, the same for relays that stay put, and dB."""
    data, seconds = lead_scenario(path, seed, metres)
    scenario, frames = load_scenario(data), []
    simulate(plan(scenario), int(10 * (seconds + SETTLING)), seed=seed, on_frame=frames.append)
    track = np.array([frame.positions @ [1, 1j] for frame in frames])
    drive = track[: int(10 * seconds) : 5]
    up = np.mean([link_is_up(scenario.map, points) for points in drive])
    still = np.mean([link_is_up(scenario.map, np.r_[track[0, :4], each[4:]]) for each in drive])
    *ended, a, b = track[-1]
    best = plan(load_scenario(chain_on_map(path, a, b, track[0, :4]))).placement.places.values()
    powers = [chain_power(scenario.map, [a, *p, b], EXPONENT, WALL_LOSS) for p in (ended, best)]
    return up, still, powers[0] - powers[1]


def lead_robot(path: Path, title: str, metres: float = np.inf) -> None:
    up, still, excess = np.transpose([follow_a_lead(path, seed, metres) for seed in range(ROUTES)])
    row(
        f"link up while a lead at 0.5 m/s drives {title}, {ROUTES} routes",
        f"{up.mean():.1%}, at least {up.min():.1%}",
        f"relays that stay put {still.min():.0%} to {still.max():.0%}",
        f"they end {np.median(excess):+.1f} dB from the best places, at most {excess.max():+.1f}",
        up.mean() >= 0.98 and excess.max() <= 3,
    )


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
    if sys.argv[1:]:
        site = Path(sys.argv[1])
        lead_robot(site, f"{SHORT_DRIVE} m into {site.stem}", SHORT_DRIVE)
        lead_robot(site, f"across {site.stem}")
    else:
        measured_signal()
        with tempfile.TemporaryDirectory() as scratch:
            floor = save_map(floor_plan(0, 44, 24, room=4), Path(scratch, "floor.yaml"))
            lead_robot(floor, "across a floor of 44 m × 24 m")
