"""The policies that have a name: our six, and those that installed packages add.

Classes are named as text and imported on first use, so that a relay loads no planning code.
Only this list says what may be imported: a name from a message or a file is just a key into it.
"""

import re
from functools import cache
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Any

from relay_coord.errors import InputError, suggest

ENTRY_POINTS = "relay_coord.policies"

BUILT_IN = {
    "optimal": "relay_coord.lq.policies.optimal:Optimal",
    "eap1": "relay_coord.lq.policies.lookahead:Eap1",
    "eap2": "relay_coord.lq.policies.lookahead:Eap2",
    "eap3": "relay_coord.lq.policies.eap3:Eap3",
    "filter": "relay_coord.lq.policies.filter:Filter",
    "stream": "relay_coord.lq.policies.stream:Stream",
}

POLICY_NAMES = tuple(BUILT_IN)


def is_policy_name(name: str) -> bool:
    """Tell whether a message can carry this name."""
    return name.isidentifier() and len(name) <= 64


@cache
def installed_policies() -> dict[str, str]:
    """Return each policy's class as module:Class, by name. No package can replace one of ours."""
    added = sorted(
        (re.sub(r"\W", "_", entry.name), entry.value) for entry in entry_points(group=ENTRY_POINTS)
    )
    return BUILT_IN | {n: path for n, path in added if n not in BUILT_IN and is_policy_name(n)}


def policy_class(name: str) -> Any:
    """Import the subclass of `Policy` that has this name."""
    if name in BUILT_IN:
        return resolve_name(BUILT_IN[name])
    known = installed_policies()
    if name not in known:
        raise InputError(f"no policy named '{name}' is installed here; {suggest(name, known)}")
    try:
        return resolve_name(known[name])
    except Exception as error:
        raise InputError(f"policy {name}: cannot import {known[name]}: {error!r}") from error


def hears_every_relay(policy: str) -> bool:
    """Tell whether a relay's gains name relays beyond its neighbours."""
    return policy == "optimal"
