"""The CPU time of planning and simulating, each beside its baseline in the same run."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable

import control
import numpy as np
from fleets import chain, chain_file, row
from scipy import linalg

from relay_coord import load_scenario, plan, simulate
from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import cost_to_go, optimal_gain
from relay_coord.scenario.model import Scenario

EIGH = (
    "import numpy; a = numpy.random.default_rng(0).random((2000, 2000)); numpy.linalg.eigh(a + a.T)"
)


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        began = cpu_seconds()
        work()
        times.append(cpu_seconds() - began)
    return min(times)


def k_and_gains(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    problem = Problem(scenario)
    return cost_to_go(problem), optimal_gain(problem)


def against_riccati_solvers() -> None:
    scenario = load_scenario(chain(200))
    root = np.sqrt(scenario.cost.alpha)
    Q = np.kron(Problem(scenario).Q.toarray(), np.eye(2))
    system = (root * np.eye(404), root * np.eye(404, 400), Q, scenario.cost.kappa_m * np.eye(400))
    ours = best_time(lambda: k_and_gains(scenario), repeats=20)
    for solver in (linalg.solve_discrete_are, control.dlqr):
        theirs = best_time(lambda solver=solver: solver(*system), repeats=2)
        baseline, result = f"`{solver.__name__}` {theirs:.2f} s", f"{theirs / ours:.0f}× faster"
        row(
            "K and gains, 200 relays", f"{ours * 1e3:.1f} ms", baseline, result, theirs > 100 * ours
        )


def against_eigh() -> None:
    scenario = load_scenario(chain(2000))
    ours = best_time(lambda: k_and_gains(scenario))
    matrix = Problem(scenario).Q[:2000, :2000].toarray()
    eigh = best_time(lambda: np.linalg.eigh(matrix))
    row(
        "K and gains, 2,000 relays",
        f"{ours:.2f} s",
        f"`eigh` {eigh:.2f} s",
        f"{ours / eigh:.1f}×",
        ours < 3 * eigh,
    )

    with chain_file(2000) as path:
        ours = best_time(lambda: python("-m", "relay_coord", "plan", path, "--policy", "eap2"))
    eigh = best_time(lambda: python("-c", EIGH))
    baseline = f"a process with that `eigh` {eigh:.2f} s"
    row(
        "`plan --policy eap2`, 2,000 relays",
        f"{ours:.2f} s",
        baseline,
        f"{ours / eigh:.1f}×",
        ours < 8 * eigh,
    )


def growth() -> None:
    for policy in ("filter", "eap3", "stream"):
        small, large = (
            min(json.loads(python(__file__, policy, relays)) for _ in range(2))
            for relays in (10_000, 100_000)
        )
        time_ratio, memory_ratio = large[0] / small[0], large[1] / small[1]
        row(
            f"`{policy}` loaded, planned and simulated, 100,000 relays",
            f"{large[0]:.1f} s, {large[1]:.0f} MB",
            f"10,000 relays {small[0]:.2f} s, {small[1]:.0f} MB",
            f"{time_ratio:.1f}×, {memory_ratio:.1f}×",
            max(time_ratio, memory_ratio) <= 15 and large[1] < 2000,
        )


def one_size(policy: str, relays: int) -> None:
    """Runs in a process of its own, so that the peak memory is this size's."""
    data = chain(relays)
    seconds = best_time(lambda: simulate(plan(load_scenario(data), policy), 1000), repeats=1)
    print(json.dumps([seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000]))


def python(*arguments: object) -> bytes:
    return subprocess.check_output(
        [sys.executable, *map(str, arguments)], stderr=subprocess.DEVNULL
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        one_size(sys.argv[1], int(sys.argv[2]))
    else:
        growth()  # first, since a child's peak memory starts from its parent's
        against_riccati_solvers()
        against_eigh()
