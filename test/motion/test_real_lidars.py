"""Lidars as drivers publish them: NaN for no return, blind sectors, posts and wrong limits."""

import cmath
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from driver_loop import DriverLoop
from motion_trials import BURGER, KINDS, Trial, arrived, chain
from support.floor_plans import boxes_map

from relay_coord.doctor.scan_checks import scan_findings
from relay_coord.doctor.survey import RobotSurvey, ScanReading
from relay_coord.geometry import STAND_STILL, Pose
from relay_coord.motion.inputs import Scan
from relay_coord.sim.lidar import Lds02, Lidar, lidar_of
from relay_coord.sim.site import Disc, Site

SEEING = replace(BURGER, scan_topic="scan")
START, GOAL, BOX = 1 + 2j, 4 + 2j, Disc(2.5 + 2j, 0.25)
ROOM, PILLAR = boxes_map(5, 4), Disc(2.5 + 7j, 0.2)


def edited(edit):
    """Edit each range of a scan, given its beam's angle."""

    def edit_scan(scan):
        angles = scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
        angles = [math.remainder(angle, math.tau) for angle in angles]
        return replace(scan, ranges=list(map(edit, angles, scan.ranges)))

    return edit_scan


def ld19(_, metres):
    return metres if metres < math.inf else math.nan


def cropped(angle, metres):
    """An LD19 with its angle crop on: it sends NaN behind, as it does for no return."""
    return ld19(angle, metres) if abs(angle) < 2 else math.nan


def loop_with(occupancy, robot=SEEING, heading=0.0, **obstacles):
    loop = DriverLoop([START], [GOAL], occupancy, robot=robot)
    loop.site.obstacles, loop.bodies["r0"].pose = obstacles, Pose(START, heading)
    return loop


def speeds_of(loop, seconds):
    speeds = []
    loop.run(seconds, lambda _: speeds.append(loop.bodies["r0"].velocity.linear.real))
    return speeds


def assert_arrives_safely(loop, seconds=45):
    assert loop.arrives_within(seconds)
    assert not loop.broken_limits()


@pytest.mark.parametrize("has_box", [False, True])
@pytest.mark.parametrize("model", ["ld19", "lds02"])
@pytest.mark.parametrize("kind", ["burger", "turtlebot4", "heavy_point"])
def test_robot_crosses_a_hall_in_which_only_a_pillar_is_in_range(kind, model, has_box):
    robot = replace(KINDS[kind], scan_topic="scan")
    loop = loop_with(None, robot, pillar=PILLAR, **({"box": BOX} if has_box else {}))
    if model == "lds02":
        loop.lidars["r0"] = Lds02(robot, np.random.default_rng(0))
    else:
        loop.edit_scan = edited(ld19)
    assert_arrives_safely(loop)


@pytest.mark.parametrize("occupancy", [ROOM, None], ids=["room", "hall"])
def test_robot_does_not_reverse_into_a_cropped_sector(occupancy):
    loop = loop_with(occupancy, heading=math.pi, box=BOX, pillar=PILLAR)
    loop.edit_scan = edited(cropped)
    assert min(speeds_of(loop, 35)) >= 0
    assert_arrives_safely(loop, 0)


def test_robot_that_is_blind_ahead_looks_round_once_and_then_stands_and_says_so():
    loop = loop_with(None, replace(SEEING, scan_yaw=math.pi, can_reverse=False), pillar=PILLAR)
    loop.edit_scan = edited(cropped)
    loop.run(10)
    assert all(loop.step() or loop.commands["r0"] == STAND_STILL for _ in range(50))
    assert loop.at("r0") == START
    assert loop.drivers["r0"].remark.startswith("blocked: its lidar does not look")


def test_sector_that_goes_blind_on_the_way_is_no_longer_driven_into():
    loop = loop_with(ROOM, box=BOX).run(1)
    loop.edit_scan = edited(lambda angle, metres: metres if abs(angle) > 0.7 else math.nan)
    assert max(speeds_of(loop.run(0.3), 30)) <= 0
    assert_arrives_safely(loop, 0)


def with_posts(seed, half_width=0.05):
    rng = random.Random(seed)

    def edit(angle, metres):
        is_post = abs(math.remainder(angle - 0.3, math.pi / 2)) < half_width
        return min(metres, SEEING.radius) + rng.gauss(0, 0.01) if is_post else metres

    return edited(edit)


@pytest.mark.parametrize(("seed", "half_width"), [(0, 0.01), (1, 0.05), (2, 0.12)])
def test_noisy_posts_at_the_rim_neither_stop_a_robot_nor_hide_a_box(seed, half_width):
    loop = loop_with(ROOM, box=BOX)
    loop.edit_scan = with_posts(seed, half_width)
    assert_arrives_safely(loop, 25)


@pytest.mark.parametrize("model", ["noisy", "lds02"])
def test_thin_leg_that_a_robot_waits_at_is_never_taken_for_its_own_post(model):
    loop = loop_with(boxes_map(5, 4, [(0, 0, 5, 1.75), (0, 2.25, 5, 4)]), leg=Disc(1.5 + 2j, 0.02))
    rng = random.Random(0)
    if model == "lds02":
        loop.lidars["r0"] = Lds02(SEEING, np.random.default_rng(0))
    else:
        loop.edit_scan = edited(lambda _, metres: metres + rng.gauss(0, 0.01))
    assert not loop.run(70).broken_limits()


@pytest.mark.parametrize("nearer", [None, 0.0, math.inf])
def test_absurd_range_min_stops_the_robot_and_is_named(nearer):
    loop = loop_with(ROOM, box=BOX)
    hide = edited(lambda _, metres: metres if metres > 5 or nearer is None else nearer)
    loop.edit_scan = lambda scan: replace(hide(scan), range_min=5.0)
    assert loop.run(5).at("r0") == START
    assert "range_min of 5 m" in loop.drivers["r0"].remark


def test_ranges_below_the_stated_range_min_are_believed():
    loop = loop_with(ROOM, box=Disc(START + 0.6, 0.25))
    loop.edit_scan = lambda scan: replace(scan, range_min=1.0)
    assert_arrives_safely(loop)


@pytest.mark.parametrize("kind", ["burger", "turtlebot4"])
@pytest.mark.parametrize("obstacles", [{}, {"box": Disc(1.5 + 0j, 0.3)}], ids=["alone", "box"])
def test_preset_drives_with_its_own_lidar_in_the_simulator(kind, obstacles):
    trial = Trial(chain([0.5], [replace(KINDS[kind], scan_topic="scan")], 5), obstacles)
    assert type(trial.sensors.lidars["r0"]) is not Lidar
    assert arrived(trial.run(60, until=arrived)) and not trial.broken_limits()


def test_simulated_turtlebot3_publishes_as_its_driver_does():
    lidar = lidar_of(chain([0], [SEEING], 1).relays[0])
    hall, middle = Site(boxes_map(20, 20)), Pose(10 + 10j)
    assert lidar.scan(middle, hall, []) is None
    discs = [Disc(middle.position + cmath.rect(3, angle), 0.3) for angle in (1, 2)]
    scans = [lidar.scan(middle, hall, discs) for _ in range(2)]
    assert scans[0].angle_increment != scans[1].angle_increment
    for scan in scans:
        assert (scan.range_min, scan.range_max) == (0, 100)
        assert scan.angle_min == pytest.approx(0.9, abs=0.03)
        assert len(scan.ranges) * scan.angle_increment == pytest.approx(1.2, abs=0.05)
        assert math.isnan(scan.ranges[len(scan.ranges) // 2])


@pytest.mark.parametrize(
    ("changes", "faults"),
    [
        ({}, []),
        ({"ranges": [math.nan] * 89 + [3.0]}, []),
        ({"ranges": [math.inf] * 90}, []),
        ({"ranges": [math.nan] * 90}, ["bad_scan"]),
        ({"ranges": [0.13] * 90}, ["bad_scan"]),
        ({"angle_increment": 0.0}, ["bad_scan"]),
        ({"range_max": 0.0}, ["bad_scan"]),
        ({"range_min": 5.0}, ["scan_range_min"]),
    ],
)
def test_doctor_passes_only_scans_that_the_relay_drives_with(changes, faults):
    scan = replace(Scan(0.0, math.tau / 90, 0.1, 8.0, [3.0] * 90), **changes)
    seen = RobotSurvey(scan=ScanReading(0.1, scan))
    assert [f.fault for f in scan_findings(chain([0], [SEEING], 1).relays[0], seen)] == faults
