"""Mobile robots that place themselves to relay a radio link at least energy.

The names in `__all__` are the public API; docs/python.md describes them.

>>> import relay_coord
>>> scenario = relay_coord.load_scenario("paper")
>>> plan = relay_coord.plan(scenario, policy="filter")
>>> round(relay_coord.simulate(plan, steps=1000).discounted_cost)
92041
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from relay_coord.agent.laws.law import Law, View
    from relay_coord.errors import InputError
    from relay_coord.lq.policies.policy import Policy
    from relay_coord.protocol.gains import Gains
    from relay_coord.scenario.loading import load_scenario
    from relay_coord.sim.simulation import simulate
    from relay_coord.study.running import compare
    from relay_coord.supervisor.planner import plan

__all__ = [
    "Gains",
    "InputError",
    "Law",
    "Policy",
    "View",
    "compare",
    "load_scenario",
    "plan",
    "simulate",
]

_HOMES = {
    "Gains": "protocol.gains",
    "InputError": "errors",
    "Law": "agent.laws.law",
    "Policy": "lq.policies.policy",
    "View": "agent.laws.law",
    "compare": "study.running",
    "load_scenario": "scenario.loading",
    "plan": "supervisor.planner",
    "simulate": "sim.simulation",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that a relay node never loads SciPy.
    if name not in _HOMES:
        raise AttributeError(f"module 'relay_coord' has no attribute '{name}'")
    return getattr(import_module(f"relay_coord.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
