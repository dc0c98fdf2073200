"""Paths and priorities among walls."""

from dataclasses import replace

import numpy as np
import pytest
from driver_loop import DriverLoop
from motion_trials import BURGER, KINDS, SEPARATION, arrived
from random_fleets import MAP_CASES, random_trial
from support.floor_plans import boxes_map, floor_plan, free_points

from relay_coord.geometry import STAND_STILL, Pose
from relay_coord.motion.paths.obstacles import Obstacles
from relay_coord.motion.paths.regions import regions_of
from relay_coord.motion.paths.router import Router
from relay_coord.radio.model import RadioModel
from relay_coord.scenario.model import Base, Safety
from relay_coord.world.drivable import DrivableGrid
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.polyline import length

APART = Safety(SEPARATION)
ONE_DOOR = boxes_map(5, 4, [(2.4, 0, 2.55, 1), (2.4, 1.8, 2.55, 4)])
TWO_DOORS = boxes_map(5, 4, [(2.4, 0, 2.55, 1), (2.4, 1.8, 2.55, 3), (2.4, 3.8, 2.55, 4)])
IN_DOOR = 2.47 + 1.4j
CORRIDOR = boxes_map(7, 3, [(2, 0, 5, 1.2), (2, 1.8, 5, 3)])
DEAD_END = boxes_map(7, 3, [(2, 0, 7, 1.2), (2, 1.8, 7, 3)])


@pytest.mark.parametrize("case", MAP_CASES)
def test_random_fleet_arrives_without_contact(case):
    trial = random_trial(case, 2).run_to_the_end()
    assert not trial.broken_limits()
    assert arrived(trial)


@pytest.mark.parametrize("robot", KINDS.values(), ids=KINDS)
def test_robot_drives_through_a_door_and_then_rests(robot):
    loop = DriverLoop([1 + 3j], [4 + 3j], ONE_DOOR, robot=robot)
    loop.paces["r0"] = 5.0
    assert loop.arrives_within(40)
    assert not loop.broken_limits()
    assert loop.run(5).commands["r0"] == STAND_STILL
    assert loop.drivers["r0"].intent is None


def test_map_with_a_turned_origin_is_driven_alike():
    origin = Pose(10 - 3j, 0.6)
    turned = OccupancyMap(ONE_DOOR.cells, ONE_DOOR.resolution, origin)
    start, goal = (origin.compose(Pose(point)).position for point in (1 + 3j, 4 + 3j))
    loop = DriverLoop([start], [goal], turned)
    assert loop.arrives_within(40)
    loop.scenario = replace(loop.scenario, map=ONE_DOOR)
    loop.paths["r0"] = [Pose(point).relative_to(origin).position for point in loop.paths["r0"]]
    assert not loop.broken_limits()


@pytest.mark.parametrize("safety", [APART, Safety()], ids=["separation", "bodies"])
def test_robots_that_meet_in_a_corridor_take_turns(safety):
    loop = DriverLoop([3 + 1.5j, 4 + 1.5j], [6 + 1.5j, 1 + 1.5j], CORRIDOR, safety)
    assert loop.arrives_within(70)
    assert not loop.broken_limits()


@pytest.mark.parametrize("site", [CORRIDOR, DEAD_END], ids=["corridor", "dead_end"])
def test_robots_in_the_wrong_order_drive_out_to_swap(site):
    loop = DriverLoop([3 + 1.5j, 3.6 + 1.5j], [4.6 + 1.5j, 3.6 + 1.5j], site, APART)
    assert loop.arrives_within(90)
    assert not loop.broken_limits()


def test_robot_in_a_door_makes_way_and_returns():
    loop = DriverLoop([1 + 1.4j, IN_DOOR], [4.3 + 1.4j, IN_DOOR], ONE_DOOR, APART)
    assert loop.arrives_within(50)
    assert "making way for r0" in loop.remarks
    assert not loop.broken_limits()


def test_robot_that_is_told_to_stand_still_makes_way():
    loop = DriverLoop([1 + 1.4j, IN_DOOR], [4.3 + 1.4j, IN_DOOR], ONE_DOOR, APART)
    loop.paces["r1"] = 0.0
    while loop.now < 50 and not loop.has_arrived():
        loop.step()
        loop.goals["r1"] = loop.at("r1")
    assert loop.has_arrived()
    assert not loop.broken_limits()


def test_waiting_robot_stands_and_is_not_blocked():
    loop = DriverLoop([1 + 3j], [4 + 3j], ONE_DOOR)
    loop.paces["r0"] = 0.0
    driver = loop.run(70).drivers["r0"]
    assert loop.at("r0") == 1 + 3j
    assert not driver.is_blocked


def test_robot_stops_short_of_one_that_stands_on_its_goal():
    loop = DriverLoop([1 + 3j, 4 + 3j], [4 + 3j, 4 + 3j], ONE_DOOR, APART).run(40)
    assert loop.at("r1") == 4 + 3j
    assert SEPARATION < abs(loop.at("r0") - loop.at("r1")) < 0.7


def test_robots_that_stand_on_each_others_goals_swap():
    loop = DriverLoop([1 + 2j, 1.5 + 2j], [1.5 + 2j, 1 + 2j], ONE_DOOR, APART)
    assert loop.arrives_within(30)
    assert not loop.broken_limits()


def test_dead_robot_in_a_door_sends_a_robot_through_the_other():
    loop = DriverLoop([1 + 1.4j, IN_DOOR], [4 + 1.4j, None], TWO_DOORS, APART)
    assert loop.arrives_within(50)
    assert not loop.broken_limits()


def test_robot_says_blocked_until_the_dead_robot_is_carried_from_the_only_door():
    loop = DriverLoop([1 + 1.4j, IN_DOOR], [4 + 1.4j, None], ONE_DOOR, APART).run(3)
    assert loop.drivers["r0"].is_blocked
    assert loop.drivers["r0"].remark == "blocked: no path to its goal"
    loop.bodies["r1"].pose = Pose(4 + 3.5j)
    assert loop.arrives_within(30)
    assert not loop.drivers["r0"].is_blocked


def test_with_a_radio_a_silent_robot_bars_a_door_only_once_it_is_silent_from_close_by():
    """From afar it may only be out of reach. Each door is tried once."""
    starts, goals = [0.4 + 0.4j, IN_DOOR, 2.47 + 3.4j], [4 + 1.4j, None, None]
    loop = DriverLoop(starts, goals, TWO_DOORS, APART, radio=RadioModel()).run(30)
    assert all(min(abs(at - door) for at in loop.paths["r0"]) < 1.5 for door in starts[1:])
    assert loop.drivers["r0"].remark == "blocked: no path to its goal"
    assert loop.at("r0") == loop.run(20).paths["r0"][-1]
    assert not loop.broken_limits()


def test_robot_goes_round_a_living_one_that_does_not_make_way():
    loop = DriverLoop([1 + 1.4j, IN_DOOR], [4 + 1.4j, IN_DOOR], TWO_DOORS, APART)
    loop.drivers["r1"].steer = lambda *_: STAND_STILL
    assert loop.arrives_within(70)
    assert not loop.broken_limits()


def test_pose_inside_a_wall_stops_the_robot():
    loop = DriverLoop([2.47 + 3j], [4 + 3j], ONE_DOOR).run(2)
    assert loop.at("r0") == 2.47 + 3j
    assert "inside a wall" in loop.drivers["r0"].remark


def test_relay_makes_way_for_a_lead_robot():
    bases = (Base("west", 0j), Base("east", 0.5 + 2j, robot=BURGER))
    loop = DriverLoop([2.5 + 2j], [2.5 + 2j], boxes_map(6, 4), bases=bases)
    gaps = []
    for tick in range(250):
        loop.bases["east"] = 0.5 + 0.02 * tick + 2j
        gaps.append(abs(loop.run(0.1).at("r0") - loop.bases["east"]))
    assert min(gaps) > 2 * BURGER.radius
    assert loop.has_arrived()


def test_routes_in_a_band_are_nearly_as_short_as_those_of_a_full_search():
    site, rng = floor_plan(3), np.random.default_rng(0)
    router, grid = Router(Obstacles(site, None, 0.15, 0.1)), DrivableGrid(site, 0.15)
    points = free_points(site, rng, 20)
    for start, goal in zip(points[::2], points[1::2], strict=True):
        assert length(router.route(start, goal)) < 1.05 * length(grid.drive(start, goal))


def test_search_on_a_large_map_holds_only_a_band_round_the_route():
    hall = boxes_map(60, 60, [(30, 0, 30.2, 50)])
    regions, start, goal = regions_of(hall, (), 0.15, 0.1), 2 + 2j, 58 + 2j
    ((_, area),) = regions.bands(start, goal, ())
    route = Router(Obstacles(hall, None, 0.15, 0.1)).route(start, goal)
    assert length(route) < 1.05 * 2 * abs(30 + 50j - start)
    assert area.sum() * 0.1**2 < 5 * length(route)
