"""Who hears whom, and what a node makes of what it hears."""

import math
import subprocess
import sys

import pytest
from geometry_msgs.msg import PoseStamped, Twist
from rcl_interfaces.srv import DescribeParameters
from rclpy.serialization import serialize_message
from std_msgs.msg import Float64MultiArray, String
from support.probe import LATCHED
from support.scenarios import chain, evenly_spaced, saved

from relay_coord.protocol import wire

FOUR = [(1, 3), (4, -2), (5, 4), (8, 1)]


def heard_by(probe, relay):
    # A node's name can reach the graph after its messages have.
    probe.until(lambda: ("relay", f"/{relay}") in probe.node.get_node_names_and_namespaces())
    found = probe.node.get_subscriber_names_and_types_by_node("relay", f"/{relay}")
    return {topic for topic, _ in found}


def own_topics(relay):
    return {f"/{relay}/odom", f"/{relay}/relay/gains", "/relay_coord/stop"}


def peer_topics(*peers):
    return {f"/{peer}/relay/{topic}" for peer in peers for topic in ("pose", "estimate", "beacon")}


@pytest.mark.parametrize("safety", [{}, {"min_separation": 0.1}])
def test_the_control_law_hears_its_neighbours_only(probe, start, tmp_path, safety):
    statuses = probe.statuses()
    start("run", saved(chain(FOUR, safety=safety), tmp_path))
    expected = {
        "r1": own_topics("r1") | peer_topics("r2") | {"/a/relay/pose"},
        "r2": own_topics("r2") | peer_topics("r1", "r3"),
    }
    if safety:  # the filter, and only it, hears the others' poses
        expected["r1"] |= {f"/{name}/relay/pose" for name in ("r3", "r4", "b")}
        expected["r2"] |= {f"/{name}/relay/pose" for name in ("r4", "a", "b")}
        for relay, topics in expected.items():  # without a top speed, any of them could come near
            topics |= {f"/{name}/relay/intent" for name in {"r1", "r2", "r3", "r4"} - {relay}}
            topics.add("/relay_coord/nearby")
    for relay, topics in expected.items():
        probe.until_said(statuses, relay, "following filter")
        probe.until(lambda relay=relay, topics=topics: heard_by(probe, relay) >= topics)
        assert heard_by(probe, relay) == topics


def test_the_planner_latches_each_relays_own_plan(probe, start):
    statuses = probe.statuses()
    start("run", "paper", "--only", "planner")
    probe.until_said(statuses, "planner", "planned eap2")
    relay_plans = probe.collect(String, "/relay1/relay/gains", LATCHED)
    relay_plan = wire.decode_relay_plan(probe.until(lambda: relay_plans)[0].data)
    assert relay_plan.gains.weights == pytest.approx(
        {"relay2": 0.95e-3 * 10.713445989, "base1": 0.95e-3 * 13.965026031}
    )


def test_bad_messages_are_counted_and_the_chain_follows_a_base(probe, start, tmp_path):
    statuses, positions = probe.statuses(), probe.positions(["r1", "r2"])
    start("run", saved(chain(FOUR[:2]), tmp_path))
    probe.until_said(statuses, "r2", "following filter")
    node = probe.node
    estimates = node.create_publisher(Float64MultiArray, "/r1/relay/estimate", 10)
    poses = node.create_publisher(PoseStamped, "/r1/relay/pose", 10)
    plans = node.create_publisher(String, "/r2/relay/gains", LATCHED)
    elsewhere, nowhere = PoseStamped(), PoseStamped()
    elsewhere.header.frame_id, nowhere.pose.position.x = "moon", math.nan

    def disturb():
        for numbers in ([1.0], [9.0, 1.0, 1.0, 0.0, 0.0], [0.0] * 9001):
            estimates.publish(Float64MultiArray(data=numbers))
        for pose in (elsewhere, nowhere):
            poses.publish(pose)
        plans.publish(String(data='{"law": "linear"}'))

    node.create_timer(0.2, disturb)
    base = PoseStamped()
    base.pose.position.y = 6.0
    node.create_publisher(PoseStamped, "/b/relay/pose", LATCHED).publish(base)
    probe.until_at(positions, {"r1": 2j, "r2": 4j}, tolerance=0.05)
    reasons = {f"dropped: {why}" for why in ("malformed", "not finite", "oversized", "foreign")}
    probe.until(lambda: statuses["r2"].keys() >= reasons, describe=lambda: statuses)
    assert statuses["r2"]["policy"] == "filter" and int(statuses["r2"]["dropped"]) >= len(reasons)


def test_nodes_from_different_scenarios_say_so(probe, start, tmp_path):
    statuses, commands = probe.statuses(), probe.collect(Twist, "/r2/cmd_vel")
    start("run", saved(chain(FOUR[:2]), tmp_path), "--only", "planner,sim,r1", "--no-watchdog")
    start("run", saved(chain(FOUR[:2], span=11), tmp_path, "other.yaml"), "--only", "r2")
    probe.until_said(statuses, "r1", "standing still: r2 runs another scenario")
    probe.until_said(statuses, "r2", "standing still: r1 runs another scenario")
    probe.until_said(statuses, "planner", "r2 runs another scenario")
    assert all(command == Twist() for command in commands)


def test_relays_heal_with_and_without_the_planner_and_rejoin(probe, start, tmp_path):
    data = chain([*FOUR, (9, 2)], dead_after=2)
    path, names = saved(data, tmp_path), [relay["name"] for relay in data["relays"]]
    statuses, positions = probe.statuses(), probe.positions(names)

    def start_only(name):
        return start("run", path, "--only", name, "--no-watchdog")

    def until_spaced(*living):
        probe.until_at(positions, evenly_spaced(living), tolerance=0.05, timeout=90)

    hosts = {name: start_only(name) for name in (*names, "planner")}
    start_only("sim")
    until_spaced(*names)

    hosts["r3"].node("/r3/relay").kill()
    until_spaced("r1", "r2", "r4", "r5")
    probe.until_said(statuses, "planner", "without r3")
    probe.until_said(statuses, "r2", "following filter; r3 taken as dead")

    hosts["planner"].node("/relay_coord/planner").kill()
    hosts["r5"].node("/r5/relay").kill()
    until_spaced("r1", "r2", "r4")
    probe.until_said(statuses, "r1", "following eap3")

    for name in ("r3", "r5", "planner"):
        start_only(name)
    until_spaced(*names)
    for name in names:
        probe.until_said(statuses, name, "following filter")
    assert set(statuses["r2"]["neighbours"].split(",")) == {"r1", "r3"}
    assert [statuses[name]["dead"] for name in names] == [""] * 5


@pytest.mark.parametrize("mode", [(), ("--lockstep",)])
def test_no_nodes_death_ends_the_others_but_the_simulators(probe, start, tmp_path, mode):
    statuses, positions = probe.statuses(), probe.positions(["r1", "r2"])
    fleet = start("run", saved(chain(FOUR[:3], dead_after=0.5), tmp_path), *mode)
    probe.until_said(statuses, "r3", "following")
    for label in ("/relay_coord/monitor", "/r3/relay"):
        fleet.node(label).kill()
    probe.until_at(positions, evenly_spaced(["r1", "r2"]), tolerance=0.05)
    probe.until(lambda: "/r3/relay ended with status -9" in fleet.stderr)
    assert fleet.status is None
    fleet.node("/relay_coord/sim").kill()
    assert fleet.wait() == 1
    assert "the simulator is gone" in fleet.stderr and not fleet.processes()


@pytest.mark.parametrize(
    ("node", "arguments", "message"),
    [
        ("relay", "-r __ns:=/relay1 -p scenaro:=room", "did you mean 'scenario'?"),
        ("planner", "-p rounds:=1,5", "rounds: '1,5' has a comma"),
        ("relay", "-r __ns:=/relay7", "'/relay7' is no relay of paper"),
    ],
)
def test_a_wrong_parameter_gets_status_2_and_its_name(start_program, node, arguments, message):
    entry = (sys.executable, "-m", "relay_coord.ros.entry")
    program = start_program(*entry, node, "--ros-args", *arguments.split())
    assert program.wait() == 2
    assert message in program.stderr


def test_parameters_are_described_and_read_as_people_type_them(probe, start_program):
    statuses = probe.statuses()
    arguments = ("--ros-args", "-p", "policy:=EAP III", "-p", "seed:=1e3")
    arguments += ("-p", "solvr:=jacobi", "-p", "robot_site:=lab")
    planner = start_program(sys.executable, "-m", "relay_coord.ros.entry", "planner", *arguments)
    probe.until_said(statuses, "planner", "planned eap3")
    assert "ignoring the unknown parameter 'solvr'; did you mean 'solver'?" in planner.stderr
    assert "robot_site" not in planner.stderr
    client = probe.node.create_client(
        DescribeParameters, "/relay_coord/planner/describe_parameters"
    )
    # A server that has yet to find the client drops its answer, so the question is repeated.
    request, answers = DescribeParameters.Request(names=["policy"]), []
    probe.node.create_timer(0.2, lambda: answers.append(client.call_async(request)))
    answer = probe.until(lambda: next((each for each in answers if each.done()), None))
    assert "eap1, eap2" in answer.result().descriptors[0].description


def test_counted_bytes_are_the_serialised_ones():
    for frame in ("map", "world", "a/much/longer/frame"):
        pose = PoseStamped()
        pose.header.frame_id = frame
        assert len(serialize_message(pose)) == wire.pose_bytes(frame)
    assert len(serialize_message(Float64MultiArray(data=[0.0] * 7))) == wire.estimate_bytes(2)


def test_importing_the_relay_node_loads_neither_scipy_nor_matplotlib():
    code = (
        "import sys, relay_coord.ros.nodes.relay; print({'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
