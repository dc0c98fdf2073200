"""The short cut for robots that are points makes the run of the whole controllers."""

import numpy as np
import pytest
from support.scenarios import random_graph

from relay_coord import load_scenario, plan
from relay_coord.protocol.policies import POLICY_NAMES
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network
from relay_coord.sim.point_fleet import PointFleet


@pytest.mark.parametrize(
    "faults",
    [ChannelFaults(loss=0.3), ChannelFaults(0.1, 0.25, 0.2), ChannelFaults(loss=0.93)],
    ids=["loss", "delay", "loss that looks like death"],
)
@pytest.mark.parametrize(("seed", "policy"), list(enumerate(POLICY_NAMES)))
def test_every_step_has_the_same_positions_and_messages(seed, policy, faults):
    made = plan(load_scenario(random_graph(seed) | {"dead_after": 1.0}), policy)
    whole, points = (kind(made, Network(faults, seed)) for kind in (SimulatedFleet, PointFleet))
    for _ in range(50):
        whole.step()
        points.step()
        np.testing.assert_allclose(points.frame().positions, whole.frame().positions, atol=1e-9)
        assert points.transport.delivered == whole.transport.delivered
