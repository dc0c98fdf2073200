"""The launch file's arguments, told apart from those of a file that includes it."""

from collections.abc import Collection, Mapping
from typing import Any

from relay_coord.bringup.nodes import SETTINGS
from relay_coord.errors import InputError, quoted
from relay_coord.scenario.settings import NAMESPACE, RVIZ, SCENARIO
from relay_coord.scenario.typos import near_miss, refuse_misnamed_scenario

ARGUMENTS = (SCENARIO, *SETTINGS, RVIZ)
PUSHED_NAMESPACE = "ros_namespace"
"""The launch configuration in which PushRosNamespace keeps its result."""


def read_arguments(given: Mapping[str, Any], passed: Collection[str]) -> dict[str, Any]:
    """`given` are all launch configurations, and `passed` names those meant for this file."""
    known = [setting.name for setting in ARGUMENTS]
    unknown = [name for name in given if name not in known]
    for name in unknown:
        if name in passed and (meant := near_miss(name, known)):
            raise InputError(f"unknown launch argument {quoted(name)}; did you mean '{meant}'?")
    if not given.get(SCENARIO.name):
        # A parent's own arguments often name other YAML files, so only their names count.
        values = {name: given[name] if name in passed else None for name in unknown}
        refuse_misnamed_scenario(values, "launch argument")
    choices = {setting.name: setting.read(given.get(setting.name)) for setting in ARGUMENTS}
    namespace = _within(given.get(PUSHED_NAMESPACE) or "", given.get(NAMESPACE.name) or "")
    return choices | {NAMESPACE.name: NAMESPACE.read(namespace)}


def _within(pushed: str, namespace: str) -> str:
    """Resolve the argument as ROS would. A parent that pushes its own `namespace` counts once."""
    if namespace.startswith("/"):
        return namespace
    pushed, relative = pushed.rstrip("/"), "/" + namespace.rstrip("/")
    return pushed if pushed.endswith(relative) else pushed + relative
