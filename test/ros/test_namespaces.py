"""Two fleets with the same relays' names in one domain."""

import json
import sys

import yaml
from geometry_msgs.msg import Twist
from support.scenarios import chain, saved

EAST = "/site/east"
SHARED = {"/diagnostics", "/rosout", "/parameter_events", "/tf_static"}
STOPPED = "the fleet is stopped"


def test_two_fleets_keep_apart_and_stop_halts_one_or_all(probe, start, start_program, tmp_path):
    data = chain([(1, 3)], robot={"cmd_vel_topic": "/wheels"})
    path, statuses = saved(data, tmp_path, "east.yaml"), probe.statuses()
    wheels = probe.collect(Twist, "/wheels")

    def command(*words):
        program = start(*words, "--json", "--timeout", 60)
        probe.until(lambda: program.status is not None, timeout=90)
        assert program.status == 0
        return json.loads(program.stdout)

    start("run", path, "--namespace", EAST)
    probe.until_said(statuses, f"{EAST}/r1", "following")
    probe.until(lambda: wheels)
    topics = {topic for topic, _ in probe.node.get_topic_names_and_types()}
    assert {topic for topic in topics if not topic.startswith(f"{EAST}/")} - SHARED == {"/wheels"}
    assert command("stop", path)["confirmed"] == [f"{EAST}/r1", f"{EAST}/planner"]

    # The default fleet's nodes share one parameter file, with parameters for others in it.
    parameters = {"scenario": str(saved(chain([(1, 3)]), tmp_path)), "policy": "eap2", "site": 1}
    shared = tmp_path / "parameters.yaml"
    shared.write_text(yaml.safe_dump({"/**": {"ros__parameters": parameters}}))
    entry = (sys.executable, "-m", "relay_coord.ros.entry")
    for node, namespace in (
        ("planner", "relay_coord"),
        ("simulator", "relay_coord"),
        ("relay", "r1"),
    ):
        start_program(
            *entry, node, "--ros-args", "--params-file", shared, "-r", f"__ns:=/{namespace}"
        )
    probe.until_said(statuses, "r1", "following eap2")
    probe.until_at(probe.positions(["r1"]), {"r1": 5}, tolerance=0.5)

    def until_said(default, east):
        statuses.clear()
        probe.until_said(statuses, "r1", default)
        probe.until_said(statuses, f"{EAST}/r1", east)

    assert command("resume")["other_fleets"] == [EAST]
    until_said("following", STOPPED)
    assert command("stop")["confirmed"] == ["r1", "planner", f"{EAST}/r1", f"{EAST}/planner"]
    until_said(STOPPED, STOPPED)
    assert command("resume", "--namespace", EAST)["confirmed"] == ["r1", "planner"]
    until_said(STOPPED, "following")
    assert command("stop", "--namespace", "/")["confirmed"] == ["r1", "planner"]
    until_said(STOPPED, "following")
