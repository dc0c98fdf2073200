"""`stop`, `resume`, and users' own publishers of /relay_coord/stop."""

import json
import signal

import pytest
from std_msgs.msg import Bool
from support.probe import LATCHED
from support.robots import robots_of
from support.scenarios import chain, saved

from relay_coord.ros.clients.command_node import DISCOVERY_TIME
from relay_coord.ros.clients.stop_client import REPEAT

STOPPED = "the fleet is stopped"


class Fleet:
    """Two robots so far from their places that they drive for as long as they are let."""

    def __init__(self, probe, start, folder):
        data = chain([(1, 30), (4, 20)], cost={"kappa_c": 1.0, "kappa_m": 1e4, "alpha": 0.95})
        self._probe, self._start, self.path = probe, start, saved(data, folder)
        self.robots, self.statuses = robots_of(probe.node, data), probe.statuses()

    def start(self, only):
        return self._start("run", self.path, "--sim", "none", "--no-watchdog", "--only", only)

    def command(self, *words):
        program = self._start(*words)
        self._probe.until(lambda: program.status is not None)
        return program

    def end(self, program):
        program.send(signal.SIGTERM)
        self._probe.until(lambda: program.status is not None)

    def until_driving(self, *names):
        robots = [self.robots[name] for name in names or self.robots]
        self._probe.until(lambda: all(robot.is_told_to_drive for robot in robots))

    def until_stopped(self, *names):
        for name in names or self.robots:
            self.statuses.pop(name, None)
            self._probe.until_said(self.statuses, name, STOPPED)
            self._probe.until(lambda name=name: self.robots[name].is_told_to_stand)

    def until_quiet(self, name):
        """Wait until the relay has reported twice, a second apart, with no command in between."""
        commands, seen = self.robots[name].commands, None
        for _ in range(30):
            if seen == len(commands):
                return
            seen = len(commands)
            self.until_stopped(name)
        pytest.fail(f"{name} still sends commands")

    def start_during_a_stop(self, name):
        """Start a relay, and see that it learns of the stop without ever having driven."""
        robot = self.robots[name]
        robot.commands.clear()
        program = self.start(name)
        self.until_stopped(name)
        self.until_quiet(name)
        assert all(command == robot.commands[-1] for command in robot.commands)
        return program


@pytest.fixture
def fleet(probe, start, tmp_path):
    return Fleet(probe, start, tmp_path)


def test_a_stop_holds_the_fleet_and_relays_that_start_with_or_without_a_planner(fleet):
    planner, _, second = fleet.start("planner"), fleet.start("r1"), fleet.start("r2")
    fleet.until_driving()
    stop = fleet.command("stop")
    assert (stop.status, stop.stdout) == (0, "stopped: r1, r2, planner\n")
    fleet.until_stopped()

    fleet.end(second)
    second = fleet.start_during_a_stop("r2")
    fleet.end(planner)
    fleet.end(second)
    fleet.start_during_a_stop("r2")

    resume = fleet.command("resume", fleet.path, "--json")
    assert (resume.status, json.loads(resume.stdout)["confirmed"]) == (0, ["r1", "r2"])
    fleet.until_driving()


def test_a_stop_that_fails_still_stops_those_who_hear_it(fleet, probe):
    fleet.start("planner,r1")
    probe.until(lambda: fleet.statuses.keys() >= {"planner", "r1"})
    for word in ("stop", "resume"):
        mistyped = fleet.command(word, "no_such.yaml")
        assert mistyped.status == 2 and "no_such.yaml" in mistyped.stderr
        assert ("not running, or out of reach: r2" in mistyped.stderr) == (word == "stop")
        fleet.until_stopped("r1")
    short_of_one = fleet.command("stop", fleet.path, "--timeout", 8)
    assert (short_of_one.status, short_of_one.stdout) == (1, "stopped: r1, planner\n")
    assert "from r2, which may still be driving" in short_of_one.stderr


def test_a_stop_that_nobody_hears_fails(start):
    stop = start("stop", "--timeout", 1)
    assert stop.wait() == 1
    assert "nobody is there" in stop.stderr


def test_users_own_latched_and_volatile_publishers_stop_and_resume(fleet, probe):
    latched = probe.node.create_publisher(Bool, "/relay_coord/stop", LATCHED)
    latched.publish(Bool(data=True))
    fleet.start("planner,r1,r2")
    fleet.until_stopped()
    stood_at = [robot.position for robot in fleet.robots.values()]
    fleet.until_stopped()  # a status later
    assert [robot.position for robot in fleet.robots.values()] == stood_at
    latched.publish(Bool(data=False))
    fleet.until_driving()

    volatile = probe.node.create_publisher(Bool, "/relay_coord/stop", 10)
    for word, until_obeyed in ((True, fleet.until_stopped), (False, fleet.until_driving)):
        timer = probe.node.create_timer(0.2, lambda word=word: volatile.publish(Bool(data=word)))
        until_obeyed()
        timer.cancel()


def test_a_stop_waits_for_a_relay_that_the_fleet_listens_for(fleet, probe, start):
    words = probe.collect(Bool, "/relay_coord/stop", 10)
    fleet.start("planner,r1")
    probe.until(lambda: fleet.statuses.keys() >= {"planner", "r1"})
    stop = start("stop", "--timeout", 60)
    fleet.until_stopped("r1")
    words.clear()
    probe.until(lambda: len(words) > DISCOVERY_TIME / REPEAT or stop.status is not None)

    fleet.start("r2")
    probe.until(lambda: stop.status is not None)
    assert (stop.status, stop.stdout, stop.stderr) == (0, "stopped: r1, r2, planner\n", "")
