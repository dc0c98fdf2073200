"""Fleets on a map that grows, and behind a lead whose way the planner does not know."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support.exploring import drive, exploring_fleet, teleoperated_fleet
from support.floor_plans import chain_on_map, save_map
from support.schedule_trials import JudgedFleet

from relay_coord import load_scenario, plan, simulate
from relay_coord.cli.main import main
from relay_coord.errors import InputError
from relay_coord.geometry import Pose
from relay_coord.motion.kinematics import Brakes
from relay_coord.motion.paths.follower import Follower
from relay_coord.placement.fleet_state import FleetState
from relay_coord.world.lattice import DRIVE_MARGIN
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.polyline import locate
from relay_coord.world.slam_map import MapMessage, without_bodies

BENDS = [[9, 1], [9, 7], [4, 7]]


@pytest.fixture(scope="module")
def hook(tmp_path_factory):
    """A corridor 1.6 m wide through rock: east, north, west and north again."""
    cells = np.full((140, 100), 100)
    cells[2:18, 2:98] = cells[2:78, 82:98] = cells[62:78, 2:98] = cells[62:138, 2:18] = 0
    return save_map(OccupancyMap(cells, 0.1), tmp_path_factory.mktemp("hook") / "hook.yaml")


def mine(path, way=BENDS, relays=2, **robot):
    starts = [1.5 + k + 1j for k in range(relays)]
    data = chain_on_map(path, 0.6 + 1j, starts[-1] + 1, starts, policy="eap3")
    data["radio"] = {"preset": "wifi_tunnel", "sensitivity": -65}
    data["bases"][1] |= {"path": way, "robot": {"radius": 0.2, "max_speed": 0.5}, "yields": True}
    data["robot"] |= {"pose_source": "pose", **robot}
    return data


@pytest.mark.parametrize("fleet_of", [exploring_fleet, teleoperated_fleet])
def test_the_chain_keeps_a_lead_in_reach_round_bends_that_nobody_foretold(hook, fleet_of):
    result = drive(fleet_of(mine(hook)))
    assert (result.link_up, result.share_driven, result.has_touched) == (1, 1, False)
    assert result.pace > 0.6 and result.short_of_best < 3


def test_the_planner_and_the_relays_know_neither_the_map_nor_the_path(hook):
    fleet = exploring_fleet(mine(hook))
    fleet.run(3)
    known = fleet.planner.plan.scenario
    assert known.map.is_solid(9 + 7j) and not fleet.scenario.map.is_solid(9 + 7j)
    assert not known.bases[1].path
    for each in (fleet.planner.plan.design.problem.scenario, fleet.relays["r1"]._scenario):
        assert each.map is None and not each.bases[1].path
    assert known.fingerprint == load_scenario(mine(hook) | {"map": "live"}).fingerprint
    assert known.fingerprint != load_scenario(mine(hook)).fingerprint


def test_when_the_relays_are_used_up_the_lead_is_held_and_told_why(hook):
    fleet = exploring_fleet(mine(hook, relays=1))
    result = drive(fleet, patience=15)
    assert result.link_up == 1 and fleet.bases["b"].imag > 5 and result.share_driven < 1
    assert "one more relay is needed" in result.warning
    assert fleet.planner.lead_limits(fleet.now)["b"].speed == 0


def test_the_chain_folds_up_before_a_lead_that_comes_back(hook):
    fleet = exploring_fleet(mine(hook, [[9, 1], [9, 6], [9, 1], [3.5, 1]]))
    result = drive(fleet)
    assert (result.link_up, result.share_driven, result.has_touched) == (1, 1, False)
    assert all(fleet.positions[name].real < 3.5 for name in fleet.relays)


def test_relays_with_lidars_do_not_take_the_walls_for_obstacles(hook):
    fleet = exploring_fleet(mine(hook, scan_topic="scan"))
    assert fleet.run(45, lambda fleet: fleet.bases["b"].real < 5 < fleet.bases["b"].imag)
    assert all(fleet.verdict.link_up) and not fleet.has_touched


def test_a_relay_that_knows_no_walls_does_not_cut_the_corners_of_its_path():
    path, here, off = (0j, 0.5 + 0j, 0.5 + 1j), 0j, 0.0
    follower = Follower(Brakes(0.2, None), 0.1, may_cut=False)
    follower.follow(path)
    for _ in range(80):
        follower.advance(here)
        here += 0.1 * follower.velocity(here, 0.8)
        off = max(off, locate(path, here)[0])
    assert off <= DRIVE_MARGIN and abs(here - path[-1]) < 0.02


class BentFleet(JudgedFleet):
    """Every pose is reported in the frame `poses`, and the map in `maps`, while that is set."""

    poses = maps = Pose(0j)

    def __init__(self, data):
        super().__init__(load_scenario(data, explore=True))
        base, grid = self.transport.publish_base, self.transport.publish_map
        self.transport.publish_base = lambda now, name, at: base(now, name, self.poses.compose(at))
        self.transport.publish_map = lambda now, known: (
            self.maps
            and grid(
                now, OccupancyMap(known.cells, known.resolution, self.maps.compose(known.origin))
            )
        )

    def sense(self, now, name):
        pose = self.bodies[name].pose
        self.relays[name].sense(now, self.poses.compose(pose))
        self.sensors.read(now, name, pose, self.relays[name])


@pytest.mark.parametrize(("shift", "late"), [(0.7j, 8.0), (0.15j, 0.0)])
def test_a_loop_closure_neither_ends_the_drive_nor_leads_into_a_wall(hook, shift, late):
    fleet = BentFleet(mine(hook))
    fleet.run(11)
    fleet.poses, fleet.maps = Pose(shift - 0.1, 0.01), None
    fleet.run(late)
    assert ("has jumped" in " ".join(fleet.planner.warnings(fleet.now))) == bool(late)
    fleet.maps = fleet.poses
    assert fleet.run(60, lambda fleet: fleet.bases["b"] == 4 + 7j)
    assert not fleet.has_touched


def test_without_a_map_the_fleet_waits_and_with_a_silent_one_it_goes_on(hook):
    fleet = BentFleet(mine(hook, [[6, 1]], relays=1))
    fleet.maps = None
    fleet.run(4)
    assert fleet.positions == fleet.scenario.starts
    assert fleet.planner.warnings(fleet.now) == ["no map has come on /map; the relays wait"]
    fleet.maps = fleet.poses
    fleet.run(1.5)
    fleet.maps = None
    fleet.run(32)
    assert fleet.bases["b"] == 6 + 1j and fleet.positions["r1"].real > 2.5
    assert "silent for 3" in fleet.planner.warnings(fleet.now)[0]


def test_a_path_that_a_new_map_shows_as_solid_is_not_driven(hook):
    fleet = exploring_fleet(mine(hook, [[9, 1]]))
    assert fleet.run(15, lambda fleet: fleet.planner.plan.points()["r2"].real > 6.5)
    cells = fleet.site.occupancy.cells.copy()
    cells[:20, 55:57] = 100
    fleet.site.occupancy, fleet.slam = OccupancyMap(cells, 0.1), None
    fleet.planner.hear_map(fleet.now, MapMessage.of(fleet.site.occupancy, "map"))
    fleet.run(8)
    assert fleet.positions["r2"].real < 5.5 and not fleet.site.contacts


def test_a_map_without_room_for_a_relay_is_given_up_for_the_last_good_one(hook):
    fleet = BentFleet(mine(hook, [[6, 1]], relays=1))
    fleet.run(2.5)
    fleet.maps = None
    speck = OccupancyMap(np.pad([[0]], 20, constant_values=100), 0.1)
    fleet.planner.hear_map(fleet.now, MapMessage.of(speck, "map"))
    fleet.run(16)
    assert "has no room" in fleet.planner.warnings(fleet.now)[0]
    assert fleet.bases["b"] == 6 + 1j and not fleet.has_touched


def test_a_recording_shows_the_map_grow(hook, tmp_path, capsys):
    (file := tmp_path / "mine.yaml").write_text(json.dumps(mine(hook)))
    run = ["simulate", str(file), "--explore", "--steps", "120", "--json"]
    assert main([*run, "--record", str(tmp_path / "bag")]) == 0
    simulated = json.loads(capsys.readouterr().out)
    assert main(["report", str(tmp_path / "bag"), "--json", "--out", str(tmp_path / "out")]) == 0
    reported = json.loads(capsys.readouterr().out)
    assert reported["link_cost"] == pytest.approx(simulated["link_cost"], rel=0.02)
    assert not reported["notes"] and (tmp_path / "out" / "map.png").exists()


@pytest.mark.parametrize(
    ("change", "explore", "cause"),
    [
        ({"map": "live", "radio": None}, False, "needs a `radio`"),
        ({"robot": {"preset": "turtlebot4", "battery_topic": "b"}}, True, "own way home"),
        ({"map": "live"}, True, "no map to hide"),
        ({"map": None}, True, "no map to hide"),
        ({"map": "live"}, False, "no walls to simulate with"),
    ],
)
def test_what_cannot_be_explored_is_refused(hook, change, explore, cause):
    data = {key: value for key, value in (mine(hook) | change).items() if value}
    with pytest.raises(InputError, match=cause):
        simulate(plan(load_scenario(data, explore=explore)))


@pytest.mark.parametrize(("y", "can_leave"), [(0.95, False), (1.3, True)])
def test_a_relay_without_a_map_is_not_sent_through_a_gap_narrower_than_itself(hook, y, can_leave):
    """Only its own disc is known to be free, and that may just touch the floor that was seen."""
    made, start = plan(load_scenario(mine(hook) | {"map": "live"})), complex(1.5, y)
    cells = np.full((40, 60), -1)
    cells[12:38, 2:58] = 0
    known = without_bodies(OccupancyMap(cells, 0.1), [(start, 0.2)])
    state = FleetState(positions={"r1": start, "r2": 3 + 2j})
    site = made.on_map(replace(made.scenario, map=known)).site(state)
    assert site.grid("r1").entry(start) and bool(site.path("r1", start, 5 + 3j)) == can_leave
