"""The command line's contract, for the commands that need no ROS."""

import csv
import json
import subprocess
import sys

import pytest
from support.scenarios import chain, saved

import relay_coord
from relay_coord.cli.main import COMMANDS
from relay_coord.files import whole_file


def json_of(cli, *words):
    status, out, _ = cli(*words, "--json")
    assert status == 0
    return json.loads(out)


def test_plan_prints_the_fixed_keys(cli):
    facts = json_of(cli, "plan", "paper")
    assert (facts["policy"], facts["exchanges_per_step"]) == ("eap2", 4)
    assert facts["discounted_cost"] == pytest.approx(92352.4347)
    assert facts["optimal_cost"] == pytest.approx(92039.2795)
    assert list(facts["gains"]["relay1"]["weights"]) == ["relay2", "base1"]


def test_plan_answers_what_a_user_asks_first(cli):
    out = cli("plan", "paper", "--policy", "EAP III")[1]
    for fact in ("1.34%", "14.29 m", "2,310 steps (231.0 s)", "10 steps (1.0 s)", "85.71"):
        assert fact in out


def test_the_default_policy_is_filter_and_says_when_its_cap_binds(cli, tmp_path):
    status, out, err = cli("plan", saved(chain([(1, 1), (2, 2)], max_rounds=0), tmp_path), "--json")
    assert (status, json.loads(out)["policy"]) == (0, "filter")
    assert "the cap of 0 rounds binds" in err


def test_simulate_prints_the_fixed_keys(cli):
    summary = json_of(cli, "simulate", "paper", "--policy", "eap_3", "--steps", "1e3")
    assert (summary["policy"], summary["steps"], summary["exchanges_per_step"]) == ("eap3", 1000, 1)
    assert summary["total_cost"] == pytest.approx(1866734.9572)
    assert summary["discounted_cost"] == pytest.approx(93274.84046)
    assert summary["final_positions"]["relay1"] == pytest.approx([12.136324, 1.731466])


def test_coordination_is_a_line_of_its_own(cli, tmp_path):
    data = chain([(1, 1), (2, 2)], policy="eap3")
    free = json_of(cli, "simulate", saved(data, tmp_path), "--steps", 10)
    data["cost"] |= {"per_message": 2, "per_byte": 0.5}
    priced = json_of(cli, "simulate", saved(data, tmp_path), "--steps", 10)
    assert (priced["messages"], priced["bytes"]) == (20, 20 * 76)
    assert (free["coordination_cost"], priced["coordination_cost"]) == (0, 800)
    assert priced["total_cost"] == free["total_cost"]


def test_the_csv_has_every_relay_at_every_step(cli, tmp_path):
    path = tmp_path / "new" / "run.csv"
    words = ("simulate", "paper", "--steps", "010", "--kill", "/relay2@4", "--csv", path)
    summary = json_of(cli, *words)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert len(rows) == 6 * 11
    assert list(rows[0].values()) == ["0", "0.0", "relay1", "5.0", "20.0", "1"]
    assert [float(rows[-1][axis]) for axis in "xy"] == summary["final_positions"]["relay6"]
    assert [row["alive"] for row in rows if row["relay"] == "relay2"] == ["1"] * 4 + ["0"] * 7


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("simulat paper", "did you mean 'simulate'?"),
        ("plan papr", "did you mean 'paper'?"),
        ("plan", "SCENARIO"),
        ("plan paper --polcy eap2", "did you mean '--policy'?"),
        ("plan paper --policy strem", "did you mean 'stream'?"),
        ("plan paper --policy eap2 --policy eap3", "--policy: given twice"),
        ("simulate paper --loss 0,3", "--loss: '0,3' has a comma"),
        ("simulate paper --loss 30", "--loss: 30 is out of range"),
        ("simulate paper --steps 0", "--steps: 0 is out of range"),
        ("simulate paper --steps 1.5", "not a whole number"),
        ("simulate paper --delay nan", "not a finite number"),
        ("simulate paper --kill relay3", "as in relay3@200"),
        ("simulate paper --kill rely3@5", "did you mean 'relay3'?"),
        ("simulate paper --revive relay3@5", "relay3 is not dead before step 5"),
        ("simulate paper --csv .", "it is a folder"),
        ("run paper --only rely1", "did you mean 'relay1'?"),
        ("run paper --sim none --lockstep", "lockstep needs the built-in simulator"),
    ],
)
def test_bad_input_gets_status_2_and_the_culprits_name(cli, words, message):
    status, out, err = cli(*words.split())
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_an_example(cli, capsys, command):
    with pytest.raises(SystemExit) as ended:
        cli(command, "--help")
    assert ended.value.code == 0
    assert f"example:\n  relay-coord {command}" in capsys.readouterr().out


@pytest.mark.parametrize(("command", "status"), [("simulate", 0), ("run", 1), ("doctor", 1)])
def test_without_ros_only_its_commands_fail_and_they_say_why(command, status):
    code = "import sys; sys.modules['rclpy'] = None; import relay_coord.__main__"
    done = subprocess.run(
        [sys.executable, "-c", code, command, "paper"], capture_output=True, text=True
    )
    assert done.returncode == status
    assert ("needs ROS 2" in done.stderr) == bool(status)


def test_an_interrupted_file_leaves_the_old_one(tmp_path):
    path = tmp_path / "run.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), whole_file(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_the_public_api_is_four_calls_a_policy_and_an_error():
    assert dir(relay_coord) == [
        *("Gains", "InputError", "Law", "Policy", "View"),
        *("compare", "load_scenario", "plan", "simulate"),
    ]
    with pytest.raises(relay_coord.InputError, match="load_scenario"):
        relay_coord.plan("paper")
