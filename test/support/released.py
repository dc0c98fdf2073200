"""What a release offers to programs, read from outside. test/data/released.json is the record."""

import json
import re
from pathlib import Path

DATA = Path(__file__).parents[1] / "data"

JSON_COMMANDS = {
    "plan": ["plan", "paper"],
    "simulate": ["simulate", "room", "--steps", "3"],
    "compare": ["compare", "room", "--steps", "3"],
    "paper": ["paper"],
    "report": ["report", DATA / "recording_v1"],
    "plan on a map": ["plan", "office"],
    "simulate on a map": ["simulate", "office", "--steps", "3"],
    "report on a map": ["report", DATA / "recording_v1_office"],
    "calibrate": ["calibrate", DATA / "survey_v1.csv", "--scenario", "office"],
}


def released(part):
    return json.loads((DATA / "released.json").read_text())[part]


def options_in(help_text):
    """Return the options of the usage line."""
    return set(re.findall(r"--[a-z-]+", help_text.partition("\n\n")[0]))


def key_paths(value, path=""):
    """Return every key of a JSON value, as in `.links[].between`."""
    if isinstance(value, dict):
        paths = {f"{path}.{key}": item for key, item in value.items()}
        return set(paths).union(*(key_paths(item, inner) for inner, item in paths.items()))
    if isinstance(value, list):
        return set().union(*(key_paths(item, f"{path}[]") for item in value))
    return set()
