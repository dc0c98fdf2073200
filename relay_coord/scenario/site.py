"""The `map` and `radio` keys, and the checks of starts against the map."""

import cmath
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from relay_coord.errors import InputError, some_of
from relay_coord.geometry import Point
from relay_coord.radio.model import RADIO_PRESETS, RadioModel
from relay_coord.scenario.document import ScenarioError
from relay_coord.scenario.model import Base, Relay, Scenario
from relay_coord.scenario.traffic import RATE_KEYS
from relay_coord.world.map_file import load_map
from relay_coord.world.occupancy import UNKNOWN, OccupancyMap

MOST_ON_A_MAP = 100
"""Relays. The search for places slows with their square."""

LIVE = "live"
"""In place of a map's file."""
MOST_SCHEDULED = 30
"""A larger fleet drives to its places without a schedule."""

LOCALISED = ("tf", "pose_with_covariance")
"""The pose sources that AMCL feeds."""


def read_map(
    folder: Path, name: str, key: tuple[str, ...] = ("map",)
) -> tuple[OccupancyMap, list[str]]:
    try:
        return load_map(folder / os.path.expanduser(name))
    except InputError as error:
        raise ScenarioError(str(error), key) from None


def radio_model(written: dict[str, Any]) -> RadioModel:
    keys = RADIO_PRESETS.get(written.get("preset", ""), {}) | written
    others = ("preset", *RATE_KEYS)
    return RadioModel(**{key: float(value) for key, value in keys.items() if key not in others})


def starter_radio(preset: str) -> dict[str, Any]:
    """Return the keys that a new scenario gets. They take unmapped space for a wall every 4 m."""
    per_metre = round(RADIO_PRESETS[preset]["wall_loss"] / 4, 2)
    return {"preset": preset, "clutter": 0.3, "unmapped_loss_per_metre": per_metre}


def check_starts(occupancy: OccupancyMap, relays: Sequence[Relay]) -> None:
    if len(relays) > MOST_ON_A_MAP:
        message = f"up to {MOST_ON_A_MAP} can be placed on a map, not {len(relays):,}"
        raise ScenarioError(f"{message}; split the fleet", ("relays",))
    for index, relay in enumerate(relays):
        if where := solid_at(occupancy, relay.position):
            message = f"{relay.name} starts {where}; move it onto free floor"
            raise ScenarioError(message, ("relays", index, "position"))


def check_live(scenario: Scenario) -> None:
    """A relay without a map can drive only by a schedule."""
    if not scenario.radio:
        message = (
            "a map that grows needs a `radio`; add one, such as `radio: {preset: wifi_office}`"
        )
        raise ScenarioError(message, ("map",))
    if len(scenario.relays) > MOST_SCHEDULED:
        message = (
            f"up to {MOST_SCHEDULED} can follow a map that grows, not {len(scenario.relays):,}"
        )
        raise ScenarioError(f"{message}; split the fleet", ("relays",))
    for index, base in enumerate(scenario.bases):
        if base.path and not base.robot:
            message = f"{base.name} has a `path`, so on a map that grows it needs a `robot` block"
            raise ScenarioError(message, ("bases", index))
    has_lidar = any(relay.robot.scan_topic for relay in scenario.relays)
    if scenario.map and not (has_lidar or any(base.robot for base in scenario.bases)):
        raise ScenarioError(
            "nobody has a lidar to explore with; give a base a `robot`, or relays a `scan_topic`"
        )


def require_saved_map(scenario: Scenario, command: str) -> None:
    if scenario.is_live and not scenario.map:
        raise InputError(
            f"{scenario.source}: `map: live` has no walls to {command} with yet; to rehearse, name "
            "a map's file and use `relay-coord simulate --explore`"
        )


def live_notes(relays: Sequence[Relay]) -> Iterator[str]:
    if blind := [relay.name for relay in relays if not relay.robot.scan_topic]:
        yield (
            f"without a `scan_topic`, nothing keeps {some_of(blind)} off the walls between a small "
            "loop closure and the next map"
        )


def yaw_notes(occupancy: OccupancyMap, carriers: Sequence[Base | Relay]) -> Iterator[str]:
    """map_server publishes an origin's yaw, but AMCL and the costmap's static layer ignore it."""
    yaw, (near, _, far, _) = occupancy.origin.heading, occupancy.corners
    shift = abs(far - near) * abs(cmath.rect(1, yaw) - 1)
    names = [
        each.name
        for each in carriers
        if each.robot and (each.robot.driver == "nav2" or each.robot.pose_source in LOCALISED)
    ]
    if names and shift > occupancy.resolution:
        yield (
            f"the map's origin has a yaw of {yaw:g}, which Nav2's costmap and AMCL ignore: with "
            f"them, {some_of(names)} will see the walls up to {shift:.2f} m from where the plan "
            "has them; set the yaw to 0, and give the positions in that frame"
        )


def solid_at(occupancy: OccupancyMap, point: Point) -> str | None:
    """Say what keeps a robot from standing here, if anything does."""
    if not occupancy.is_solid(point):
        return None
    cell, (rows, columns) = occupancy.to_cells(point), occupancy.cells.shape
    if not (0 <= cell.real < columns and 0 <= cell.imag < rows):
        near, _, far, _ = occupancy.corners
        return f"outside the map, whose corners are {written(near)} and {written(far)}"
    if occupancy.cells[int(cell.imag), int(cell.real)] == UNKNOWN:
        return f"at {written(point)}, where the map is unknown"
    return f"in a wall, at {written(point)}"


def written(point: Point) -> str:
    """Write a point as a scenario does, to the millimetre."""
    return f"[{round(point.real, 3) + 0.0:.12g}, {round(point.imag, 3) + 0.0:.12g}]"
