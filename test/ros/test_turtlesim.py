"""A stand-in for turtlesim, behind real message packages under both of their names."""

import json
import signal
import sys
from importlib.util import find_spec

import pytest
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Empty, Float64, String
from support import stand_ins
from support.messages import generated, sourced
from support.probe import LATCHED
from support.scenarios import chain, saved

from relay_coord.ros.adapters.service_queue import TIMEOUT
from relay_coord.ros.nodes.turtles import RING

FAR = complex(500_000, 4_000_000)


def installed(package, folder):
    if package == "turtlesim" and find_spec("turtlesim_msgs"):
        pytest.skip("the installed turtlesim_msgs would be chosen")
    stand_ins.install_node(folder, "turtlesim", "turtlesim_node", "turtlesim_node", package)
    return stand_ins.importable(sourced(folder, generated(package, "turtlesim")))


def turtles_node(scenario):
    entry = [sys.executable, "-m", "relay_coord.ros.entry", "turtles"]
    return [*entry, "--ros-args", "-p", f"scenario:={scenario}"]


def move_base(probe, name, x, y):
    moved = PoseStamped()
    moved.pose.position.x, moved.pose.position.y = x, y
    probe.node.create_publisher(PoseStamped, f"/{name}/relay/pose", LATCHED).publish(moved)


@pytest.fixture
def turtles(probe):
    """Follows each turtle's position, its pen, the lines that it drew, and its top speed."""

    class Turtles(dict):
        def hear(self, message):
            state = json.loads(message.data)
            self.clear()
            self.update({name: complex(x, y) for name, (x, y, *_) in state.items()})
            self.pens = {name: pen for name, (_, _, pen, *_) in state.items()}
            self.lines = {name: lines for name, (_, _, _, lines, *_) in state.items()}
            self.top_speeds = {name: speed for name, (*_, speed, _) in state.items()}
            self.jumps = {name: jumps for name, (*_, jumps) in state.items()}

        def until_ringed(self, base):
            """A base's turtle leaves its place to draw the ring, and then jumps back."""
            probe.until(lambda: base in self and self.jumps[base] > len(RING))

    found = Turtles()
    probe.node.create_subscription(String, "/turtles", found.hear, 1)
    return found


@pytest.mark.parametrize("package", ["turtlesim", "turtlesim_msgs"])
def test_a_large_far_map_is_fitted_and_its_turtles_space_themselves(
    probe, start, turtles, tmp_path, package
):
    data = chain([(10, 40), (30, -20)], span=90, robot={"max_speed": 15.0})
    data["relays"][0] |= {"heading": 2.0}
    data["relays"][1] |= {"robot": {"model": "diff_drive", "max_turn_rate": 3.0}}
    for entry in data["bases"] + data["relays"]:
        entry["position"] = [entry["position"][0] + FAR.real, entry["position"][1] + FAR.imag]
    positions = probe.positions(["r1", "r2"])
    fleet = start(
        "run", saved(data, tmp_path), "--sim", "turtlesim", env=installed(package, tmp_path)
    )

    probe.until_at(positions, {"r1": FAR + 30, "r2": FAR + 60}, 0.5)
    places = {"a": 1.0, "r1": 4.03, "r2": 7.06, "b": 10.089}
    probe.until_at(turtles, {name: x + 4.535j for name, x in places.items()}, 0.06)
    probe.until(lambda: turtles.keys() == places.keys(), describe=lambda: turtles)
    for base in "ab":
        turtles.until_ringed(base)
        probe.until(lambda base=base: turtles.pens[base] == [240, 228, 66])
        assert turtles.lines[base] == pytest.approx([0.7] * 6, abs=1e-3), "six sides, no spoke"
    assert turtles.top_speeds["r1"] == pytest.approx(15 * 9.089 / 90)

    fleet.send_to_all(signal.SIGINT)
    assert fleet.wait() == 0
    assert "turtlesim ends on SIGINT" in fleet.stderr
    assert "hit the wall" not in fleet.stderr
    assert not fleet.processes()


@pytest.mark.parametrize("name", ["r1", "turtle1"])
def test_a_restart_of_the_turtles_node_changes_nothing_and_a_reset_is_made_good(
    probe, start_program, turtles, tmp_path, name
):
    data = chain([(2, 4)], span=9.089)
    data["relays"][0]["name"] = name
    environment = installed("turtlesim_msgs", tmp_path)
    turtlesim = start_program(
        *stand_ins.command("turtlesim_node", "turtlesim_msgs"), env=environment
    )
    node = turtles_node(saved(data, tmp_path))
    places = {"a": 1 + 3.5445j, "b": 10.089 + 3.5445j, name: 3 + 7.5445j}

    first = start_program(*node, env=environment)
    turtles.until_ringed("b")
    probe.until_at(turtles, places, 0.01)
    first.end()
    before = turtlesim.stdout
    start_program(*node, env=environment)
    move_base(probe, "b", 8.0, 1.0)
    places["b"] = 9 + 4.5445j
    probe.until_at(turtles, places, 0.01)
    assert turtlesim.stdout == before

    resets = probe.node.create_publisher(Empty, "/reset", 1)
    probe.until(resets.get_subscription_count)
    resets.publish(Empty())
    probe.until(lambda: turtlesim.stdout.count("spawned b") == 2)
    probe.until(lambda: turtles.keys() == places.keys(), describe=lambda: turtles)
    probe.until_at(turtles, places, 0.01)


def test_bases_end_in_their_places_though_an_answer_does_not_come(
    probe, start_program, turtles, tmp_path
):
    environment = installed("turtlesim_msgs", tmp_path)
    turtlesim = start_program(
        *stand_ins.command("turtlesim_node", "turtlesim_msgs"), env=environment
    )
    stalls = probe.node.create_publisher(Float64, "/stall", LATCHED)

    def stall():
        before = turtlesim.stdout.count("will stall")
        stalls.publish(Float64(data=TIMEOUT + 0.5))
        probe.until(lambda: turtlesim.stdout.count("will stall") > before)

    stall()
    path = saved(chain([(2, 4)], span=9.089), tmp_path)
    node = start_program(*turtles_node(path), env=environment)
    turtles.until_ringed("b")
    probe.until_at(turtles, {"a": 1 + 3.5445j, "b": 10.089 + 3.5445j}, 0.01)
    assert "does not answer" in node.stderr

    stall()
    move_base(probe, "a", 1.0, 1.0)
    move_base(probe, "b", 8.0, 1.0)
    probe.until_at(turtles, {"a": 2 + 4.5445j, "b": 9 + 4.5445j}, 0.01)


def test_with_sim_none_a_turtle_is_driven_in_turtlesims_own_coordinates(
    probe, start, start_program, turtles, tmp_path
):
    data = chain([(5.5, 5.5)], span=6, robot={"pose_source": "turtlesim", "model": "diff_drive"})
    data["relays"][0]["name"] = "turtle1"
    data["bases"][1]["position"] = [6, 8]
    environment = installed("turtlesim_msgs", tmp_path)
    start_program(*stand_ins.command("turtlesim_node", "turtlesim_msgs"), env=environment)
    start("run", saved(data, tmp_path), "--sim", "none", "--no-watchdog", env=environment)
    probe.until_at(turtles, {"turtle1": 3 + 4j}, 0.1)
    assert (turtles.keys(), turtles.jumps["turtle1"]) == ({"turtle1"}, 0)


def test_without_turtlesim_the_package_is_named(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    status, _, errors = cli("run", "paper", "--sim", "turtlesim")
    assert status == 1
    assert "apt install ros-jazzy-turtlesim" in errors
