"""The list of policies. Each has one line here, and everything else follows from it.

Classes are named as text and imported on first use, so that a relay loads no planning code.
Only this list says what may be imported: a name from a message or a file is just a key into it.
"""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class PolicyEntry:
    design: str
    """Its subclass of `Policy`, as module.Class in lq/policies/."""
    laws: tuple[str, ...] = ()
    """Its subclasses of `Law`, as module.Class in agent/laws/. A weighted sum needs none."""
    hears_every_relay: bool = False
    """Whether a relay's gains name relays beyond its neighbours."""


REGISTRY = {
    "optimal": PolicyEntry("optimal.Optimal", hears_every_relay=True),
    "eap1": PolicyEntry("lookahead.Eap1", ("jacobi.Jacobi", "subgradient.Subgradient")),
    "eap2": PolicyEntry("lookahead.Eap2", ("jacobi.Jacobi", "subgradient.Subgradient")),
    "eap3": PolicyEntry("eap3.Eap3"),
    "filter": PolicyEntry("filter.Filter", ("filter.Filter",)),
    "stream": PolicyEntry("stream.Stream", ("memory.Memory", "stream.Stream")),
}

POLICY_NAMES = tuple(REGISTRY)


def design_classes() -> dict[str, Any]:
    """Return each policy's subclass of `Policy`, by the policy's name."""
    return {name: _imported("lq.policies", entry.design) for name, entry in REGISTRY.items()}


@cache
def law_classes() -> dict[str, Any]:
    """Return each subclass of `Law` by its name on the wire, which is that of its module."""
    paths = [path for entry in REGISTRY.values() for path in entry.laws]
    laws = {path.partition(".")[0]: _imported("agent.laws", path) for path in paths}
    return {"linear": _imported("agent.laws", "law.Law"), **laws}


def law_name(gains: object) -> str:
    """Return the name of the law that runs these gains."""
    return next(name for name, law in law_classes().items() if type(gains) is law.gains_type)


def hears_every_relay(policy: str) -> bool:
    return policy in REGISTRY and REGISTRY[policy].hears_every_relay


def _imported(package: str, path: str) -> Any:
    module, _, name = path.partition(".")
    return getattr(import_module(f"relay_coord.{package}.{module}"), name)
