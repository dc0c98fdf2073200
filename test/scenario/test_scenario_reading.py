"""Files as people type them give the clean result."""

import codecs
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
import yaml
from scenario_texts import CLEAN, loaded, retyped
from support.scenarios import chain

from relay_coord import load_scenario
from relay_coord.scenario.loading import shipped_names
from relay_coord.scenario.model import Base, Cost, Link, Relay, Robot, Safety, Scenario
from relay_coord.scenario.schema import SCHEMA

SAVED = {
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "two boms": 2 * codecs.BOM_UTF8 + CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{name: CLEAN.encode(name) for name in ("cp1252", "cp437", "mac_roman")},
    "cp1251": retyped("café", "база").encode("cp1251"),
    "shift_jis": retyped("café", "基地局 表").encode("shift_jis"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "dos end mark": CLEAN + "\x1a",
    "no last newline": CLEAN.rstrip(),
    "document marks": f"%YAML 1.1\n---\n{CLEAN}---\n",
    "non-breaking spaces": CLEAN.replace(" ", "\xa0"),
    "zero-width space": retyped("r2\n", "r2\u200b\n"),
    "line separator in a comment": retyped("café", "two\u2028lines\x85here"),
}
TYPED = [
    ("1000.0", "1e3"),
    ("1000.0", "1E+3"),
    ("1000.0", "1000"),
    ("1000.0", "1_000"),
    ("1000.0", "+1000."),
    ("1000.0", "'1000'"),
    ("0.95", ".95"),
    ("[10, 0]", "[010, -0]"),
    ("-1.5", "−1.5"),
    ("-1.5", "–1.5"),
    ("version: 1", "version: 1.0"),
    ("eap2", "EAP II"),
    ("eap2", "eap_2"),
    ("eap2", "“EAP-2”"),
    ("name: r1", "name: /r1"),
    ("[west, r1]", "[/west, /r1, 1]"),
    ("policy: eap2", "policy: eap2\nrobot:\nsafety: ~"),
]


def test_clean_file_gives_its_values():
    relays = (Relay("r1", 2 - 1.5j, 0, 1000, Robot()), Relay("r2", 7 + 1j, 0, 1000, Robot()))
    links = (Link("west", "r1"), Link("r1", "r2"), Link("r2", "east"))
    bases = (Base("west", 0), Base("east", 10))
    assert loaded(CLEAN) == Scenario(bases, relays, links, Cost(1, 1000, 0.95), policy="eap2")


@pytest.mark.parametrize(
    "content",
    [*SAVED.values(), *(retyped(*change) for change in TYPED)],
    ids=[*SAVED, *(new for _, new in TYPED)],
)
def test_other_spelling_gives_the_same_scenario_and_fingerprint(content):
    assert loaded(content) == loaded(CLEAN)
    assert loaded(content).fingerprint == loaded(CLEAN).fingerprint


@pytest.mark.parametrize("name", ["no", "on", "null", "True", "y", "e3"])
def test_name_that_yaml_would_convert_stays_a_name(name):
    assert loaded(retyped("r1", name)).relays[0].name == name


def test_merged_keys_yield_to_own_keys_and_to_earlier_sources():
    text = retyped("-1.5]}", "-1.5], robot: &slow {max_speed: 1, radius: 2}}")
    text += "robot: {<<: [*slow, {max_speed: 3, max_turn_rate: 4}], radius: 5}\n"
    assert loaded(text).relays[1].robot == Robot(max_speed=1, max_turn_rate=4, radius=5)


def test_relays_preset_replaces_the_fleets_body_and_keeps_its_wiring():
    data = chain([(1, 1), (2, 2)], robot={"preset": "turtlebot4", "pose_source": "pose"})
    data["relays"][1] |= {"kappa_m": 7, "robot": {"preset": "turtlebot3_burger", "radius": 0.2}}
    usual, own = load_scenario(data).relays
    assert (usual.kappa_m, usual.robot.can_reverse, usual.robot.max_speed) == (10, False, 0.306)
    assert (own.kappa_m, own.robot.can_reverse, own.robot.max_speed) == (7, True, 0.22)
    assert (own.robot.radius, own.robot.pose_topic) == (0.2, "pose")


def test_relays_may_share_one_tf_topic():
    scenario = loaded(CLEAN + "robot: {pose_source: tf, pose_topic: /tf}")
    assert [relay.robot.pose_topic for relay in scenario.relays] == ["/tf", "/tf"]


def test_dict_with_arrays_gives_the_same_as_the_file():
    data = yaml.safe_load(CLEAN)
    data["relays"][0]["position"] = np.array([2, -1.5])
    data["cost"]["kappa_m"] = np.int64(1000)
    assert load_scenario(data) == loaded(CLEAN)


def test_users_file_wins_over_a_shipped_name_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("paper").write_bytes(CLEAN.encode())
    Path("room").mkdir()
    assert load_scenario("paper") == loaded(CLEAN)
    assert load_scenario("room").relays[0].robot.model == "diff_drive"


def test_gallery_loads():
    assert shipped_names() == [
        "explore",
        "office",
        "outdoors",
        "paper",
        "room",
        "shift",
        "three_bases",
        "tunnel",
    ]
    assert all(load_scenario(name).relays for name in shipped_names())


def test_file_of_format_version_1_still_opens():
    robot = Robot("single_integrator", 0.22, 2.84, 2.5, 3.2, radius=0.124)
    scenario = load_scenario(Path(__file__).parents[1] / "data" / "format_version_1.yaml")
    assert scenario == Scenario(
        (Base("base1", 0), Base("base2", 100)),
        (Relay("relay1", 5 + 20j, 0, 1000, robot),),
        (Link("base1", "relay1"), Link("relay1", "base2")),
        Cost(1, 1000, 0.95),
        Safety(0.4, 40, (-5 - 5j, 105 - 5j, 105 + 40j, -5 + 40j)),
        policy="filter",
        step_period=0.1,
    )


@pytest.mark.parametrize(("section", "model"), [(None, Scenario), ("robot", Robot), ("cost", Cost)])
def test_defaults_in_the_schema_are_the_models(section, model):
    keys = (SCHEMA["properties"][section] if section else SCHEMA)["properties"]
    stated = {key: keys[key]["default"] for key in keys if "default" in keys[key]}
    assert stated == {field.name: field.default for field in fields(model) if field.name in stated}
