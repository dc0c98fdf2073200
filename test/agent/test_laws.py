"""The agents, exchanging messages, make the moves that the planner's matrices do."""

from itertools import islice

import numpy as np
import pytest
from support.scenarios import random_graph

from relay_coord import load_scenario, plan
from relay_coord.lq.policies.policy import Options
from relay_coord.lq.policies.polynomial_stream import PolynomialStream
from relay_coord.lq.problem import Problem
from relay_coord.scenario.schema import POLICIES
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network
from relay_coord.sim.simulation import by_agents, by_matrices

DESIGNS = [(policy, "jacobi") for policy in POLICIES]
DESIGNS += [("stream", "polynomial")]
DESIGNS += [("eap1", "subgradient"), ("eap2", "subgradient")]


@pytest.mark.parametrize(("policy", "solver"), DESIGNS)
@pytest.mark.parametrize("seed", range(6))
def test_agents_move_and_talk_as_planned(policy, solver, seed):
    rounds = 20 if solver == "subgradient" else None
    scenario = load_scenario(random_graph(seed))
    if solver == "polynomial":
        solver, rounds = (
            "jacobi",
            len(PolynomialStream(Problem(scenario), Options()).polynomials) - 1,
        )
    made = plan(scenario, policy, solver=solver, rounds=rounds, seed=seed)
    agents = by_agents(SimulatedFleet(made, Network(ChannelFaults(), 0)), {}, {})
    for heard, computed in islice(zip(agents, by_matrices(made), strict=True), 10):
        np.testing.assert_allclose(heard.positions, computed.positions, atol=1e-9)
    assert (heard.messages, heard.bytes) == (computed.messages, computed.bytes)
