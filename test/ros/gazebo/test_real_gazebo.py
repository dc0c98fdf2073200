"""`make test-gazebo`: the real Gazebo, judged by its own poses and on its own clock.

Each of two workers takes half of the tests, so the two fleets come first and last.
"""

import cmath
import itertools
import re
import secrets
import shlex
import signal
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
import yaml
from support import reach
from support.floor_plans import save_map
from support.gazebo.installation import gz_environment, gz_path, run_environment
from support.gazebo.witness import Witness, distances, solid_shape
from support.scenarios import chain, evenly_spaced, saved
from support.waiting import until

import relay_coord
from relay_coord import load_scenario, plan
from relay_coord.geometry import Pose
from relay_coord.scenario.simulators import world_transform
from relay_coord.sim.gazebo.world import write_gazebo_files
from relay_coord.world.occupancy import OccupancyMap

GALLERY = Path(relay_coord.__file__).parent / "scenario" / "gallery"
FAR = complex(500_000, 4_000_000)


@pytest.fixture
def environment(tmp_path):
    """Gazebo gives way to the nodes, so that a slow machine slows its clock and not them."""
    environment, gz = run_environment(tmp_path), tmp_path / "yielding" / "gz"
    gz.parent.mkdir()
    gz.write_text(f'#!/bin/sh\nexec nice {shlex.quote(str(gz_path()))} "$@"\n')
    gz.chmod(0o755)
    return environment | {"PATH": f"{gz.parent}:{environment['PATH']}"}


def drive_to(places, fleet, witness, within):
    """Return all frames until each robot has stood at its place for a second."""
    began = witness.until_moved(witness.until(lambda _: True).positions).time
    last_away = began

    def have_settled(frame):
        nonlocal last_away
        if any(abs(frame.positions[name] - place) > 0.1 for name, place in places.items()):
            last_away = frame.time
        assert last_away - began < within, f"{frame.positions} should be {places}"
        return frame.time > last_away + 1

    witness.until(have_settled)
    fleet.send(signal.SIGINT)
    assert fleet.wait() == 0
    assert not fleet.processes()
    frames = witness.frames()
    assert max(frame.steepest_tilt for frame in frames) < 0.05
    print(f"settled in {last_away - began:.1f} s; at closest {closest_pass(frames):.3f} m apart")
    return frames


def closest_pass(frames):
    pairs = (itertools.combinations(frame.positions.values(), 2) for frame in frames)
    return min(abs(a - b) for a, b in itertools.chain(*pairs))


def tracks(frames):
    return [position for frame in frames for position in frame.positions.values()]


def test_office_with_lidars_deploys_in_reach_and_touches_nothing(
    start, start_program, environment, tmp_path
):
    data = yaml.safe_load((GALLERY / "office.yaml").read_text())
    data["map"] = str(GALLERY / data["map"])
    data["robot"]["scan_topic"] = "scan"  # without fresh scans, they would stand
    path = saved(data, tmp_path)
    scenario = load_scenario(path)
    places = {name: complex(*at) for name, at in plan(scenario).resting_positions.items()}
    fleet = start("run", path, "--sim", "gazebo", env=environment)
    witness = Witness.of_run(fleet, start_program, environment)

    frames = drive_to(places, fleet, witness, within=90)
    assert closest_pass(frames) > 0.4  # min_separation is 0.5, and bodies touch at 0.36
    assert distances(solid_shape(Path(data["map"])), tracks(frames)).min() > 0.2  # and at 0.18

    def joined_to_lab(frame):
        positions = scenario.starts | frame.positions
        return reach.in_reach(SimpleNamespace(positions=positions, dead=()), scenario)

    assert all(joined_to_lab(frame) >= places.keys() for frame in frames[::10])
    assert "desk" in joined_to_lab(frames[-1]) - joined_to_lab(frames[0])


def test_without_a_renderer_a_lidar_is_refused_before_anything_starts(start, tmp_path):
    data = chain([(2, 0)], robot={"radius": 0.2, "scan_topic": "scan"})
    environment = run_environment(tmp_path) | {"__EGL_VENDOR_LIBRARY_FILENAMES": "/dev/null"}
    fleet = start("run", saved(data, tmp_path), "--sim", "gazebo", env=environment)
    assert fleet.wait() == 1
    (error,) = fleet.stderr.splitlines()
    assert re.match(r"error: Gazebo cannot render here.*libegl-mesa0.*remove `scan_topic`", error)


def test_on_a_turned_map_a_lidar_sees_walls_and_robots_and_a_wall_stops_a_robot(
    start_program, tmp_path
):
    origin = Pose(FAR, 0.6)
    cells = np.zeros((40, 60))
    cells[:, 40] = cells[30:34, 8:14] = 100  # a wall one cell thick, and a block
    cells[2:6, 25:30] = -1
    map_file = save_map(OccupancyMap(cells, 0.1, origin), tmp_path / "map.yaml")

    def on_map(x, y):
        point = FAR + complex(x, y) * cmath.rect(1, origin.heading)
        return [point.real, point.imag]

    data = chain([on_map(2, 2), on_map(3, 2.5)], map=str(map_file))
    data["bases"][0]["position"], data["bases"][1]["position"] = on_map(1, 1.5), on_map(5, 2)
    offset, yaw = 0.1 + 0.05j, 1.0
    lidar = {"scan_topic": "/front", "scan_offset": [offset.real, offset.imag], "scan_yaw": yaw}
    data["relays"][0] |= {"heading": -2.0, "robot": {"radius": 0.4, **lidar}}
    data["relays"][1] |= {"heading": origin.heading, "robot": {"radius": 0.12}}
    scenario = load_scenario(saved(data, tmp_path))
    write_gazebo_files(scenario, tmp_path, "", is_fortress=False)
    environment = gz_environment() | {"GZ_PARTITION": f"test_{secrets.token_hex(4)}"}
    options = "-r", "-s", "--headless-rendering"
    start_program("gz", "sim", *options, tmp_path / "world.sdf", env=environment)
    witness = Witness(start_program, environment, world_transform("gazebo", scenario).origin)
    walls, starts = solid_shape(map_file), witness.until(lambda _: True).positions

    scan = witness.one_message("/r1/scan")
    angles = -2.0 + yaw + scan["angleMin"] + scan["angleStep"] * np.arange(360)
    eye = complex(*on_map(2, 2)) + offset * cmath.rect(1, -2.0)
    hits = eye + np.array(scan["ranges"], float) * np.exp(1j * angles)
    to_robot = abs(abs(hits - starts["r2"]) - 0.12)
    assert np.minimum(distances(walls.boundary, hits), to_robot).max() < 0.05
    assert (to_robot < 0.02).sum() >= 8  # of the 11 degrees that it fills
    assert all(distances(shape, hits).min() < 0.05 for shape in shapely.get_parts(walls))

    def has_set_off():
        witness.drive("r2", 1.0)
        return abs(witness.frames()[-1].positions["r2"] - starts["r2"]) > 0.05

    until(has_set_off)
    began = witness.frames()[-1].time
    witness.until(lambda frame: frame.time > began + 2)  # enough for twice the way to the wall
    gaps = distances(walls, [frame.positions["r2"] for frame in witness.frames()])
    assert gaps.min() == pytest.approx(0.12, abs=0.02)


def test_room_settles_inside_its_fence_and_no_two_robots_touch(start, start_program, environment):
    fleet = start("run", "room", "--sim", "gazebo", env=environment)
    witness = Witness.of_run(fleet, start_program, environment)
    places = evenly_spaced(["relay1", "relay2", "relay3", "relay4"], span=5)

    frames = drive_to(places, fleet, witness, within=90)
    assert closest_pass(frames) > 0.35  # min_separation is 0.4, and bodies touch at 0.25
    outside = shapely.box(-9, -9, 9, 9) - shapely.box(-0.3, -1.8, 5.3, 1.8)
    assert distances(outside, tracks(frames)).min() > 0.124
