"""The table of Jaleel and Shamma, computed by its own conventions and by the model.

The paper does not state its conventions. These are the ones that give its printed digits:
K is designed with Q = 2L, while EAP III uses κ_C = 1; a link between two relays is paid for
twice; and the sum runs over k = 0 … T, which is one step more than T.
"""

from dataclasses import replace
from itertools import islice

from relay_coord.analysis.outcome import Outcome
from relay_coord.analysis.tally import Tally
from relay_coord.scenario.loading import GALLERY, load_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.sim.simulation import by_matrices, simulate
from relay_coord.supervisor.planner import POLICIES, Plan, plan

PRINTED = {"optimal": 2.62e6, "eap1": 3.94e6, "eap2": 2.91e6, "eap3": 2.88e6}
STEPS = 1000
EXACT_ROUNDS = 10
"""Each Jacobi round shrinks the error 55-fold here, so these minimise a step to rounding."""


def by_the_model(policy: str) -> Outcome:
    return simulate(_exact_plan(_scenario(), policy), STEPS)


def as_published(policy: str) -> Outcome:
    scenario = _scenario()
    doubled = replace(scenario, cost=replace(scenario.cost, kappa_c=2 * scenario.cost.kappa_c))
    made = _exact_plan(scenario if policy == "eap3" else doubled, policy)
    tally = Tally(_counting_each_relays_links(scenario))
    for frame in islice(by_matrices(made), STEPS + 2):
        tally.add(frame)
    return tally.outcome(policy, made.exchanges_per_step)


def _scenario() -> Scenario:
    """Load it by path, since a user's file named `paper` would win over the name."""
    return load_scenario(GALLERY / "paper.yaml")


def _exact_plan(scenario: Scenario, policy: str) -> Plan:
    return plan(scenario, policy, rounds=EXACT_ROUNDS if POLICIES[policy].takes_rounds else None)


def _counting_each_relays_links(scenario: Scenario) -> Scenario:
    relays = scenario.relay_named
    links = (replace(k, weight=(k.a in relays) + (k.b in relays)) for k in scenario.links)
    return replace(scenario, links=tuple(links))
