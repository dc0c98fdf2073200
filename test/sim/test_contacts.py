"""Every contact is reported: with a wall or a robot, a relay's or a lead's."""

import json

import numpy as np
import pytest
from support.floor_plans import boxes_map, save_map
from support.scenarios import chain, saved

from relay_coord import load_scenario
from relay_coord.analysis.contacts import ContactLog
from relay_coord.geometry import Command, Pose
from relay_coord.sim.robots import Body
from relay_coord.sim.site import Site

ROBOT = {"radius": 0.2, "max_speed": 10}


def contacts_of(scenario, *relay_positions):
    log, bases = ContactLog(scenario), [base.position for base in scenario.bases]
    for step, positions in enumerate(relay_positions):
        log.add(step, np.array([(z.real, z.imag) for z in (*positions, *bases)]))
    return [(each.robot, each.other, each.time, each.duration) for each in log.contacts]


def walled(folder, lead=None, **more):
    """A wall at x = 5, with a gap at the top."""
    save_map(boxes_map(10, 4, [(5, 0, 5.2, 2.5)], resolution=0.1), folder / "floor.yaml")
    bases = [{"name": "a", "position": [1, 3]}, {"name": "b", "position": [4, 1], **(lead or {})}]
    return saved(chain([(3, 1)], bases=bases, map="floor.yaml", **more), folder)


def test_a_lead_that_drives_through_a_relay_and_a_wall_is_reported(cli, tmp_path):
    lead = {"robot": {"radius": 0.3}, "path": [[6, 1], [2, 1]], "speed": 2}
    words = ("simulate", walled(tmp_path, lead, robot=ROBOT), "--kill=r1@0", "--steps=40")
    contacts = json.loads(cli(*words, "--json")[1])["contacts"]
    found = [(each["robot"], each["other"], each["time"]) for each in contacts]
    assert found == [("b", None, 0.4), ("b", None, 1.3), ("r1", "b", 2.3)]
    assert "contact at 2.3 s: r1 touched b at (3.0, 1.0), for 0.4 s" in cli(*words)[1]


@pytest.mark.parametrize("radius", [0, 0.2])
@pytest.mark.parametrize("heading", [0, 0.3, -0.2])
def test_a_relay_that_the_simulator_stops_at_a_wall_has_touched_it(radius, heading, tmp_path):
    scenario = load_scenario(walled(tmp_path, robot=ROBOT | {"radius": radius}))
    body = Body(scenario.relays[0].robot, Pose(3 + 1j, heading))
    site, track = Site(scenario.map), []
    for _ in range(5):
        site.drive("r1", body, Command(0.7137 + 0j), 1.0)
        track.append([body.pose.position])
    assert contacts_of(scenario, *track) == [("r1", None, 2, 2)]


def test_a_contact_between_two_steps_counts_but_a_jump_of_the_pose_does_not(tmp_path):
    scenario = load_scenario(walled(tmp_path, robot=ROBOT))
    assert contacts_of(scenario, [4.5 + 1j], [5.7 + 1j]) == [("r1", None, 1, 0)]
    assert contacts_of(scenario, [3 + 1j], [7 + 1j]) == []
    pair = load_scenario(chain([(1, 0), (2, 0)], robot=ROBOT))
    assert contacts_of(pair, [1, 2 + 0.39j], [2, 1 + 0.39j]) == [("r1", "r2", 1, 0)]
    assert contacts_of(pair, [1, 2 + 0.41j], [2, 1 + 0.41j]) == []


def test_noise_makes_no_second_contact_but_coming_apart_does():
    pair = load_scenario(chain([(1, 0), (2, 0)], robot=ROBOT))
    frames = [[0j, complex(x)] for x in (0.5, 0.39, 0.405, 0.39, 0.5, 0.39)]
    assert contacts_of(pair, *frames) == [("r1", "r2", 1, 2), ("r1", "r2", 5, 0)]


@pytest.mark.parametrize("count", [40, 300])
def test_the_overlaps_of_a_scattered_fleet_are_those_of_all_pairs(count):
    places = np.random.default_rng(count).uniform(0, count**0.5, (count, 2))
    z = places @ (1, 1j)
    pairs = np.argwhere(np.triu(abs(z[:, None] - z) < 0.4, 1)) + 1
    found = contacts_of(load_scenario(chain(places, robot=ROBOT)), z)
    assert len(pairs) > 3 and sorted(found) == sorted((f"r{a}", f"r{b}", 0, 0) for a, b in pairs)
