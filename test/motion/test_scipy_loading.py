"""SciPy takes longer to load than a watchdog waits, so a relay loads it at its start or never."""

import pickle
import subprocess
import sys
from dataclasses import replace

import pytest
from motion_trials import BURGER, SEPARATION, box, chain
from support.floor_plans import boxes_map

from relay_coord.scenario.model import Safety

PROGRAM = """
import pickle, sys
from relay_coord.agent.controller import Controller
from relay_coord.geometry import Pose
from relay_coord.motion.inputs import PeerState, VelocityRequest

def loaded():
    return {name for name in sys.modules if name.startswith("scipy")}

driver = Controller(pickle.load(sys.stdin.buffer), "r0", 0.1).motion
at_start, dead = loaded(), {"r1": PeerState(2 + 1j, 60.0)}
driver.steer(0.0, Pose(1 + 1j), VelocityRequest(1 + 0j, 1.0, 3 + 1j), {}, dead)
print("scipy.sparse.csgraph" in at_start, bool(at_start), loaded() == at_start)
"""


def scenario(safety, robot=BURGER):
    return chain([1 + 1j, 2 + 1j], [robot] * 2, 4, safety)


def run(made):
    output = subprocess.check_output([sys.executable, "-c", PROGRAM], input=pickle.dumps(made))
    return output.decode().strip()


def test_relay_that_can_never_need_a_path_loads_no_scipy():
    assert run(scenario(Safety(max_link_length=3.0))) == "False False True"


@pytest.mark.parametrize(
    "made",
    [
        scenario(Safety(SEPARATION)),
        scenario(Safety(geofence=box(4, 2))),
        scenario(Safety(), replace(BURGER, scan_topic="scan")),
        replace(scenario(Safety()), map=boxes_map(5, 4)),
    ],
    ids=["separation", "fence", "lidar", "map"],
)
def test_relay_that_can_need_a_path_loads_scipy_before_its_first_step(made):
    assert run(made) == "True True True"
