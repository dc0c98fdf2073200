"""The radio model's error on readings that were held out of its fit, with and without `clutter`.

python benchmarks/radio_model.py SURVEY_FOLDER [MAP.yaml ...]

The folder holds calibration_df.csv, anchors.csv and layout.csv of Marcin Kolakowski's Bluetooth
survey of a flat (doi 10.5281/zenodo.5457591, CC BY 4.0). Each drive of its robot is predicted by a
fit to the other drives. On each map, it also measures how steady and how quick the model is.
"""

import argparse
import time
from functools import partial
from pathlib import Path
from timeit import repeat

import numpy as np
from matplotlib.path import Path as Outline
from scipy import ndimage

from relay_coord.geometry import Pose
from relay_coord.radio.calibration import calibrate
from relay_coord.radio.model import RadioModel
from relay_coord.radio.survey import SignalSurvey
from relay_coord.scenario.site import radio_model, starter_radio
from relay_coord.world.map_file import load_map
from relay_coord.world.occupancy import FREE, OCCUPIED, UNKNOWN, OccupancyMap

RESOLUTION, CLUTTER = 0.05, 0.3
BETWEEN_DRIVES = 60e9
"""Nanoseconds without a reading."""
SEEDS = range(10)


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def read_survey(folder: Path) -> tuple[SignalSurvey, np.ndarray]:
    """Return the readings, and the drive that each belongs to."""
    anchors = np.loadtxt(folder / "anchors.csv", delimiter=",", skiprows=1)
    table = np.genfromtxt(folder / "calibration_df.csv", delimiter=",", skip_header=1)
    drives = np.cumsum(np.diff(table[:, 1], prepend=table[0, 1]) > BETWEEN_DRIVES)
    rows, columns = np.nonzero(np.isfinite(table[:, 5:]))
    robot, anchor = table[rows, 2] + 1j * table[rows, 4], anchors[columns, 1:3] @ [1, 1j]
    return SignalSurvey(robot, anchor, table[rows, 5 + columns]), drives[rows]


def floor_plan(folder: Path) -> OccupancyMap:
    """The survey's outline of the flat: free inside, walls on it, and unknown behind them."""
    outline = np.loadtxt(folder / "layout.csv", delimiter=",", skiprows=1)
    low, high = outline.min(axis=0) - 0.5, outline.max(axis=0) + 0.5
    middles = np.meshgrid(
        *(np.arange(a, b, RESOLUTION) + RESOLUTION / 2 for a, b in zip(low, high, strict=True))
    )
    points = np.reshape(middles, (2, -1)).T
    is_free = Outline(outline).contains_points(points).reshape(middles[0].shape)
    is_wall = ndimage.binary_dilation(is_free, np.ones((3, 3)))
    cells = np.select([is_free, is_wall], [FREE, OCCUPIED], UNKNOWN)
    return OccupancyMap(cells, RESOLUTION, Pose(complex(*low)))


def as_a_lidar_maps_it(plan: OccupancyMap, seed: int) -> OccupancyMap:
    """Add what the outline lacks, at random: ragged walls, and a leg to every 2 m² of floor."""
    rng, cells = np.random.default_rng(seed), plan.cells.copy()
    beside = ndimage.binary_dilation(plan.solid) & ~plan.solid
    cells[beside & (rng.random(cells.shape) < 0.3)] = OCCUPIED
    floor = np.argwhere(~plan.solid)
    for y, x in rng.choice(floor, round(len(floor) * RESOLUTION**2 / 2)):
        size = rng.integers(1, 3)
        cells[y : y + size, x : x + size] = OCCUPIED
    return OccupancyMap(cells, RESOLUTION, plan.origin)


def held_out_error(
    survey: SignalSurvey,
    drives: np.ndarray,
    occupancy: OccupancyMap | None,
    clutter: float = 0.0,
    unmapped: bool = False,
) -> tuple[float, float]:
    """Return the RMS error in dB over all the drives, and the mean of the fitted wall losses."""
    errors, wall_losses = [], []
    for drive in np.unique(drives):
        fitted, held = drives != drive, drives == drive
        others = SignalSurvey(survey.a[fitted], survey.b[fitted], survey.signal[fitted])
        radio = calibrate(others, occupancy, RadioModel(clutter=clutter), unmapped=unmapped).radio
        errors.append(survey.signal[held] - radio.signal(survey.a[held], survey.b[held], occupancy))
        wall_losses.append(radio.wall_loss)
    return float(np.sqrt(np.mean(np.concatenate(errors) ** 2))), float(np.mean(wall_losses))


def preset_error(
    survey: SignalSurvey, drives: np.ndarray, occupancy: OccupancyMap, radio: RadioModel
) -> float:
    """Return the RMS error of a radio of which only the level is fitted, to the other drives."""
    errors = survey.signal - radio.signal(survey.a, survey.b, occupancy)
    levels = np.array([errors[drives != drive].mean() for drive in np.unique(drives)])
    return float(np.sqrt(np.mean((errors - levels[drives]) ** 2)))


def errors_on_the_survey(folder: Path) -> None:
    (survey, drives), plan = read_survey(folder), floor_plan(folder)
    print(f"{len(drives):,} readings in {drives.max() + 1} drives; RMS error in dB, held out")
    print(f"without a map: {held_out_error(survey, drives, None)[0]:.2f}")
    row("map", "radio", "neither key", "clutter", "both keys")
    lidar_maps = [as_a_lidar_maps_it(plan, seed) for seed in SEEDS]
    for title, maps in ("the outline", [plan]), ("with made-up clutter", lidar_maps):
        fits = [
            np.mean([held_out_error(survey, drives, each, *keys) for each in maps], axis=0)
            for keys in ((0.0, False), (CLUTTER, False), (CLUTTER, True))
        ]
        row(title, "fitted", *(f"{error:.2f} ({wall:.1f} a wall)" for error, wall in fits))
        presets = [
            radio_model({"preset": "wifi_home"} | keys)
            for keys in ({}, {"clutter": CLUTTER}, starter_radio("wifi_home"))
        ]
        errors = [
            np.mean([preset_error(survey, drives, each, radio) for each in maps])
            for radio in presets
        ]
        row(title, "wifi_home", *(f"{error:.2f}" for error in errors))


def steadiness_and_speed(path: Path) -> None:
    """Move links of 5 to 15 m sideways by 10 cm, and see how often they gain or lose walls."""
    occupancy, rng = load_map(path)[0], np.random.default_rng(1)
    cells = np.argwhere(~occupancy.solid) @ [1j, 1] + 0.5 + 0.5j
    points = occupancy.to_world(cells)
    a, b = rng.choice(points[occupancy.clearance(points) > 0.3], (2, 100_000))
    is_link = (abs(b - a) > 5) & (abs(b - a) < 15)
    a, b = a[is_link], b[is_link]
    aside = 0.1j * (b - a) / abs(b - a)
    print(f"\n{path.name}: {len(a):,} links")
    row("radio", "walls a link", "jump 3 walls or more", "CPU time")
    times = []
    for title, keys in ("neither key", {}), ("both keys", starter_radio("wifi_office")):
        radio = radio_model(keys)
        walls, moved = (radio.crossing(a + by, b + by, occupancy).walls for by in (0, aside))
        times.append(
            min(repeat(partial(radio.margin, a, b, occupancy), timer=time.process_time, number=1))
        )
        jumps = np.mean(abs(moved - walls) >= 3)
        row(title, f"{walls.mean():.2f}", f"{jumps:.2%}", f"{times[-1] / times[0]:.2f}x")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("maps", type=Path, nargs="*")
    arguments = parser.parse_args()
    errors_on_the_survey(arguments.folder)
    for each in arguments.maps:
        steadiness_and_speed(each)
