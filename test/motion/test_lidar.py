"""What the map does not show."""

import math
from dataclasses import replace

import pytest
from driver_loop import DriverLoop
from motion_trials import BURGER, KINDS, Trial, arrived, chain
from support.floor_plans import boxes_map

from relay_coord.geometry import STAND_STILL, Pose
from relay_coord.sim.lidar import Lidar
from relay_coord.sim.site import Disc

SEEING = replace(BURGER, scan_topic="scan")
START, GOAL, BOX = 1 + 2j, 4 + 2j, Disc(2.5 + 2j, 0.25)
ROOM = boxes_map(5, 4)


def loop_with_a_box(robot=SEEING, occupancy=ROOM, **lidar):
    loop = DriverLoop([START], [GOAL], occupancy, robot=robot)
    loop.lidars["r0"] = Lidar(robot, **lidar)
    loop.site.obstacles["box"] = BOX
    return loop


def with_ranges(edit):
    return lambda scan: replace(scan, ranges=[edit(i, r) for i, r in enumerate(scan.ranges)])


def assert_arrives_safely(loop, seconds=40):
    assert loop.arrives_within(seconds)
    assert not loop.broken_limits()


@pytest.mark.parametrize("occupancy", [ROOM, None], ids=["map", "plane"])
@pytest.mark.parametrize("kind", ["burger", "sluggish_wheels", "point"])
def test_robot_goes_round_a_box(kind, occupancy):
    assert_arrives_safely(loop_with_a_box(replace(KINDS[kind], scan_topic="scan"), occupancy))


def test_fleet_on_the_plane_leaves_its_policy_to_go_round_a_box():
    scenario = chain([0.5, 4.2], [SEEING] * 2, 7.5)
    trial = Trial(scenario, {"box": Disc(1.5 + 0j, 0.3)}, late=True)
    assert arrived(trial.run(60, until=arrived))
    assert not trial.broken_limits()


@pytest.mark.parametrize(("offset", "yaw"), [(0.1 + 0.05j, 0.0), (-0.08, math.pi), (0.05j, 1.0)])
def test_lidar_may_be_mounted_anywhere(offset, yaw):
    assert_arrives_safely(loop_with_a_box(replace(SEEING, scan_offset=offset, scan_yaw=yaw)))


@pytest.mark.parametrize("junk", [0.0, math.nan, math.inf, -1.0, 1e9])
def test_scattered_bad_ranges_neither_hide_a_box_nor_invent_one(junk):
    loop = loop_with_a_box()
    loop.edit_scan = with_ranges(lambda index, metres: metres if index % 5 else junk)
    assert_arrives_safely(loop)


def test_box_nearer_than_range_min_is_remembered():
    loop = loop_with_a_box()
    hide = with_ranges(lambda _, metres: metres if metres > 0.45 else 0.0)
    loop.edit_scan = lambda scan: replace(hide(scan), range_min=0.45)
    assert_arrives_safely(loop)


@pytest.mark.parametrize(("yaw", "sign"), [(0.0, 1), (math.pi, -1)])
def test_wheels_drive_only_the_way_that_the_lidar_looks(yaw, sign):
    loop = loop_with_a_box(replace(SEEING, scan_yaw=yaw), field_of_view=2.0)
    loop.bodies["r0"].pose = Pose(START, yaw + math.pi)
    speeds = []
    loop.run(40, lambda _: speeds.append(loop.bodies["r0"].velocity.linear.real))
    assert min(sign * speed for speed in speeds) >= 0
    assert_arrives_safely(loop, 0)


def test_sliding_robot_turns_to_look_before_it_drives():
    robot = replace(KINDS["heavy_point"], scan_topic="scan", scan_yaw=math.pi)
    assert_arrives_safely(loop_with_a_box(robot, field_of_view=2.0))


def test_robot_that_can_only_drive_where_it_does_not_see_is_blocked():
    robot = replace(SEEING, scan_yaw=math.pi, can_reverse=False)
    loop = loop_with_a_box(robot, field_of_view=2.0).run(10)
    assert loop.at("r0") == START
    assert loop.drivers["r0"].remark.startswith("blocked: its lidar does not look")


def test_robot_waits_for_a_person_to_cross_and_keeps_its_path():
    loop = DriverLoop([START], [GOAL], ROOM, robot=SEEING)
    for tick in range(120):
        loop.site.obstacles["person"] = person = Disc(2.1 + (0.6 + 0.04 * tick) * 1j, 0.2)
        assert abs(loop.run(0.1).at("r0") - person.centre) > person.radius + SEEING.radius
    assert "waiting for something that moves" in loop.remarks
    assert loop.arrives_within(20)
    assert max(abs(point.imag - 2) for point in loop.paths["r0"]) < 0.02


def test_closed_door_blocks_the_robot_until_it_opens():
    site = boxes_map(5, 4, [(2.4, 0, 2.55, 1.6), (2.4, 2.4, 2.55, 4)])
    loop = loop_with_a_box(occupancy=site).run(10)
    assert loop.drivers["r0"].is_blocked
    assert not loop.broken_limits()
    del loop.site.obstacles["box"]
    assert loop.arrives_within(30)


@pytest.mark.parametrize(
    ("edit", "remark"),
    [
        (None, "its scan is stale"),
        (lambda scan: replace(scan, angle_increment=math.nan), "its scan is stale"),
        (lambda scan: replace(scan, ranges=[]), "its scan is stale"),
        (with_ranges(lambda *_: math.nan), "its scan has no valid ranges"),
        (with_ranges(lambda *_: -math.inf), "waiting for something that moves"),
    ],
)
def test_robot_without_a_usable_scan_stops_and_says_why(edit, remark):
    loop = DriverLoop([START], [GOAL], ROOM, robot=SEEING).run(2)
    assert loop.commands["r0"].linear
    if edit:
        loop.edit_scan = edit
    else:
        loop.lidars.clear()
    assert not loop.run(0.8).commands["r0"].linear
    assert remark in loop.remarks


def test_robot_does_not_set_off_before_its_first_scan():
    loop = DriverLoop([START], [GOAL], ROOM, robot=SEEING)
    loop.lidars.clear()
    assert loop.run(1).commands["r0"] == STAND_STILL
    assert loop.drivers["r0"].remark == "it has no scan"


def test_scan_from_before_a_restart_of_the_clock_is_not_trusted():
    loop = loop_with_a_box().run(3)
    lidar, loop.now = loop.lidars.pop("r0"), 0.0
    assert loop.run(0.5).commands["r0"] == STAND_STILL
    loop.lidars["r0"] = lidar
    assert_arrives_safely(loop)
