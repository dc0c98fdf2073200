"""The law that runs a plan: the policy's own, or else ours for that kind of gains."""

from functools import partial
from typing import Any

from relay_coord.agent.laws.filter import Filter
from relay_coord.agent.laws.guard import HANG, LONGEST_WAIT, GuardedLaw
from relay_coord.agent.laws.jacobi import Jacobi
from relay_coord.agent.laws.law import Law
from relay_coord.agent.laws.memory import Memory
from relay_coord.agent.laws.stream import Stream
from relay_coord.agent.laws.subgradient import Subgradient
from relay_coord.protocol import gains as kinds
from relay_coord.protocol.messages import RelayPlan
from relay_coord.protocol.policies import BUILT_IN, policy_class

LAWS: dict[type[kinds.Gains], type[Law[Any]]] = {
    kinds.Gains: Law,
    kinds.JacobiGains: Jacobi,
    kinds.SubgradientGains: Subgradient,
    kinds.FilterGains: Filter,
    kinds.StreamGains: Stream,
    kinds.MemoryGains: Memory,
}


def planned_law(relay_plan: RelayPlan, peers: tuple[str, ...], lockstep: bool) -> Law[Any]:
    gains, relay = relay_plan.gains, relay_plan.relay
    if relay_plan.policy in BUILT_IN:
        return LAWS[type(gains)](gains, relay, peers)
    # Only a simulated relay is handed the class, and there time waits, as in lockstep.
    wait = HANG if lockstep or relay_plan.policy_class else LONGEST_WAIT
    return GuardedLaw(partial(_own_law, relay_plan), gains, relay, peers, wait)


def _own_law(plan: RelayPlan, gains: kinds.Gains, relay: str, peers: tuple[str, ...]) -> Law[Any]:
    policy = plan.policy_class or policy_class(plan.policy)
    return (policy.law or LAWS[type(gains)])(gains, relay, peers)
