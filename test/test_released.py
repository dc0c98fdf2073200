"""Programs written against a release keep working. Later releases may only add to the record."""

import inspect
import json
from importlib import import_module
from importlib.metadata import distribution
from operator import attrgetter

import pytest
from support.released import DATA, JSON_COMMANDS, key_paths, options_in, released
from support.tools import require_module

import relay_coord
from relay_coord.bringup.nodes import SETTINGS
from relay_coord.scenario.settings import RVIZ, SCENARIO


@pytest.mark.parametrize("command", released("options"))
def test_command_keeps_its_options(command, cli, capsys):
    with pytest.raises(SystemExit):
        cli(command, "--help")
    assert set(released("options")[command]) <= options_in(capsys.readouterr().out)


@pytest.mark.parametrize("command", JSON_COMMANDS)
def test_command_keeps_its_json_keys(command, cli, tmp_path, monkeypatch):
    if command.startswith("report"):
        require_module("rosbags")
    monkeypatch.chdir(tmp_path)
    status, output, _ = cli(*JSON_COMMANDS[command], "--json")
    assert status == 0
    assert set(released("json_keys")[command]) <= key_paths(json.loads(output))


def test_executables_are_installed_and_load():
    scripts = {entry.name: entry for entry in distribution("relay_coord").entry_points}
    assert all(callable(scripts[name].load()) for name in released("executables"))


@pytest.mark.parametrize("function", released("signatures"))
def test_function_keeps_its_arguments_their_order_and_their_defaults(function):
    parameters = inspect.signature(getattr(relay_coord, function)).parameters.values()
    found = [str(parameter.replace(annotation=parameter.empty)) for parameter in parameters]
    positional, keywords = released("signatures")[function]
    by_position = [p for p in parameters if p.kind == p.POSITIONAL_OR_KEYWORD]
    assert found[: len(positional)] == positional and len(by_position) >= len(positional)
    assert set(keywords) <= set(found)


def test_results_keep_their_attributes():
    plan = relay_coord.plan(relay_coord.load_scenario("paper"))
    outcome = relay_coord.simulate(plan, 3)
    for kind, result in (("plan", plan), ("outcome", outcome)):
        values = attrgetter(*released("attributes")[kind])(result)
        assert all(value is not None for value in values)
    assert all(hasattr(outcome, name) for name in released("attributes")["outcome, or None"])
    assert issubclass(relay_coord.InputError, ValueError)


def test_profile_for_many_processes_is_where_the_manual_had_users_import_it():
    profile = import_module("relay_coord.fleet.discovery").MANY_PROCESSES
    assert "maxInitialPeersRange" in profile.read_text()


@pytest.mark.parametrize("name", released("fingerprints"))
def test_scenario_keeps_the_fingerprint_that_its_recordings_hold(name):
    source = DATA / name if name.endswith(".yaml") else name
    assert relay_coord.load_scenario(source).fingerprint == released("fingerprints")[name]


@pytest.mark.parametrize("run", released("total_costs"))
def test_scenario_keeps_its_result(run):
    name, policy = run.split()
    outcome = relay_coord.simulate(relay_coord.plan(relay_coord.load_scenario(name), policy), 200)
    share = 1e-4 if policy == "stream" else 1e-6  # its fit ends elsewhere with each SciPy
    assert outcome.total_cost == pytest.approx(released("total_costs")[run], rel=share)


@pytest.mark.parametrize(
    ("command", "part"), [("report", "recording"), ("report on a map", "recording_on_a_map")]
)
def test_recording_keeps_its_result(command, part, cli):
    require_module("rosbags")
    report = json.loads(cli(*JSON_COMMANDS[command], "--json")[1])
    assert {key: report[key] for key in released(part)} == pytest.approx(released(part))


def test_launch_file_keeps_its_arguments():
    declared = {setting.name for setting in (SCENARIO, *SETTINGS, RVIZ)}
    assert set(released("launch_arguments")) <= declared
