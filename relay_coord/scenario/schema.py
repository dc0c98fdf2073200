"""Convert the parsed text to the JSON Schema's types, and validate each value."""

import json
import re
import unicodedata
from pathlib import Path as FilePath
from typing import Any

from jsonschema import Draft7Validator, ValidationError

from relay_coord.errors import InputError, quoted, suggest
from relay_coord.protocol.policies import installed_policies
from relay_coord.scenario import parsers
from relay_coord.scenario.document import ScenarioError
from relay_coord.yaml_tree import COMMA_HINT, Node, Path

Schema = dict[str, Any]


def _inline_references(part: Any, definitions: Schema) -> Any:
    if isinstance(part, list):
        return [_inline_references(item, definitions) for item in part]
    if not isinstance(part, dict):
        return part
    if "$ref" in part:
        part = definitions[part["$ref"].rpartition("/")[2]] | part
    return {key: _inline_references(part[key], definitions) for key in part if key != "$ref"}


_WRITTEN = json.loads(FilePath(__file__).with_name("schema.json").read_text(encoding="utf-8"))
SCHEMA: Schema = _inline_references(_WRITTEN, _WRITTEN.pop("definitions"))
POLICIES = tuple(installed_policies())
SCHEMA["properties"]["policy"]["enum"] = list(POLICIES)
VERSION: int = SCHEMA["properties"]["version"]["maximum"]

_NAME = SCHEMA["properties"]["bases"]["items"]["properties"]["name"]
_MAC = SCHEMA["properties"]["bases"]["items"]["properties"]["mac"]
_NOTHING = ("", "~", "null")
_BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}
_MET_BY_TYPING = ("type", "properties", "additionalProperties", "items", "if", "then", "enum")
_CONTAINERS = ("object", "array", ["array", "object"])
_ANNOTATIONS = ("$schema", "title", "description", "default")
_VALIDATORS: dict[int, Draft7Validator] = {}


def validated(tree: Node) -> dict[str, Any]:
    """Return plain data that meets the schema, or raise the first mistake."""
    _refuse_newer_version(tree)
    return _checked(tree, SCHEMA, ())


def _refuse_newer_version(tree: Node) -> None:
    """Checked first, since a newer file's unknown keys are not its fault."""
    if isinstance(tree.value, dict) and "version" in tree.value:
        version = _typed(tree.value["version"], SCHEMA["properties"]["version"], ("version",))
        if version > VERSION:
            message = f"{version:g} is newer than this release reads ({VERSION})"
            raise ScenarioError(f"{message}; upgrade relay_coord", ("version",))


def _checked(node: Node, schema: Schema, path: Path) -> Any:
    """Type a value, and hold it to its own part of the schema.

    Left to descend by itself, jsonschema makes a validator for every value, and takes several
    times as long.
    """
    value = _typed(node, schema, path)
    if id(schema) not in _VALIDATORS:
        own = {key: schema[key] for key in schema if key not in _MET_BY_TYPING + _ANNOTATIONS}
        _VALIDATORS[id(schema)] = Draft7Validator(own)
    for error in _VALIDATORS[id(schema)].iter_errors(value):
        raise ScenarioError(_explained(error, schema), path)
    return value


def _typed(node: Node, schema: Schema, path: Path) -> Any:
    if isinstance(node.value, dict) and "properties" in schema:
        return _typed_mapping(node.value, schema, path)
    if isinstance(node.value, list) and "items" in schema:
        return _typed_list(node.value, schema, path)
    if not isinstance(node.value, str) or schema["type"] in _CONTAINERS:
        raise ScenarioError(f"expected {_shape(schema)}", path)
    if not node.value.strip():
        raise ScenarioError(f"the value is missing; write {_shape(schema)}", path)
    try:
        return _typed_scalar(node.value, schema)
    except InputError as error:
        raise ScenarioError(str(error), path) from None


def _typed_mapping(entries: dict[str, Node], schema: Schema, path: Path) -> dict[str, Any]:
    known = schema["properties"]
    for key in entries:
        if key not in known:
            message = f"unknown key {quoted(key)}; {_remedy_for_key(key, known)}"
            raise ScenarioError(message, path, entries[key].line)
    return {
        key: _checked(node, known[key], (*path, key))
        for key, node in entries.items()
        if not (known[key]["type"] == "object" and node.value in _NOTHING)
    }


def _remedy_for_key(key: str, known: Schema) -> str:
    if key[:1].isdigit():  # in {alpha: 0,95} the comma makes a key of the 95
        return COMMA_HINT
    if ":" in key:
        return "put a space after the colon"
    if key in SCHEMA["properties"]:
        return "it belongs at the top level, so remove its indentation"
    for section, schema in SCHEMA["properties"].items():
        if key in schema.get("properties", ()):
            return f"it belongs under `{section}:`"
    return suggest(key, known)


def _typed_list(nodes: list[Node], schema: Schema, path: Path) -> list[Any]:
    if len(nodes) > schema.get("maxItems", len(nodes)):
        if "title" not in schema:
            raise ScenarioError(
                f"has {len(nodes):,} entries; the limit is {schema['maxItems']:,}", path
            )
        raise ScenarioError(
            f"expected {schema['title']}, not {len(nodes)} values; {COMMA_HINT}", path
        )
    items = schema["items"]
    return [
        _checked(node, items[index] if isinstance(items, list) else items, (*path, index))
        for index, node in enumerate(nodes)
    ]


def _typed_scalar(text: str, schema: Schema) -> str | float | bool:
    if choices := schema.get("then", schema).get("enum"):
        return parsers.choice(text, choices)
    if schema["type"] == "number":
        return parsers.number(text)
    if schema["type"] == "integer":
        return parsers.integer(text)
    if schema["type"] == "boolean":
        return parsers.boolean(text)
    return parsers.name(text) if schema.get("pattern") == _NAME["pattern"] else text.strip()


def _shape(schema: Schema) -> str:
    if "title" in schema and schema["type"] != "object":
        return schema["title"]
    if "properties" in schema:
        return f"keys such as `{next(iter(schema['properties']))}: ...`"
    if "then" in schema:
        return f"{', '.join(schema['then']['enum'])} or a list"
    if "enum" in schema:
        return f"one of {', '.join(schema['enum'])}"
    return {"array": "a list", "boolean": "true or false"}.get(schema["type"], "a number")


def allowed_range(schema: Schema) -> str:
    if schema.get("minimum") == schema.get("maximum", "none"):
        return f"exactly {schema['minimum']:g}"
    return " and ".join(f"{_BOUNDS[key]} {schema[key]:g}" for key in _BOUNDS if key in schema)


def _explained(error: ValidationError, schema: Schema) -> str:
    value: Any = error.instance
    if error.validator == "required":
        missing = next(key for key in schema["required"] if key not in value)
        meaning = schema["properties"][missing]["description"]
        return f"the key '{missing}' is missing; add it. {meaning}"
    if error.validator == "minItems":
        wanted = schema.get("title", f"at least {schema['minItems']}")
        return f"has {len(value)} {'entry' if len(value) == 1 else 'entries'}; write {wanted}"
    if error.validator == "maxLength":
        return f"{quoted(value)} is too long; use at most {schema['maxLength']} characters"
    if error.validator == "pattern" and schema["pattern"] == _MAC["pattern"]:
        return f"{quoted(value)} is not a MAC address; write {schema['title']}"
    if error.validator == "pattern":
        near = "/".join(filter(None, map(_nearest_name, value.split("/"))))
        near = near if re.search(schema["pattern"], near) else _nearest_name(value)
        example = f", such as '{near}'" if re.search(schema["pattern"], near) else ""
        return f"{quoted(value)} is not legal in ROS; write {schema['title']}{example}"
    message = f"{value:.12g} is out of range; it must be {allowed_range(schema)}"
    return f"{message}. {schema['description']}" if "description" in schema else message


def _nearest_name(text: str) -> str:
    unaccented = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return "_".join(re.findall("[A-Za-z0-9]+", unaccented))
