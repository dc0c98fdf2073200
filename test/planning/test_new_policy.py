"""A policy added as docs/architecture.md describes, to a copy of the package."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from support.scenarios import chain

import relay_coord

REGISTRATION = '    "toy": PolicyEntry("toy.Toy", ("toy.Toy",)),\n'

AGENT_FILE = """
from dataclasses import dataclass

from relay_coord.agent.laws.law import Law
from relay_coord.protocol.gains import Gains


@dataclass(frozen=True)
class ToyGains(Gains):
    scale: float


class Toy(Law[ToyGains]):
    gains_type = ToyGains

    def step(self, view):
        yield from ()
        return self.gains.scale * self.pull(view.here, view.positions)
"""

PLANNING_FILE = """
from relay_coord.agent.laws.toy import ToyGains
from relay_coord.lq.policies.policy import Certificate, Policy


class Toy(Policy):
    def mover(self):
        return lambda z: -0.1 * (self.rows @ z)

    def gains(self, relay):
        return ToyGains(self.problem.row(self.rows, relay), 0.1)

    def certificate(self):
        return Certificate(0.01, worst_gap=None)
"""

PLANNER_PROCESS = """
from relay_coord import load_scenario, plan, simulate
from relay_coord.cli.main import main
from relay_coord.protocol.wire import encode_relay_plan
from relay_coord.scenario.settings import POLICY

assert "toy" in POLICY.description
made = plan(load_scenario("toy.yaml"))
by_agents, by_matrices = simulate(made, 20, repeat=0.5), simulate(made, 20)
assert abs(by_agents.total_cost / by_matrices.total_cost - 1) < 1e-9
open("plan.json", "w").write(encode_relay_plan(made.relay_plans()[0]))
main(["compare", "toy.yaml", "--steps", "5", "--json", "--out", "figures"])
"""

RELAY_PROCESS = """
import sys

from relay_coord import load_scenario
from relay_coord.agent.agent import PLANNER, Agent
from relay_coord.protocol.wire import decode_relay_plan

agent = Agent(load_scenario("toy.yaml"), "r1")
agent.hear(0.0, PLANNER, decode_relay_plan(open("plan.json").read()))
agent.update(0.0, 1j)
print(type(agent.law_selector.law).__name__, *sys.modules)
"""


def test_two_files_and_one_line_add_a_policy_everywhere(tmp_path):
    package = shutil.copytree(Path(relay_coord.__file__).parent, tmp_path / "relay_coord")
    (package / "agent" / "laws" / "toy.py").write_text(AGENT_FILE)
    (package / "lq" / "policies" / "toy.py").write_text(PLANNING_FILE)
    registry = package / "protocol" / "policies.py"
    text = registry.read_text(encoding="utf-8")
    registry.write_text(text.replace("REGISTRY = {\n", "REGISTRY = {\n" + REGISTRATION), "utf-8")
    (tmp_path / "toy.yaml").write_text(yaml.safe_dump(chain([(1, 2), (8, 1)], policy="toy")))

    def output_of(program):
        path = os.pathsep.join([str(tmp_path), *sys.path])
        options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": path}, "text": True}
        return subprocess.check_output([sys.executable, "-c", program], **options)

    compared = json.loads(output_of(PLANNER_PROCESS))
    toy = compared["policies"]["toy"]
    assert toy["discounted_cost"] == pytest.approx(compared["optimal_cost"] * (1 + toy["gap"]))
    law, *modules = output_of(RELAY_PROCESS).split()
    assert law == "Toy"
    assert not [name for name in modules if name.startswith(("scipy", "relay_coord.lq"))]
