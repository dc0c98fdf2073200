"""The manual's policy, installed as the manual says, on real nodes."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.robots import robots_of
from support.scenarios import chain, saved
from support.tools import require_module

from relay_coord import load_scenario, plan, simulate

PAGE = Path(__file__).parents[2] / "docs" / "own_policy.md"
POLICY, SCRIPT, SETUP = re.findall(r"^```py\w*\n(.*?)^```$", PAGE.read_text("utf-8"), re.M | re.S)

HANGING = """
class Stuck(HeavyBall):
    def move(self, view):
        while self.name == "r1" and abs(view.here - (1 + 3j)) > 0.3:
            pass
        return super().move(view)

Momentum.law = Stuck
"""

DATA = chain([(1, 3), (4, -2)], policy="momentum")


def installed(source, folder):
    """Install the module with the manual's setup.py, and return an environment that has it."""
    require_module("setuptools")
    (folder / "momentum.py").write_text(source)
    (folder / "setup.py").write_text(SETUP)
    site = str(folder / "site")
    steps = ["install_lib", "--install-dir", site, "install_egg_info", "--install-dir", site]
    subprocess.run(
        [sys.executable, "setup.py", *steps], cwd=folder, check=True, capture_output=True
    )
    return {"PYTHONPATH": os.pathsep.join(filter(None, [site, os.environ.get("PYTHONPATH")]))}


@pytest.mark.cpu_bound
def test_the_nodes_run_it_by_its_name_as_simulate_runs_its_class(start, start_program, tmp_path):
    assert len(POLICY.splitlines()) < 20
    env, module = installed(POLICY, tmp_path), {}
    fleet = start("run", saved(DATA, tmp_path), "--lockstep", "--steps", 30, "--json", env=env)
    exec(POLICY, module)
    expected = simulate(plan(load_scenario(DATA | {"policy": "eap3"}), module["Momentum"]), 30)
    assert fleet.wait() == 0
    summary = json.loads(fleet.stdout)
    assert summary["policy"] == "momentum"
    ends = [list(at.values()) for at in (summary["final_positions"], expected.final_positions)]
    np.testing.assert_allclose(*ends, atol=0.01)

    script = start_program(sys.executable, "-c", SCRIPT, env=env)
    assert script.wait() == 0 and "\nmomentum " in script.stdout


def test_when_it_hangs_its_relay_stands_and_names_it_and_the_others_drive_on(
    probe, start, tmp_path
):
    """Only a zero stops r1. It is so slow that where it stands does not depend on the scheduler."""
    data = chain([(1, 3), (4, -2)], policy="momentum")
    data["relays"][0]["robot"] = {"max_speed": 0.2}
    statuses, (first, second) = probe.statuses(), robots_of(probe.node, data).values()
    env = installed(POLICY + HANGING, tmp_path)
    start("run", saved(data, tmp_path), "--sim", "none", "--no-watchdog", env=env)
    probe.until_said(statuses, "r1", "standing still: policy momentum hangs")
    probe.until(lambda: abs(second.position - (first.position + 10) / 2) < 0.05)
    assert first.is_told_to_stand
    assert abs(first.position - (1 + 3j)) == pytest.approx(0.4, abs=0.2)
    assert statuses["r2"]["dead"] == ""
