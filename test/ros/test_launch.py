"""The launch file under `ros2 launch`, wherever that and this package are installed."""

import json
import re
import shutil
import signal

import pytest
from geometry_msgs.msg import Twist
from support import stand_ins
from support.messages import sourced
from support.scenarios import chain, evenly_spaced, saved
from support.waiting import until

from relay_coord.cli.main import main

pytest.importorskip("launch_ros")
packages = pytest.importorskip("ament_index_python.packages")
pytestmark = pytest.mark.skipif(
    not shutil.which("ros2") or "relay_coord" not in packages.get_packages_with_prefixes(),
    reason="needs ros2 and a sourced workspace with relay_coord in it",
)

LAUNCH = ("ros2", "launch", "relay_coord", "relays.launch.py")
INCLUDING = """<launch>
  <include file="$(find-pkg-share relay_coord)/launch/relays.launch.py">
    <arg name="scenario" value="{}"/>
    <arg name="rviz" value="false"/>
  </include>
</launch>"""
TWO_INCLUDES = """<launch>
  <arg name="speed" default="0.1"/>
  <arg name="scenario" default="room"/>
  <set_parameter name="robot_site" value="lab"/>
  <push-ros-namespace namespace="site"/>
  <group>
    <include file="$(find-pkg-share relay_coord)/launch/relays.launch.py">
      <arg name="sim" value="none"/>
      <arg name="only" value="planner,monitor"/>
      <arg name="record" value="{}"/>
      <arg name="use_sim_time" value="true"/>
    </include>
  </group>
  <include file="$(find-pkg-share relay_coord)/launch/relays.launch.py">
    <arg name="sim" value="none"/>
    <arg name="only" value="relay1"/>
    <arg name="respawn" value="true"/>
  </include>
</launch>"""
UNGROUPED = """<launch>
  <include file="$(find-pkg-share relay_coord)/launch/relays.launch.py">
    <arg name="only" value="planner"/>
  </include>
  <arg name="policy" default="the parent's"/>
  <log message="policy is $(var policy)"/>
  <include file="$(find-pkg-share relay_coord)/launch/relays.launch.py" if="true">
    <arg name="polcy" value="eap2"/>
  </include>
</launch>"""


def test_relays_drive_to_their_places_outlive_the_planner_and_end_cleanly(
    probe, start_program, tmp_path
):
    path = saved(chain([(1, 3), (4, -2)]), tmp_path, "no: 010.yaml")
    positions, statuses = probe.positions(["r1", "r2"]), probe.statuses()
    launch = start_program(*LAUNCH, f"scenario:={path}", "policy:=EAP III", "rviz:=no")
    for name in ("r1", "r2"):
        probe.until_said(statuses, name, "following eap3")
    launch.node("/relay_coord/planner").kill()
    probe.until_at(positions, evenly_spaced(["r1", "r2"]), tolerance=0.05)
    launch.send_to_all(signal.SIGINT)
    probe.until(lambda: launch.status is not None and not launch.processes())
    assert launch.stdout.count("finished cleanly") == 4


def test_sigterm_to_launch_alone_stops_the_robot_and_leaves_no_process(probe, start_program):
    commands = probe.collect(Twist, "/relay1/cmd_vel")
    launch = start_program(*LAUNCH, "only:=planner,sim,relay1,relay2", "watchdog:=false")
    probe.until(lambda: commands and commands[-1] != Twist())
    assert launch.node("/relay1/relay") in launch.processes()
    launch.send(signal.SIGTERM)
    probe.until(lambda: not launch.processes() and commands[-1] == Twist())


def test_a_launch_with_steps_ends_by_itself(start_program, tmp_path, capsys):
    bag = tmp_path / "bag"
    launch = start_program(*LAUNCH, "lockstep:=true", "steps:=20", f"record:={bag}", "rviz:=false")
    assert launch.wait() == 0
    assert "eap2, 20 steps" in launch.stdout
    assert main(["report", str(bag), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["steps"] == 20


def test_rviz_is_opened_on_a_view_that_fits_the_map(start_program, tmp_path):
    stand_ins.install_node(tmp_path, "rviz2", "rviz2", "rviz2")
    path, environment = saved(chain([(1, 0)]), tmp_path), stand_ins.importable(sourced(tmp_path))
    arguments = (f"scenario:={path}", "only:=planner", "rviz:=true")
    launch = start_program(*LAUNCH, *arguments, env=environment | {"DISPLAY": ":stand-in"})
    until(lambda: "looking from" in launch.stdout, describe=lambda: launch.stdout)
    assert 80 < int(re.search(r"looking from map at (\d+) pixels a metre", launch.stdout)[1]) < 120


def test_rviz_is_not_started_without_a_display(start_program, tmp_path):
    stand_ins.install_node(tmp_path, "rviz2", "rviz2", "rviz2")
    environment = sourced(tmp_path) | {"DISPLAY": "", "WAYLAND_DISPLAY": ""}
    launch = start_program(*LAUNCH, "only:=planner", "rviz:=true", env=environment)
    until(lambda: "process started" in launch.stdout)
    assert "no display for RViz" in launch.stdout and "[rviz2" not in launch.stdout


def test_it_can_be_included_in_another_launch_file(probe, start_program, tmp_path):
    outer = tmp_path / "outer.launch.xml"
    outer.write_text(INCLUDING.format(saved(chain([(1, 3)]), tmp_path)))
    positions = probe.positions(["r1"])
    launch = start_program("ros2", "launch", outer, "robot_name:=unrelated")
    probe.until_at(positions, {"r1": 5}, tolerance=0.05)
    launch.send_to_all(signal.SIGINT)
    assert launch.wait() == 0


def test_grouped_includes_take_the_parents_namespace_and_arguments_but_not_each_others(
    probe, start_program, tmp_path
):
    outer = tmp_path / "outer.launch.xml"
    outer.write_text(TWO_INCLUDES.format(tmp_path / "bag"))
    statuses = probe.statuses()
    launch = start_program("ros2", "launch", outer, "speed:=0.2")
    probe.until_said(statuses, "/site/relay1", "standing still")
    assert launch.stdout.count("process started") == 4
    assert "an earlier one" not in launch.stdout

    def on_simulated_time():
        return {end.node_name for end in probe.node.get_subscriptions_info_by_topic("/clock")}

    probe.until(lambda: on_simulated_time() == {"planner", "monitor"}, describe=on_simulated_time)
    launch.node("/site/relay1/relay").kill()
    probe.until(lambda: launch.stdout.count("process started") == 5)


def test_an_include_keeps_its_defaults_warns_of_an_earlier_one_and_refuses_a_slip(
    start_program, tmp_path
):
    outer = tmp_path / "outer.launch.xml"
    outer.write_text(UNGROUPED)
    launch = start_program("ros2", "launch", outer)
    assert launch.wait() == 2
    assert "policy is the parent's" in launch.stdout
    assert launch.stdout.count("inherits the arguments of an earlier one") == 1
    assert "did you mean 'policy'?" in launch.stderr


def test_a_launch_whose_simulator_dies_ends_with_status_1(probe, start_program):
    positions = probe.positions(["relay1"])
    launch = start_program(*LAUNCH, "only:=sim,relay1", "watchdog:=false")
    probe.until(lambda: positions)
    launch.node("/relay_coord/sim").kill()
    assert launch.wait() == 1
    assert "the simulator is gone" in launch.stdout + launch.stderr


@pytest.mark.parametrize(
    ("argument", "message"),
    [("polcy:=eap2", "did you mean 'policy'?"), ("only:=rely1", "did you mean 'relay1'?")],
)
def test_a_wrong_argument_gets_status_2_and_its_name(start_program, argument, message):
    launch = start_program(*LAUNCH, argument)
    assert launch.wait() == 2
    assert message in launch.stderr
