"""The built-in simulator's walls, obstacles, lidar and base paths."""

import cmath
import math

import numpy as np
import pytest
from support.floor_plans import boxes_map
from support.scenarios import chain

from relay_coord import load_scenario, plan, simulate
from relay_coord.geometry import STAND_STILL, Command, Pose
from relay_coord.motion.base_path import along_path
from relay_coord.scenario.model import Base, Robot
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.lidar import Lidar
from relay_coord.sim.network import ChannelFaults, Network
from relay_coord.sim.robots import Body
from relay_coord.sim.site import Disc, Site

ROOM = boxes_map(10, 6, [(4, 0, 4.05, 4)])
"""A wall one cell thick at x = 4, open above y = 4."""


def driven(site, start, velocity, seconds, steps=1, radius=0.2):
    body = Body(Robot(radius=radius), Pose(start))
    for _ in range(steps):
        site.drive("r", body, Command(complex(velocity)), seconds)
    return body


@pytest.mark.parametrize("radius", [0.0, 0.2])
@pytest.mark.parametrize(("speed", "steps"), [(0.5, 100), (50, 1), (1e6, 1)])
def test_a_thin_wall_stops_a_robot_at_any_speed(radius, speed, steps):
    site = Site(ROOM)
    body = driven(site, 1 + 2j, speed, 0.1, steps, radius)
    assert 4 - radius - 0.015 < body.pose.position.real <= 4 - radius + 1e-9
    assert body.velocity == STAND_STILL and site.contacts["r"] > 0


def test_a_robot_that_passes_close_to_a_wall_makes_no_contact():
    site = Site(ROOM)
    assert driven(site, 1 + 4.21j, 1, 0.1, 60).pose.position == pytest.approx(7 + 4.21j)
    assert not site.contacts


def test_a_robot_that_overlaps_an_obstacle_can_leave_but_not_go_further_in():
    site = Site(None, {"box": Disc(1 + 0j, 0.9)})
    assert driven(site, 0j, 1, 0.1).pose.position == 0
    assert driven(site, 0j, -1, 0.1).pose.position == pytest.approx(-0.1)
    assert site.contacts == {"r": 1}


def test_a_lidar_sees_walls_obstacles_and_robots_from_where_it_is_mounted():
    lidar = Lidar(Robot(scan_offset=0.1 + 0j, scan_yaw=math.pi), beams=4, range_max=3)
    site, pose = Site(ROOM, {"box": Disc(0.5 + 2.1j, 0.25)}), Pose(2 + 2j, math.pi / 2)
    north, west, south, east = lidar.ranges(pose, site, [Disc(2 + 1j, 0.3)])
    assert (north, west, south, east) == pytest.approx((math.inf, 1.25, 0.8, 2))
    del site.obstacles["box"]
    assert lidar.ranges(pose, site, []) == pytest.approx([math.inf, 2, 2.1, 2])


def test_every_return_lies_on_the_near_side_of_a_disc():
    lidar, disc, pose = Lidar(Robot()), Disc(2 + 1j, 0.5), Pose(0.3j, 1.0)
    ranges = lidar.ranges(pose, Site(None), [disc])
    is_hit, distance = np.isfinite(ranges), abs(disc.centre - pose.position)
    points = pose.position + ranges[is_hit] * np.exp(1j * (lidar.angles[is_hit] + pose.heading))
    assert np.abs(points - disc.centre) == pytest.approx(0.5) and ranges[is_hit].max() < distance
    assert is_hit.sum() == pytest.approx(2 * math.degrees(math.asin(0.5 / distance)), abs=1)


def test_a_base_drives_its_path_at_its_speed_and_stays_at_the_end():
    base = Base("lead", 0j, path=(3 + 0j, 3 + 0j, 3 + 4j), speed=2.0)
    assert along_path(base, 1) == (Pose(2 + 0j, 0), Command(2 + 0j))
    assert along_path(base, 2) == (Pose(3 + 1j, cmath.phase(1j)), Command(2 + 0j))
    assert along_path(base, 60) == (Pose(3 + 4j, cmath.phase(1j)), STAND_STILL)


def test_the_planner_is_told_where_a_base_on_a_path_is(monkeypatch):
    data = chain([(2, 0), (4, 0)], span=6)
    data["bases"][1] |= {"path": [[6.1, 0]], "speed": 1.0}
    fleet, told = SimulatedFleet(plan(load_scenario(data)), Network(ChannelFaults(), 0)), []
    monkeypatch.setattr(
        fleet.planner, "move_base", lambda _, name, pose: told.append((name, pose.position))
    )
    for _ in range(3):
        fleet.step()
    assert told == [("b", 6), ("b", 6.1), ("b", 6.1)]


def test_simulate_plays_a_path_and_the_chain_follows():
    data = chain([(2, 0), (4, 0)], span=6)
    data["bases"][1] |= {"path": [[12, 0]], "speed": 1.0}
    positions = simulate(plan(load_scenario(data)), 200).history.positions
    assert positions[30, -1] == pytest.approx([9, 0])
    assert positions[-1, :, 0] == pytest.approx([4, 8, 0, 12], abs=0.05)
