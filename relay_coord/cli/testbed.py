"""relay-coord testbed"""

import argparse
import sys
from contextlib import closing
from functools import partial
from typing import Any

from relay_coord.analysis.text import megabits, table
from relay_coord.cli.common import add_json, add_scenario, add_settings, note, print_json
from relay_coord.errors import InputError, RunError, quoted, suggest
from relay_coord.placement.throughput import has_throughput
from relay_coord.scenario import parsers
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.settings import Setting
from relay_coord.scenario.traffic import MOST_RELAYS
from relay_coord.supervisor.planner import plan
from relay_coord.supervisor.rate_plan import forecast_of
from relay_coord.testbed.hosts import MOST_HOSTS, in_own_network
from relay_coord.testbed.iperf import measure
from relay_coord.testbed.shaped_chain import ShapedChain, pipes_of

EXAMPLE = "relay-coord testbed office --on desk 'ping -c 3 lab'"

SECONDS = Setting(
    "seconds",
    partial(parsers.integer, low=0, high=600),
    3,
    "how long iperf3 measures (default: 3); 0 leaves it out",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument(
        "--on",
        nargs=2,
        action="append",
        default=[],
        metavar=("HOST", "COMMAND"),
        help="then run a shell command on this base or relay. Repeat it for more; the last one "
        "has the terminal, and the test bed ends with it",
    )
    add_settings(parser, SECONDS)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    in_own_network({"tc": "iproute2"} | ({"iperf3": "iperf3"} if arguments.seconds else {}))
    scenario = load_scenario(arguments.scenario)
    _check(scenario, [host for host, _ in arguments.on])
    forecast = forecast_of(plan(scenario))
    assert forecast
    if not forecast.throughput:
        raise RunError("nothing crosses between the bases; `relay-coord plan` says what would help")
    first, *others = (base.name for base in scenario.bases)
    pipes = pipes_of(forecast)
    with closing(ShapedChain([first, *others, *scenario.relay_named], pipes)) as chain:
        senders = {name: chain.hosts[name] for name in others if arguments.seconds}
        facts = {
            "hosts": {name: host.address for name, host in chain.hosts.items()},
            "links": [{"ends": [pipe.a, pipe.b], "shaped_to": pipe.rate} for pipe in pipes],
            "throughput": forecast.throughput,
            "measured": measure(senders, chain.hosts[first], arguments.seconds),
        }
        print_json(facts) if arguments.json else print(_text(facts, first, others))
        sys.stdout.flush()
        if arguments.on:
            return _run_programs(chain, arguments.on, sys.stderr if arguments.json else None)
    if not arguments.json:
        note(f"to run a program across it, add: --on {others[0]} 'ping -c 3 {first}'")
    return 0


def _check(scenario: Scenario, hosts: list[str]) -> None:
    if not has_throughput(scenario) or len(scenario.starts) > MOST_HOSTS:
        raise InputError(
            f"{scenario.source}: the test bed needs a `radio` and two or more bases, and takes up "
            f"to {MOST_RELAYS} relays and {MOST_HOSTS} hosts in all"
        )
    for host in hosts:
        if host not in scenario.starts:
            remedy = suggest(host, scenario.starts)
            raise InputError(f"--on: no base or relay is named {quoted(host)}; {remedy}")


def _text(facts: dict[str, Any], first: str, others: list[str]) -> str:
    hosts = [["host", "address"], *map(list, facts["hosts"].items())]
    links = [["link", "shaped to (Mbit/s)"]]
    links += [[" - ".join(link["ends"]), megabits(link["shaped_to"])] for link in facts["links"]]
    flows = [["TCP", "predicted (Mbit/s)", "iperf3 (Mbit/s)"]]
    for name in others:
        measured = megabits(facts["measured"][name]) if facts["measured"] else "not run"
        flows.append([f"{name} to {first}", megabits(facts["throughput"]), measured])
    return "\n\n".join([table(hosts, left=2), table(links), table(flows)])


def _run_programs(chain: ShapedChain, programs: list[list[str]], output: Any) -> int:
    """Return the last program's exit status, as a shell would."""
    *earlier, (name, command) = programs
    started = [chain.hosts[host].start("sh", "-c", line, stdout=output) for host, line in earlier]
    terminal = {"stdin": None, "start_new_session": False, "stdout": output}
    status = chain.hosts[name].start("sh", "-c", command, **terminal).wait()
    for (host, line), program in zip(earlier, started, strict=True):
        if program.poll():
            note(f"on {host}, {quoted(line)} had ended with status {program.returncode}")
    return status if status >= 0 else 128 - status
