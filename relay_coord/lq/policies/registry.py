"""From a policy's name or class to its design. A user's class is checked, and named if it fails."""

from relay_coord.errors import InputError, quoted, some_of
from relay_coord.lq.policies.policy import Options, Policy
from relay_coord.lq.problem import Problem
from relay_coord.protocol import wire
from relay_coord.protocol.errors import BadMessage
from relay_coord.protocol.gains import LAW_NAMES
from relay_coord.protocol.messages import RelayPlan
from relay_coord.protocol.policies import (
    BUILT_IN,
    installed_policies,
    is_policy_name,
    policy_class,
)
from relay_coord.scenario.settings import POLICY

POLICIES: dict[str, type[Policy]] = {name: policy_class(name) for name in BUILT_IN}


def named_policy(policy: str | type[Policy]) -> tuple[str, type[Policy]]:
    """Return a policy's name and class. A class without an entry point goes by its own name."""
    name = POLICY.read(policy) if isinstance(policy, str) else None
    kind = policy_class(name) if name else policy
    if not (isinstance(kind, type) and issubclass(kind, Policy)):
        what = f"policy {name}" if name else "policy"
        raise InputError(f"{what}: {quoted(kind)} is not a subclass of relay_coord.Policy")
    if name:
        return name, kind
    path = f"{kind.__module__}:{kind.__qualname__}"
    if name := next((n for n, known in installed_policies().items() if known == path), None):
        return name, kind
    if kind.__name__ in installed_policies() or not is_policy_name(kind.__name__):
        raise InputError(f"policy: give the class {quoted(kind.__name__)} another name")
    return kind.__name__, kind


def design(name: str, kind: type[Policy], problem: Problem, options: Options) -> Policy:
    if name in BUILT_IN:
        return kind(problem, options)
    try:
        made = kind(problem, options)
        for relay in range(problem.n):
            _check_gains(name, made, relay)
    except InputError as error:
        raise InputError(f"policy {name}: {error}") from error
    except Exception as error:
        raise InputError(f"policy {name} raised {error!r} while it was planned") from error
    return made


def _check_gains(name: str, policy: Policy, relay: int) -> None:
    """Refuse here what a relay would drop, or would give up for EAP III."""
    problem, gains = policy.problem, policy.gains(relay)
    own, neighbours = problem.names[relay], problem.row(problem.Q, relay)
    if type(gains) not in LAW_NAMES:
        raise InputError(f"the gains of {own} are {quoted(gains)}, not a relay_coord.Gains")
    if gains.weights.keys() != neighbours.keys():
        raise InputError(f"the weights of {own} must name its neighbours: {some_of(neighbours)}")
    try:
        wire.decode_relay_plan(wire.encode_relay_plan(RelayPlan(0, 0, own, name, gains)))
    except (BadMessage, TypeError, AttributeError):
        raise InputError(
            f"the gains of {own} must be finite floats, with weights of 0 or more and parameters "
            f"named like variables, but are {quoted(gains)}"
        ) from None
