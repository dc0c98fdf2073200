"""Find a scenario, read it, and say where it is wrong."""

import json
import os
import shlex
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from relay_coord.errors import InputError, quoted, suggest
from relay_coord.scenario.building import build
from relay_coord.scenario.document import ScenarioError
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.schema import validated
from relay_coord.scenario.site import LIVE, read_map
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.yaml_tree import MAX_BYTES, Node, decode, parse

GALLERY = Path(__file__).with_name("gallery")


def shipped_names() -> list[str]:
    return sorted(path.stem for path in GALLERY.glob("*.yaml"))


def load_scenario(
    source: str | os.PathLike[str] | Mapping[str, Any], *, explore: bool = False
) -> Scenario:
    """Load a scenario from a path, the name of a shipped one, or a dict laid out like the file.

    With `explore`, the fleet knows of the map only what its lidars have seen.
    Raises InputError, which names the file, the line, the key and the remedy.
    """
    if isinstance(source, Mapping):
        return parse_scenario(_as_json(source), "scenario", with_lines=False, explore=explore)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{quoted(source)} is not a scenario; give a path, a name or a dict")
    name = os.fsdecode(source)
    is_shipped = name in shipped_names() and not os.path.isfile(name)
    path = GALLERY / f"{name}.yaml" if is_shipped else Path(os.path.expanduser(name))
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        remedy = suggest(name, shipped_names())
        raise InputError(f"{name}: no such file or shipped scenario; {remedy}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', error)}") from None
    return parse_scenario(content, name, folder=path.parent, explore=explore)


def is_scenario(name: str) -> bool:
    """Tell a scenario from a map's YAML file, before either is checked."""
    if not os.path.isfile(path := os.path.expanduser(name)):
        return name in shipped_names()
    with suppress(OSError, ScenarioError), open(path, "rb") as file:
        tree = parse(decode(file.read(MAX_BYTES + 1)))
        return bool(tree and isinstance(tree.value, dict) and "bases" in tree.value)
    return False


def parse_scenario(
    content: bytes,
    source: str,
    occupancy: OccupancyMap | None = None,
    *,
    keep_out: OccupancyMap | None = None,
    folder: Path = Path(),
    with_lines: bool = True,
    explore: bool = False,
) -> Scenario:
    """`occupancy` and `keep_out` stand in for the named files, which are otherwise in `folder`."""
    tree: Node | None = None
    try:
        text = decode(content)
        if not (tree := parse(text)):
            raise ScenarioError("the file is empty; `relay-coord init` writes a starter")
        if isinstance(tree.value, dict) and "image" in tree.value and "bases" not in tree.value:
            name = shlex.quote(source)
            raise ScenarioError(
                f"this is a map, not a scenario; see it with `relay-coord map {name} --plot "
                f"map.png`, and make a scenario for it with `relay-coord init --map {name}`"
            )
        data, notes = validated(tree), list[str]()
        has_file = data.get("map", LIVE) != LIVE
        if has_file and occupancy is None:
            occupancy, notes = read_map(folder, data["map"])
        if (mask := data.get("safety", {}).get("keep_out")) and keep_out is None:
            if "map" not in data:
                raise ScenarioError("it needs a `map`; else use `geofence`", ("safety", "keep_out"))
            keep_out = read_map(folder, mask, ("safety", "keep_out"))[0]
        return build(data, source, text, occupancy if has_file else None, notes, keep_out, explore)
    except ScenarioError as error:
        line = error.line or (tree.line_of(error.path) if tree else None)
        place = f"{source}:{line}" if line and with_lines else source
        parts = (place, _key(error.path), str(error))
        raise InputError(": ".join(part for part in parts if part)) from None


def _key(path: tuple[str | int, ...]) -> str:
    """Write a path as in relays[2].position, with control characters escaped."""
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path)
    return repr(key.removeprefix(".")[:200])[1:-1]


def _as_json(data: Mapping[str, Any]) -> bytes:
    """JSON is YAML, so a dict is parsed and checked like a file."""
    try:
        return json.dumps(dict(data), default=_plain).encode()
    except (AttributeError, TypeError, ValueError, RecursionError):
        raise InputError("scenario: only dicts, lists, arrays, numbers and text fit") from None


def _plain(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value.tolist()
