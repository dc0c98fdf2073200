"""Whatever it is given, the loader returns a scenario or raises its own error."""

import json
import re
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft7Validator
from scenario_texts import CLEAN, loaded

from relay_coord import InputError, load_scenario
from relay_coord.scenario import schema
from relay_coord.scenario.document import ScenarioError
from relay_coord.yaml_tree import parse

FULL = (Path(__file__).parents[1] / "data" / "format_version_1.yaml").read_text(encoding="utf-8")
WRITTEN = json.loads(Path(schema.__file__).with_name("schema.json").read_text(encoding="utf-8"))
WRITTEN["properties"]["policy"]["enum"] = list(schema.POLICIES)  # as the loader fills it in
SYNTAX = [*"[]{}:,-?&*!|>'\"%@`#\t\n \\", "<<: ", "&a ", "*a ", "---\n", "!!set ", '"\\U0011ffff"']
VALUES = ["0", "-1", "1e308", "1e-320", "nan", "~", "[]", "{}", "[[]]", "auto", "r1", "/", "é"]


def assert_loads_or_is_refused(content):
    try:
        scenario = loaded(content)
    except InputError as error:
        assert str(error).startswith("my.yaml") and str(error).isprintable()
    else:
        assert all(scenario.neighbours[relay.name] for relay in scenario.relays)


@st.composite
def mutated(draw):
    tokens = re.findall(r"[\w.]+|\W", re.sub(" *#.*", "", draw(st.sampled_from([CLEAN, FULL]))))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(tokens)))
        new = draw(st.sampled_from(SYNTAX + VALUES + tokens) | st.text(max_size=3))
        tokens[start : start + draw(st.integers(0, 3))] = [new]
    return "".join(tokens)


@settings(max_examples=300)
@given(st.binary() | st.lists(st.sampled_from(SYNTAX + VALUES)).map("".join))
def test_any_bytes_load_or_are_refused(content):
    assert_loads_or_is_refused(content)


@settings(max_examples=600)
@given(mutated(), st.sampled_from(["utf-8", "utf-16", "cp1252"]))
def test_any_mutated_scenario_loads_or_is_refused(text, encoding):
    assert_loads_or_is_refused(text.encode(encoding, errors="replace"))


def changes(data):
    """Yield `data` with each of its values in turn replaced, or left out."""
    yield from (0, -1, 0.5, 1e13, "x", "x y", [], [1, 2], {"x": 1})
    if isinstance(data, dict):
        for key, value in data.items():
            yield {other: data[other] for other in data if other != key}
            yield from (data | {key: changed} for changed in changes(value))
    elif isinstance(data, list):
        for index, value in enumerate(data):
            before, after = data[:index], data[index + 1 :]
            yield before + after
            yield from ([*before, changed, *after] for changed in changes(value))


@pytest.mark.parametrize("text", [CLEAN, FULL], ids=["small", "full"])
def test_loader_accepts_just_what_the_published_schema_does(text):
    Draft7Validator.check_schema(WRITTEN)
    published = Draft7Validator(WRITTEN)
    for data in changes(yaml.safe_load(text)):
        try:
            is_accepted = schema.validated(parse(json.dumps(data))) == data
        except ScenarioError:
            is_accepted = False
        assert is_accepted == published.is_valid(data), data


def test_any_changed_dict_loads_or_is_refused():
    refused = 0
    for data in changes(yaml.safe_load(CLEAN)):
        try:
            assert load_scenario(data).relays
        except InputError:
            refused += 1
    assert refused
