"""relay-coord doctor"""

import argparse
import os
from dataclasses import asdict, replace
from functools import partial

from relay_coord.bringup.discovery import mesh_call_period
from relay_coord.cli.common import add_json, add_scenario, add_settings, print_json
from relay_coord.doctor.diagnosis import Diagnosis
from relay_coord.doctor.survey import Finding, RobotSurvey, Survey
from relay_coord.errors import InputError, quoted, suggest
from relay_coord.scenario import parsers
from relay_coord.scenario.leads import lead_robots
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Relay, Scenario
from relay_coord.scenario.settings import NAMESPACE, NODE_SIM, ONLY, Setting
from relay_coord.scenario.simulators import as_simulated

EXAMPLE = "relay-coord doctor room --only relay1"

ROBOTS = replace(ONLY, description="look only at the robots of these relays and bases, with commas")
TIMEOUT = Setting(
    "timeout",
    partial(parsers.number, low=1, high=3600),
    6.0 + mesh_call_period(os.environ),
    "seconds that a fault must last to be reported (default: 6; more on a mesh)",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_settings(parser, ROBOTS, NODE_SIM, NAMESPACE, TIMEOUT)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario = load_scenario(arguments.scenario)
    chosen = _chosen(scenario, arguments.only)
    from relay_coord.ros.clients.doctor import examine

    relays = [as_simulated(relay, arguments.sim) for relay in chosen]
    survey, diagnosis = examine(
        relays, lead_robots(scenario), arguments.namespace, arguments.timeout
    )
    if arguments.json:
        print_json({"healthy": diagnosis.is_healthy, **asdict(diagnosis)})
    else:
        print(_text(survey, diagnosis))
    return 0 if diagnosis.is_healthy else 1


def _chosen(scenario: Scenario, only: tuple[str, ...] | None) -> list[Relay]:
    known = scenario.relay_named | lead_robots(scenario)
    for name in only or ():
        if name not in known:
            raise InputError(f"only: no relay is named {quoted(name)}; {suggest(name, known)}")
    return [relay for relay in known.values() if only is None or relay.name in only]


def _text(survey: Survey, diagnosis: Diagnosis) -> str:
    lines = _lines("the fleet", diagnosis.fleet) if diagnosis.fleet else []
    for name, findings in diagnosis.robots.items():
        lines += (
            _lines(name, findings) if findings else [f"{name}: {_ok_text(survey.robots[name])}"]
        )
    return "\n".join(lines)


def _lines(subject: str, findings: list[Finding]) -> list[str]:
    return [f"{subject}:", *(f"  - {f.problem}\n    fix: {f.remedy}" for f in findings)]


def _ok_text(seen: RobotSurvey) -> str:
    if seen.is_lead:
        return "ok"
    if seen.status:
        return f"ok, {seen.status.message}"
    unread = "" if seen.reading else "; only that will show whether its pose can be used"
    return f"ok, and ready for its relay to be started{unread}"
