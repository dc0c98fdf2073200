"""Seeded fleets of mixed robots, as scenario files: on the plane and on floor plans."""

import math
import random
import tempfile
from dataclasses import fields
from itertools import pairwise
from pathlib import Path

import numpy as np
import yaml
from motion_trials import KINDS, SEPARATION, Trial, box
from shapely.geometry import Point, Polygon
from support.floor_plans import WALL, boxes_map, floor_plan, save_map

from relay_coord.geometry import xy
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Robot
from relay_coord.supervisor.planner import plan

PLANE_CASES = ("crossing", "head_on", "tethered", "notched", "tight", "dead")
MAP_CASES = ("doorways", "corridor", "cluster", "reversed", "dead_in_door")

WIDTH, HEIGHT, DOOR, ONE_LANE = 6.5, 4.5, 0.8, 0.6


def random_trial(case, seed, folder=None):
    """Return a fleet of random size, kinds, briskness and faults. `folder` keeps its files."""
    rng = random.Random(f"{case} {seed}")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(folder or scratch, f"{case}_{seed}.yaml")
        document, deaths = (_on_plane if case in PLANE_CASES else _on_map)(rng, case, path)
        faults = {"late": rng.random() < 0.7, "loss": rng.choice([0, 0, 0.3]), "deaths": deaths}
        trial = Trial(load_scenario(document), seed=seed, **faults)
    if folder:
        document |= {"map": Path(document["map"]).name} if "map" in document else {}
        text = yaml.safe_dump(document, sort_keys=False, default_flow_style=None, width=200)
        path.write_text(trial.fault_line + text)
    return trial


def scattered(rng, count, length, apart, allowed=lambda point: True):
    points = []
    while len(points) < count:
        point = complex(rng.uniform(0, length), rng.uniform(-1, 1))
        if allowed(point) and all(abs(point - other) > apart for other in points):
            points.append(point)
    return points


def _on_plane(rng, case, _):
    count = rng.randint(3, 5)
    spacing = SEPARATION * (1.03 if case == "tight" else rng.uniform(1.4, 2.5))
    length, robots = spacing * (count + 1), _robots(rng, count)
    safety, fence, deaths = {"min_separation": SEPARATION}, box(length, 1.25), {}
    starts = scattered(rng, count, length, SEPARATION * 1.01)
    if case == "head_on":
        starts = [complex(spacing * (count - i)) for i in range(count)]
    elif case == "dead":
        deaths = {f"r{rng.randrange(count)}": rng.choice([0.0, rng.uniform(0, 5)])}
    elif case == "tethered":
        longest = max(abs(a - b) for a, b in pairwise([0j, *starts, length]))
        safety["max_link_length"] = longest * 1.01
    elif case == "notched":
        notch = (length * 0.6 + 1.25j, length / 2 + 0.3j, length * 0.4 + 1.25j)
        fence = (*fence[:3], *notch, fence[3])
        inside = Polygon(map(xy, fence)).buffer(-0.18)
        starts = scattered(
            rng, count, length, SEPARATION * 1.01, lambda point: inside.contains(Point(xy(point)))
        )
    safety["geofence"] = [list(xy(corner)) for corner in fence]
    return _document(rng, (0j, complex(length)), starts, robots) | {"safety": safety}, deaths


def _on_map(rng, case, path):
    count, deaths = rng.randint(2 + (case == "dead_in_door"), 8), {}
    robots, points = _robots(rng, count), np.random.default_rng(rng.randrange(2**32))
    door = None
    if case == "corridor":
        site = _two_rooms_and_a_corridor(rng)
    elif case == "dead_in_door":
        site, door = _two_rooms_and_two_doors(rng)
    else:
        site = floor_plan(rng.randrange(2**32), WIDTH, HEIGHT, door=DOOR, corridor=0.8, room=1.8)
    floor = points.uniform(0, WIDTH, 3000) + 1j * points.uniform(0, HEIGHT, 3000)
    floor = floor[site.clearance(floor) > 0.25]
    ends = (complex(x, rng.uniform(0.8, HEIGHT - 0.8)) for x in (0.5, WIDTH - 0.5))
    bases = [complex(floor[abs(floor - end).argmin()]) for end in ends]
    if case == "cluster":
        floor = floor[abs(floor - bases[0]).argsort()]
    starts = [door] if door else []
    for point in floor.tolist():
        if len(starts) < count and all(abs(point - other) > SEPARATION * 1.05 for other in starts):
            starts.append(point)
    rng.shuffle(starts)
    if door:
        deaths = {f"r{starts.index(door)}": 0.0}
    document = _document(rng, bases, starts, robots)
    document["cost"]["kappa_m"] = 27.0  # brisk, so that robots mostly drive at full speed
    document["map"] = str(save_map(site, path.with_name(f"{path.stem}_map.yaml")))
    if rng.random() < 0.7:
        document["safety"] = {"min_separation": SEPARATION}
    if case == "reversed":
        widest = _keys(max(robots, key=lambda robot: robot.radius))  # so that each fits any place
        alike = [relay | {"robot": widest} for relay in document["relays"]]
        places = list(plan(load_scenario(document | {"relays": alike})).resting_positions.values())
        for relay, place in zip(document["relays"], reversed(places), strict=True):
            relay["position"] = place
    return document, deaths


def _two_rooms_and_a_corridor(rng):
    """No two robots can pass each other in the corridor."""
    half, y = rng.uniform(0.8, 1.3), round(rng.uniform(1.0, HEIGHT - 1.6), 1)
    left, right = WIDTH / 2 - half, WIDTH / 2 + half
    return boxes_map(WIDTH, HEIGHT, [(left, 0, right, y), (left, y + ONE_LANE, right, HEIGHT)])


def _two_rooms_and_two_doors(rng):
    x = round(rng.uniform(2.5, 4.0), 1)
    low, high = (round(rng.uniform(*span), 1) for span in ((0.3, 1.1), (2.6, 3.4)))
    walls = [(x, a, x + WALL, b) for a, b in ((0, low), (low + DOOR, high), (high + DOOR, HEIGHT))]
    return boxes_map(WIDTH, HEIGHT, walls), complex(
        x + WALL / 2, rng.choice((low, high)) + DOOR / 2
    )


def _robots(rng, count):
    kinds = list(KINDS.values())
    return rng.choice([[rng.choice(kinds)] * count, rng.choices(kinds, k=count)])


def _document(rng, bases, starts, robots):
    headings = [rng.uniform(-math.pi, math.pi) for _ in starts]
    seconds = rng.choice([0.4, 1.0, 2.0])  # in which a relay closes an imbalance
    return {
        "version": 1,
        "bases": [
            {"name": name, "position": list(xy(point))}
            for name, point in zip(("west", "east"), bases, strict=True)
        ],
        "relays": [
            {
                "name": f"r{i}",
                "position": list(xy(start)),
                "heading": heading,
                "robot": _keys(robot),
            }
            for i, (start, heading, robot) in enumerate(zip(starts, headings, robots, strict=True))
        ],
        "links": "chain",
        "cost": {"kappa_c": 1.0, "kappa_m": (seconds / 0.1 - 1) * 9, "alpha": 0.9},
    }


def _keys(robot):
    values = {key.name: getattr(robot, key.name) for key in fields(Robot)}
    return {key: value for key, value in values.items() if value != getattr(Robot(), key)}
