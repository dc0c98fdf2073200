"""Fleets with a radio of limited range, and an independent judge of their links."""

import math
import random
import re

import numpy as np

from relay_coord import load_scenario, plan
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network
from relay_coord.world.drivable import DrivableGrid
from support.floor_plans import floor_plan, free_points, save_map
from support.grid_baseline import radio_floor
from support.scenarios import chain


def fleet_of(scenario, seed=0, **options):
    if isinstance(scenario, dict):
        scenario = load_scenario(scenario)
    return SimulatedFleet(plan(scenario), Network(ChannelFaults(), seed), **options)


def run(fleet, seconds, until=lambda: False, each=lambda: None):
    """Step until the condition holds, and tell whether it did."""
    end = fleet.now + seconds
    while fleet.now < end and not until():
        fleet.step()
        each()
    return until()


def radio_of_range(metres):
    sensitivity = 15 - 40 - 20 * math.log10(metres)
    return {"tx_power": 15, "loss_at_1m": 40, "exponent": 2, "sensitivity": sensitivity}


def cells_between(occupancy, a, b):
    """Return the rows and the columns on a line, sampled ten times a cell."""
    count = int(10 * abs(b - a) / occupancy.resolution) + 2
    turn = np.exp(-1j * occupancy.origin.heading)
    cells = (np.linspace(a, b, count) - occupancy.origin.position) * turn / occupancy.resolution
    return cells.imag.astype(int), cells.real.astype(int)


def walls_between(occupancy, a, b, clutter=0.0):
    """Count runs of wall cells. With clutter, a gap under 2 m beside a wall ends none."""
    line = radio_floor(occupancy, clutter)[cells_between(occupancy, a, b)].tobytes()
    return len(re.findall(b"#+(?:-{1,%d}#+)*" % (20 / occupancy.resolution - 1), line))


def margin_between(scenario, a, b):
    radio, occupancy = scenario.radio, scenario.map
    loss = radio.loss_at_1m + 10 * radio.exponent * math.log10(max(abs(a - b), 1))
    if occupancy:
        loss += radio.wall_loss * walls_between(occupancy, a, b, radio.clutter)
    if occupancy and (radio.wall_loss_per_metre or radio.unmapped_loss_per_metre):
        cells = cells_between(occupancy, a, b)
        is_wall = radio_floor(occupancy, radio.clutter)[cells] == ord("#")
        rates = radio.wall_loss_per_metre + radio.unmapped_loss_per_metre * (
            occupancy.cells[cells] < 0
        )
        loss += abs(a - b) * np.mean(is_wall * rates)
    return radio.tx_power - loss - radio.sensitivity


def in_reach(fleet, scenario):
    """Return the living relays and the bases that links join to the first base."""
    unreached = {name: at for name, at in fleet.positions.items() if name not in fleet.dead}
    reached = {scenario.bases[0].name: unreached.pop(scenario.bases[0].name)}
    frontier = list(reached.values())
    while frontier:
        here = frontier.pop()
        for name in [n for n, at in unreached.items() if margin_between(scenario, here, at) >= 0]:
            reached[name] = unreached.pop(name)
            frontier.append(reached[name])
    return set(reached)


def is_link_up(fleet, scenario):
    return {base.name for base in scenario.bases} <= in_reach(fleet, scenario)


def link_returns(fleet, scenario, within, lasting=25.0):
    """Return the seconds until the link is up and then stays up, or None."""
    began = down_at = fleet.now
    while fleet.now - down_at < lasting:
        if down_at - began > within:
            return None
        run(fleet, 1.0)
        down_at = down_at if is_link_up(fleet, scenario) else fleet.now
    return down_at - began


ROBOTS = [
    {"preset": "turtlebot3_burger"},
    {"preset": "turtlebot4"},
    {"model": "diff_drive", "max_speed": 0.8, "max_turn_rate": 1.5, "radius": 0.15},
    {"max_speed": 0.5, "radius": 0.1},
]


def spread_chain(seed):
    """Return a chain of 2 to 8 near its places, which one relay fewer could just span or better."""
    rng = random.Random(f"spread chain {seed}")
    count, spacing = rng.randint(2, 8), rng.uniform(2, 6)
    span = spacing * (count + 1)
    starts = [(spacing * k, rng.uniform(-0.1, 0.1)) for k in range(1, count + 1)]
    return chain(
        starts,
        span,
        {"kappa_c": 1, "kappa_m": rng.choice([10, 20, 100]), "alpha": 0.95},
        policy=rng.choice(["filter", "stream", "eap2", "eap3"]),
        robot=rng.choice(ROBOTS),
        radio=radio_of_range(span / count * rng.uniform(1.03, 1.3)),
        safety=rng.choice([{}, {"min_separation": 0.4}]),
    )


def fleet_at_first_base(seed, occupancy, map_path, relays, apart, **keys):
    """Return a chain whose relays stand round the first of two bases, `apart` metres apart."""
    rng, grid = np.random.default_rng(seed), DrivableGrid(occupancy, 0.2)
    while True:
        first, second = free_points(occupancy, rng, 2, clearance=0.3)
        field = grid.field(first)
        if abs(first - second) >= apart and grid.drive(first, second, field):
            break
    rows, columns = np.nonzero(grid.room > 0.35)
    starts = []
    for point in grid.point(rows, columns)[np.argsort(field.as_grid()[rows, columns])]:
        if len(starts) < relays and all(abs(point - other) > 0.7 for other in starts):
            starts.append(point)
    data = chain([(point.real, point.imag) for point in starts], map=str(map_path), **keys)
    for base, point in zip(data["bases"], (first, second), strict=True):
        base["position"] = [point.real, point.imag]
    return data | {"links": "auto", "safety": {"min_separation": 0.4}}


def placed_chain(seed, folder):
    """Return a chain at its places on a floor plan, and one relay without which it just holds."""
    rng, occupancy = random.Random(f"placed chain {seed}"), floor_plan(seed, resolution=0.1)
    keys = {"robot": rng.choice(ROBOTS[1:]), "radio": {"preset": "wifi_office"}}
    path = save_map(occupancy, folder / "floor.yaml")
    data = fleet_at_first_base(seed, occupancy, path, rng.randint(2, 8), 12, **keys)
    made = plan(load_scenario(data))
    order = made.placement.branches[0].names[1:-1]
    data["links"] = "chain"
    data["relays"] = [{"name": name, "position": made.resting_positions[name]} for name in order]
    victim = rng.choice(order)
    healed = made.without({victim: made.placement.places[victim]})
    spare = min(made.weakest_margin, healed.weakest_margin) - rng.uniform(1, 6)
    data["radio"]["sensitivity"] = made.scenario.radio.sensitivity + spare
    return data, victim


def has_arrived(fleet, within=0.15):
    places = fleet.planner.plan.resting_positions
    return all(abs(fleet.positions[name] - complex(*at)) < within for name, at in places.items())
