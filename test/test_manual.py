"""The examples in the README and the manual work as written."""

import doctest
import os
import re
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest
import yaml
from support.scenarios import chain

from relay_coord import load_scenario, plan
from relay_coord.bringup.nodes import SETTINGS
from relay_coord.scenario.settings import RVIZ

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGE = ROOT / "relay_coord"
SHELL_START = f"""relay-coord() {{ '{sys.executable}' -m relay_coord "$@"; }}\n"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=[page.name for page in pages])


@pytest.mark.cpu_bound
@pages_with("sh")
def test_commands_succeed_and_print_what_the_page_shows(page, domain, tmp_path):
    script = "".join(blocks(page, "sh"))
    for word, module in (("relay-coord run", "rclpy"), ("--record", "rosbags")):
        if word in script and not find_spec(module):
            pytest.skip(f"needs {module}")
    (tmp_path / PACKAGE.name).symlink_to(PACKAGE)  # as in a checkout
    done = subprocess.run(
        ["timeout", "-k", "30", "200", "bash", "-ec", SHELL_START + script],
        cwd=tmp_path,
        env={**os.environ, "ROS_LOG_DIR": str(tmp_path / "log")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    for shown in re.findall(r"^```\n\n```text\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S):
        assert shown in done.stdout


@pages_with("python")
def test_python_examples_run_and_give_the_results_that_they_state(page):
    examples = blocks(page, "python")
    for example in examples:
        exec(compile(example, page.name, "exec", optimize=0), {})
    assert any("assert " in example for example in examples), "no example states a result"


@pages_with("yaml")
def test_scenarios_and_their_parts_can_be_planned(page):
    around = chain([(1, 1), (3, -1)], span=5)
    for example in blocks(page, "yaml"):
        assert plan(load_scenario(around | yaml.safe_load(example))).resting_positions


@pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_every_setting_of_a_fleet_is_in_the_manual():
    page = (ROOT / "docs" / "nodes.md").read_text("utf-8")
    assert all(f"`{setting.name}`" in page for setting in (*SETTINGS, RVIZ))


@pytest.mark.parametrize(
    "module",
    [
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for path in sorted(PACKAGE.rglob("*.py"))
        if ">>> " in path.read_text("utf-8")
    ],
)
def test_examples_in_docstrings(module):
    failed, attempted = doctest.testmod(import_module(module), optionflags=doctest.ELLIPSIS)
    assert attempted and not failed
