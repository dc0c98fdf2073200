"""What the monitor leaves behind: the recording, the picture and the tally."""

import json
import signal
from contextlib import suppress

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from support.scenarios import chain, saved
from support.waiting import until

from relay_coord import load_scenario, plan, simulate
from relay_coord.analysis.bags import Bag
from relay_coord.analysis.recording import STATUSES
from relay_coord.analysis.replay import replay
from relay_coord.errors import InputError

pytest.importorskip("rosbags")

DATA = chain([(1, 3), (5, 4)], cost={"kappa_c": 1.0, "kappa_m": 200.0, "alpha": 0.95})
MONITOR = "/relay_coord/monitor"


def steps_in(bag):
    try:
        return replay(bag).outcome.steps
    except InputError:  # the monitor has yet to write its first message
        return 0


def reporters_in(bag):
    with Bag(bag) as read:
        return {m.status[0].hardware_id for *_, m in read.messages({"/diagnostics": STATUSES})}


def monitor_once_started(fleet):
    def find():
        with suppress(LookupError):
            return fleet.node(MONITOR)

    until(find)
    return find()


def size_of(bag):
    return (bag / "bag.mcap").stat().st_size


def test_report_agrees_with_a_lockstep_run_to_the_last_digit(start, tmp_path):
    bag, path = tmp_path / "bag", saved(DATA, tmp_path)
    fleet = start("run", path, "--lockstep", "--steps", 50, "--record", bag, "--json")
    assert fleet.wait() == 0
    review = replay(bag)
    assert (review.outcome.summary(), review.notes) == (json.loads(fleet.stdout), [])
    assert review.outcome.scenario.text == path.read_text()
    assert "\r" not in fleet.stderr


def test_ctrl_c_in_real_time_leaves_a_picture_and_a_recording_that_agrees(start, tmp_path):
    bag, picture = tmp_path / "bag", tmp_path / "run.png"
    fleet = start("run", saved(DATA, tmp_path), "--record", bag, "--plot", picture, "--json")
    until(lambda: steps_in(bag) > 15 and reporters_in(bag) >= {"r1", "r2"})
    fleet.send_to_all(signal.SIGINT)
    assert fleet.wait() == 0
    review = replay(bag)
    assert (review.outcome.summary(), review.notes) == (json.loads(fleet.stdout), [])
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert reporters_in(bag) >= {"r1", "r2"}


def test_the_relays_wait_for_a_slow_monitor_so_that_the_tally_covers_the_drive(
    probe, start, tmp_path
):
    data = DATA | {"dead_after": 30.0}  # so that the planner's time limit is not reached
    statuses = probe.collect(DiagnosticArray, "/diagnostics")
    fleet = start("run", saved(data, tmp_path), "--steps", 10, "--json")
    monitor = monitor_once_started(fleet)
    monitor.suspend()

    def reports_after_planning(name):
        names = [array.status[0].hardware_id for array in statuses]
        return names[names.index("planner") :].count(name) if "planner" in names else 0

    try:
        probe.until(lambda: min(map(reports_after_planning, ("r1", "r2"))) >= 2)
    finally:
        monitor.resume()
    assert fleet.wait() == 0
    summary, simulated = json.loads(fleet.stdout), simulate(plan(load_scenario(data)), 10)
    assert summary["incomplete"] is None
    assert summary["discounted_cost"] == pytest.approx(simulated.discounted_cost, rel=0.1)


def test_the_fleet_drives_although_its_monitor_dies_at_the_start(probe, start, tmp_path):
    positions = probe.positions(["r1"])
    fleet = start("run", saved(DATA | {"dead_after": 1.0}, tmp_path))
    monitor_once_started(fleet).kill()
    probe.until(lambda: positions.get("r1", 3j).imag < 2.9)
    assert fleet.status is None
    with pytest.raises(LookupError):
        fleet.node(MONITOR)


def test_a_killed_monitor_leaves_its_steps_and_another_does_not_overwrite_them(
    start, start_program, tmp_path
):
    bag = tmp_path / "bag"
    fleet = start("run", saved(DATA, tmp_path), "--record", bag)
    until(lambda: steps_in(bag) > 5)
    flushed, monitor = steps_in(bag), fleet.node(MONITOR)
    command = monitor.cmdline()
    monitor.kill()
    until(lambda: f"{MONITOR} ended" in fleet.stderr)
    size, review = size_of(bag), replay(bag)
    assert review.outcome.steps >= flushed
    assert "cut short" in review.notes[0]
    again = start_program(*command)
    assert (again.wait(), "never overwritten" in again.stderr, size_of(bag)) == (2, True, size)


def test_ctrl_c_before_any_step_still_gives_the_whole_summary(probe, start, tmp_path):
    picture = tmp_path / "run.png"
    fleet = start("run", saved(DATA, tmp_path), "--only", "monitor", "--json", "--plot", picture)
    probe.until(lambda: probe.node.count_publishers("/relay_coord/markers"))
    fleet.send_to_all(signal.SIGINT)
    assert fleet.wait() == 0
    summary = json.loads(fleet.stdout)
    assert summary.keys() == simulate(plan(load_scenario(DATA)), 1).summary().keys()
    assert (summary["steps"], summary["final_positions"]["r2"]) == (0, [5, 4])
    assert picture.exists()
