"""Write the limits and the keys at the end of scenarios.md, from the loader and its schema.

Run it after changing either: python docs/scenario_reference.py
"""

import json
from collections.abc import Iterator
from pathlib import Path

from relay_coord import yaml_tree
from relay_coord.radio.model import RADIO_PRESETS
from relay_coord.scenario.auto_links import MOST_BASES
from relay_coord.scenario.presets import BATTERIES, PRESETS
from relay_coord.scenario.schema import SCHEMA, Schema, allowed_range

PAGE = Path(__file__).with_name("scenarios.md")
MARK = "<!-- scenario_reference.py writes the rest of this page. -->\n"

LIMITS = {
    "size of the file": f"{yaml_tree.MAX_BYTES // 2**20} MiB",
    "relays, links, or entries of any list": f"{yaml_tree.MAX_ENTRIES:,}",
    "bases": f"{SCHEMA['properties']['bases']['maxItems']:,}; {MOST_BASES} with `links: auto`",
    "values, with every alias written out": f"{yaml_tree.MAX_VALUES:,}",
    "levels of nesting": f"{yaml_tree.MAX_DEPTH}",
    "keys side by side": f"{yaml_tree.MAX_KEYS}",
    "characters in a key or a value": f"{yaml_tree.MAX_CHARACTERS:,}",
    "`%` directives": f"{yaml_tree.MAX_DIRECTIVES}",
}


def current(page: str) -> str:
    """Return the page with its generated part up to date."""
    parts = [
        "## Limits",
        "A file is refused as soon as the loader meets a limit.",
        _table(["what", "at most"], map(list, LIMITS.items())),
        "## Keys",
        _keys(SCHEMA),
    ]
    for name, schema in SCHEMA["properties"].items():
        if "properties" in schema:
            parts += [f"### `{name}`", _keys(schema)]
        elif "properties" in schema.get("items", ()):
            parts += [f"### Each of `{name}`", _keys(schema["items"])]
    parts += ["### `robot.battery`", _keys(SCHEMA["properties"]["robot"]["properties"]["battery"])]
    robots = {name: keys | BATTERIES[name] for name, keys in PRESETS.items()}
    parts += ["### Robot presets", _presets(robots), "### Radio presets", _presets(RADIO_PRESETS)]
    parts += ["### Kinds of value", _kinds()]
    return page.partition(MARK)[0] + MARK + "\n" + "\n\n".join(parts) + "\n"


def _table(headings: list[str], rows: Iterator[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _written(value: object) -> str:
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"


def _keys(section: Schema) -> str:
    def row(key: str, schema: Schema) -> list[str]:
        default = _written(schema["default"]) if "default" in schema else ""
        needed = key in section.get("required", ())
        return [
            f"`{key}`",
            _value(schema),
            "required" if needed else default,
            schema["description"],
        ]

    rows = (row(*entry) for entry in section["properties"].items())
    return _table(["key", "value", "default", "meaning"], rows)


def _value(schema: Schema) -> str:
    if choices := schema.get("then", schema).get("enum"):
        return ", ".join(map(_written, choices)) + (" or a list" if "then" in schema else "")
    if schema["type"] in ("number", "integer"):
        kind = "integer, " if schema["type"] == "integer" else ""
        return kind + _range(schema) if allowed_range(schema) else schema["type"]
    if schema["type"] == "string":
        if "maxLength" not in schema:
            return schema["title"]
        return "path" if "/" in schema["pattern"] else "name"
    if schema["type"] == "array" and "title" in schema:
        return "point"
    if "maxItems" in schema:
        return f"list of {schema['minItems']} to {schema['maxItems']:,}"
    return {"array": "list", "object": "keys, below", "boolean": "`true`, `false`"}[schema["type"]]


def _range(schema: Schema) -> str:
    words = allowed_range(schema)
    return words.removeprefix("at least ").replace(" and at most ", " to ").replace(" and ", " to ")


def _presets(presets: dict[str, dict]) -> str:
    keys = dict.fromkeys(key for preset in presets.values() for key in preset)
    rows = (
        [f"`{key}`", *(_written(body[key]) if key in body else "" for body in presets.values())]
        for key in keys
    )
    return _table(["key", *map(_written, presets)], rows)


def _kinds() -> str:
    keys = SCHEMA["properties"]
    base, path = keys["bases"]["items"]["properties"], keys["frame"]
    name, point, weight = base["name"], base["position"], keys["links"]["items"]["items"][2]
    kinds = {
        "name": f"{name['title']}; up to {name['maxLength']} characters",
        "path": f"{path['title']}; up to {path['maxLength']} characters",
        "point": f"`{point['title']}`, each {_range(point['items'])}",
        "a link's weight": f"a factor on its cost, {_range(weight)}",
    }
    return _table(["kind", "is"], map(list, kinds.items()))


if __name__ == "__main__":
    PAGE.write_text(current(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
