"""Tell a mistyped setting from a name that is meant for another node or launch file."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from relay_coord.errors import InputError, quoted
from relay_coord.scenario.loading import shipped_names
from relay_coord.scenario.settings import SCENARIO


def near_miss(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that this one was probably meant to be.

    >>> near_miss("Polcy", ["policy"]), near_miss("robot_site", ["policy"])
    ('policy', None)
    """
    return next(iter(get_close_matches(name[:100].lower(), list(known), 1, 0.75)), None)


def refuse_misnamed_scenario(unknown: Mapping[str, object], kind: str) -> None:
    """Call this when no scenario was given, so that a slip never runs the default one."""
    for name, value in unknown.items():
        is_scenario = isinstance(value, str) and (
            value in shipped_names() or value.lower().endswith((".yaml", ".yml", ".json"))
        )
        if is_scenario or SCENARIO.name in name.lower() or near_miss(name, [SCENARIO.name]):
            raise InputError(
                f"unknown {kind} {quoted(name)}, and no scenario is given; did you mean "
                f"'scenario'? If not, add scenario:={SCENARIO.default} to run the default"
            )
