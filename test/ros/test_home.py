"""Batteries, orders and docking, on real nodes."""

import math
from importlib.util import find_spec

import pytest
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState
from support import stand_ins
from support.floor_plans import boxes_map, chain_on_map, save_map
from support.messages import generated, sourced
from support.robots import robots_of
from support.scenarios import chain, saved

from relay_coord import load_scenario, plan

BATTERY = {"capacity": 26, "idle_power": 7, "charge_power": 10}


def test_a_spare_relieves_a_relay_that_is_taken_out_of_service(probe, start, tmp_path):
    hall = save_map(boxes_map(10, 4, resolution=0.1), tmp_path / "hall.yaml")
    data = chain_on_map(hall, 0.5 + 2j, 9.5 + 2j, [1.2 + 1j, 1.2 + 3j])
    data["radio"] = {"tx_power": 0, "exponent": 5}
    data["robot"]["battery"], data["relays"][1]["spare"] = BATTERY | {"capacity": 1}, True
    statuses, positions = probe.statuses(), probe.positions(["r1", "r2"])
    charges = probe.collect(BatteryState, "/r1/battery_state")
    start("run", saved(data, tmp_path))
    at_rest = pytest.approx(plan(load_scenario(data)).throughput, rel=0.05)
    probe.until(lambda: positions.get("r1", 0).real > 4)
    probe.until(lambda: float(statuses.get("planner", {}).get("throughput", 0)) == at_rest)
    order = start("home", "--relay", "r1")
    probe.until_at(positions, {"r1": 1.2 + 1j}, 0.2)
    probe.until_said(statuses, "r1", "off duty")
    probe.until(lambda: statuses["planner"]["on duty"] == "r2")
    assert order.wait() == 0 and positions["r2"].real > 3.5
    probe.until(lambda: float(statuses["planner"]["throughput"]) == at_rest)
    assert 0 < min(state.percentage for state in charges) < 0.99
    assert abs(float(statuses["r1"]["charge"]) - charges[-1].percentage) < 0.1


def test_robots_dock_at_home_and_undock_before_they_drive(probe, start, start_program, tmp_path):
    missing = [name for name in ("irobot_create_msgs", "nav2_msgs") if not find_spec(name)]
    env = stand_ins.importable(sourced(*(generated(name, name) for name in missing)))
    data = chain([(2, 1), (7, -1)], robot={"max_speed": 1, "battery": BATTERY})
    data["relays"][1]["robot"] = {"dock_id": "bay-2"}
    robots, statuses = robots_of(probe.node, data), probe.statuses()
    charges = probe.node.create_publisher(
        BatteryState, "/r1/battery_state", qos_profile_sensor_data
    )
    probe.node.create_timer(0.2, lambda: charges.publish(BatteryState(percentage=80.0)))
    docks = start_program(*stand_ins.command("docks"), env=env)
    path = saved(data, tmp_path)
    start("run", path, "--sim", "none", "--only", "r1,r2", env=env)

    def order(*words):
        command = start(*words)
        probe.until(lambda: command.status is not None)
        assert command.status == 0

    def until_out():
        probe.until(lambda: all(abs(robot.position.imag) < 0.2 for robot in robots.values()))

    probe.until_said(statuses, "r1", "docked")
    start("run", path, "--sim", "none", "--only", "planner")
    until_out()
    assert docks.stdout.split() == ["/r1/undock"]
    assert math.isclose(float(statuses["r1"]["charge"]), 0.8, abs_tol=0.01)
    probe.until_said(statuses, "r2", "its charge is estimated: no reading has come")
    order("home")
    for name in robots:
        probe.until_said(statuses, name, "docked")
    assert docks.stdout.count("/r2/dock_robot bay-2") == 2, "the first try fails"
    assert abs(robots["r1"].position - (2 + 1j)) < 0.2
    order("resume")
    until_out()
    assert docks.stdout.count("undock") == 3
