"""The real controllers in IR-SIM, whose kinematics, collisions and lidar are not ours."""

import math

import pytest
import yaml
from support.floor_plans import boxes_map, save_map
from support.scenarios import chain
from support.tools import require_module

from relay_coord import load_scenario, plan
from relay_coord.geometry import Command, Pose, xy
from relay_coord.motion.inputs import Scan
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network

WIDTH, HEIGHT = 12, 6
OUTER = [(0, 0, 12, 0.1), (0, 5.9, 12, 6), (0, 0, 0.1, 6), (11.9, 0, 12, 6)]
WALLS = [*OUTER, (4, 0, 4.15, 4), (4, 5, 4.15, 6), (8, 0, 8.15, 1), (8, 2, 8.15, 6)]
"""Three rooms, with doors 1 m wide at opposite sides."""
CRATE = 6.0 + 3.1j
"""It is on the shortest way from one door to the other, and not on the map."""
ROBOT = {
    "model": "diff_drive",
    "radius": 0.2,
    "max_speed": 0.6,
    "max_turn_rate": 2.0,
    "max_acceleration": 1.5,
    "max_turn_acceleration": 6.0,
}
LIDAR = {"scan_topic": "scan", "scan_offset": [0.1, 0], "scan_yaw": 0.3}


class IrSimFleet(SimulatedFleet):
    """Only the messages are simulated by us. A robot that touches anything is stuck for good."""

    def __init__(self, made, folder):
        import irsim

        super().__init__(made, Network(ChannelFaults(), 0))
        path = folder / "world.yaml"
        path.write_text(yaml.safe_dump(world_of(made.scenario)))
        self.world = irsim.make(str(path), display=False, disable_all_plot=True, log_level="ERROR")
        self.world.set_random_seed(0)
        self.robots = dict(zip(self.bodies, self.world.robot_list, strict=True))
        self.collided = set()
        self._lidars, self._scanned = made.scenario.relays[0].robot.scan_topic, set()

    def sense(self, now, name):
        self.relays[name].sense(now, self.bodies[name].pose)
        if self._lidars and name not in self._scanned:
            self._scanned.add(name)
            scan = self.robots[name].get_lidar_scan()
            fields = [scan[f] for f in ("angle_min", "angle_increment", "range_min", "range_max")]
            x, y, yaw = self.robots[name].get_lidar_offset()
            mounting = Pose(complex(x, y), yaw)
            self.relays[name].sense_scan(now, Scan(*fields, scan["ranges"].tolist(), mounting))

    def drive(self, name, seconds):
        """IR-SIM moves all its robots at once, in `step`."""

    def step(self):
        super().step()
        self._scanned.clear()
        actions = [wheel_command(self.commands[name]) for name in self.robots]
        self.world.step(actions, list(range(len(actions))))
        for name, robot in self.robots.items():
            x, y, heading = robot.state[:3, 0].tolist()
            self.bodies[name].pose = Pose(complex(x, y), heading)
            if robot.collision:
                self.collided.add(name)


def wheel_command(command: Command):
    return [command.linear.real, command.angular]


def world_of(scenario):
    def robot(relay):
        limits, offset = relay.robot, [*xy(relay.robot.scan_offset), relay.robot.scan_yaw]
        lidar = {"name": "lidar2d", "number": 135, "angle_range": 1.5 * math.pi, "offset": offset}
        lidar |= {"range_min": 0.05, "range_max": 4, "noise": True, "std": 0.01}
        return {
            "kinematics": {"name": "diff"},
            "shape": {"name": "circle", "radius": limits.radius},
            "state": [*xy(relay.position), relay.heading],
            "goal": [-100, -100, 0],
            "vel_max": [limits.max_speed, limits.max_turn_rate],
            "vel_min": [-limits.max_speed, -limits.max_turn_rate],
            "acce": [limits.max_acceleration, limits.max_turn_acceleration],
            **({"sensors": [lidar]} if limits.scan_topic else {}),
        }

    def box(left, bottom, right, top):
        shape = {"name": "rectangle", "length": right - left, "width": top - bottom}
        return {"shape": shape, "state": [(left + right) / 2, (bottom + top) / 2, 0]}

    x, y = xy(CRATE)
    crate = box(x - 0.45, y - 0.45, x + 0.45, y + 0.45)
    world = {"width": WIDTH, "height": HEIGHT, "step_time": scenario.step_period}
    return {
        "world": world | {"collision_mode": "stop"},
        "robot": [robot(relay) for relay in scenario.relays],
        "obstacle": [crate, *(box(*wall) for wall in WALLS)],
    }


def fleet_in_three_rooms(folder, robot):
    require_module("irsim")
    floor = save_map(boxes_map(WIDTH, HEIGHT, WALLS), folder / "map.yaml")
    data = chain([(2.6, 3.6), (1.8, 3.2), (1, 2.8)], map=str(floor), robot=robot)
    data["bases"] = [{"name": "a", "position": [0.5, 5.5]}, {"name": "b", "position": [11.5, 5]}]
    data |= {"radio": {"preset": "wifi_office"}, "safety": {"min_separation": 0.5}}
    made = plan(load_scenario(data))
    places = {name: complex(*place) for name, place in made.resting_positions.items()}
    return IrSimFleet(made, folder), places


def play_until(fleet, condition, steps=900):
    while fleet.steps < steps and not condition():
        fleet.step()


def test_relays_pass_each_other_two_doors_and_an_unmapped_crate_without_a_collision(tmp_path):
    fleet, places = fleet_in_three_rooms(tmp_path, ROBOT | LIDAR)

    def errors():
        return [abs(fleet.positions[name] - place) for name, place in places.items()]

    assert places["r3"].real > 8
    play_until(fleet, lambda: fleet.collided or max(errors()) < 0.15)
    assert not fleet.collided
    assert errors() == pytest.approx([0, 0, 0], abs=0.15)


def test_without_a_lidar_ir_sim_reports_a_collision_with_the_crate(tmp_path):
    fleet, _ = fleet_in_three_rooms(tmp_path, ROBOT)
    play_until(fleet, lambda: fleet.collided)
    assert fleet.collided
    assert all(abs(fleet.positions[name] - CRATE) < 0.9 for name in fleet.collided)
