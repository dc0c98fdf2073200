"""The keys of batteries, spares and homes, and the costs that follow from them."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from relay_coord.radio.model import RadioModel
from relay_coord.scenario.document import ScenarioError
from relay_coord.scenario.model import Battery, Cost, Robot, Scenario
from relay_coord.scenario.presets import BATTERIES
from relay_coord.scenario.site import solid_at

Data = dict[str, Any]

MOST_WITH_SPARES = 30
"""Relays. A hand-over is a schedule, and a larger fleet has none."""
PLANE_COST = Cost(kappa_c=1.0, kappa_m=10.0, alpha=0.95)
"""Without a map the weights alone set the pace, and at their true ratio no robot would move."""
USUAL_SPEED = 0.3
"""m/s, for the weights of a robot without `max_speed`."""


def battery_of(layers: Sequence[Data], path: tuple[str | int, ...]) -> Battery | None:
    """As with a robot's other keys, later layers win, and keys win over their layer's preset."""
    keys: Data = {}
    for layer in layers:
        keys = (BATTERIES[layer["preset"]] if "preset" in layer else keys) | layer.get(
            "battery", {}
        )
    if not keys:
        return None
    if missing := [key for key in ("capacity", "idle_power") if key not in keys]:
        raise ScenarioError(f"give its `{missing[0]}`, or a `preset`", (*path, "battery"))
    empty, full = keys.get("empty_voltage"), keys.get("full_voltage")
    if (empty or full) and not (empty and full and empty < full):
        raise ScenarioError("give an `empty_voltage` below a `full_voltage`", (*path, "battery"))
    return Battery(**{key: float(value) for key, value in keys.items()})


def asks_for_batteries(data: Data) -> bool:
    """A preset alone does not: a file with `cost` runs as it did before presets had batteries."""
    robots = [data.get("robot", {}), *(entry.get("robot", {}) for entry in data["relays"])]
    return (
        "cost" not in data
        or any(robot.keys() & {"battery", "battery_topic"} for robot in robots)
        or any(entry.get("spare") or entry.keys() & {"home", "charge"} for entry in data["relays"])
    )


def derived_cost(robot: Robot, radio: RadioModel | None, period: float, has_map: bool) -> Cost:
    """Return the weights in joules: exact at top speed, and over one battery's life."""
    if not (has_map and radio):
        return PLANE_COST
    battery = robot.battery or Battery(**BATTERIES["turtlebot4"])
    step = (robot.max_speed or USUAL_SPEED) * period
    return Cost(
        kappa_c=radio.watts / radio.full_power * period,
        kappa_m=max(battery.drive_power, 0.01 * battery.idle_power) * period / step**2,
        alpha=1 / (1 + period * battery.idle_power / battery.joules),
    )


def power_per_metre(robot: Robot, scenario: Scenario) -> float:
    """Return the link power that takes as many joules in a battery's life as a metre's drive."""
    period = scenario.step_period
    cost = derived_cost(robot, scenario.radio, period, scenario.map is not None)
    return (
        cost.kappa_m * (robot.max_speed or USUAL_SPEED) * period * (1 - cost.alpha) / cost.kappa_c
    )


def check_spares_unlinked(data: Data) -> None:
    spares = {entry["name"] for entry in data["relays"] if entry.get("spare")}
    for index, link in enumerate(data["links"] if isinstance(data["links"], list) else ()):
        for name in spares.intersection(link[:2]):
            message = f"{name} is a spare, which takes over the links of another; leave it out"
            raise ScenarioError(message, ("links", index))


def check_shift(data: Data, scenario: Scenario) -> None:
    for index, (entry, relay) in enumerate(zip(data["relays"], scenario.relays, strict=True)):
        if "charge" in entry and not relay.robot.battery:
            message = f"{relay.name} has no battery; give its robot a `battery` or a `preset`"
            raise ScenarioError(message, ("relays", index, "charge"))
        if scenario.floor_map and (where := solid_at(scenario.floor_map, relay.home)):
            message = f"the home of {relay.name} lies {where}; move it onto free floor"
            raise ScenarioError(message, ("relays", index, "home"))
        if relay.spare and not (scenario.map and scenario.radio):
            raise ScenarioError("it needs a `map` and a `radio`", ("relays", index, "spare"))
        if relay.spare and len(scenario.relays) > MOST_WITH_SPARES:
            message = f"a fleet with spares has up to {MOST_WITH_SPARES} relays; split it"
            raise ScenarioError(message, ("relays", index, "spare"))
    if any("home" in entry for entry in data["relays"]):
        _check_homes_apart(scenario)


def _check_homes_apart(scenario: Scenario) -> None:
    for (_, a), (index, b) in combinations(enumerate(scenario.relays), 2):
        least = scenario.safety.min_separation or a.robot.radius + b.robot.radius
        if abs(a.home - b.home) < least:
            message = f"the homes of {a.name} and {b.name} must be {least:g} m apart or more"
            raise ScenarioError(message, ("relays", index, "home"))
