"""A wrong file is refused with the file, the line, the key and the remedy."""

import pytest
from scenario_texts import CLEAN, loaded, refusal, retyped
from support.scenarios import chain

from relay_coord import InputError, load_scenario, yaml_tree

LINKS = "[[west, r1], [r1, r2], [r2, east]]"
COST = "cost:\n  kappa_c: 1.0\n  kappa_m: 1000.0\n  alpha: 0.95"
END = "policy: eap2"

MISTAKES = [
    # old, new, line and key, culprit, remedy
    ("kappa_m", "kapa_m", "12: cost", "'kapa_m'", "did you mean 'kappa_m'?"),
    ("policy", "Policy", "14", "'Policy'", "did you mean 'policy'?"),
    ("  alpha", "alpha", "13", "'alpha'", "belongs under `cost:`"),
    ("policy", "  policy", "14: cost", "'policy'", "remove its indentation"),
    ("name: r1", "name:r1", "6: relays[0]", "'name:r1'", "space after the colon"),
    (END, f"{END}\n{END}", "15", "'policy' is repeated from line 14", "keep one"),
    ("  alpha: 0.95\n", "", "10: cost", "'alpha' is missing", "add it"),
    ("alpha: 0.95", "alpha:", "13: cost.alpha", "missing", "write a number"),
    ("name: r2", "name: /r1", "7: relays[1].name", "'r1' is repeated", "give each its own"),
    ("name: r2", "name: west", "7: relays[1].name", "'west' is repeated", "give each its own"),
    ("name: r2", "name: relay-2", "7: relays[1].name", "'relay-2'", "such as 'relay_2'"),
    ("name: r2", "name: a/b", "7: relays[1].name", "'a/b'", "such as 'a_b'"),
    ("name: r2", "name: röd 2", "7: relays[1].name", "'röd 2'", "such as 'rod_2'"),
    ("name: r2", "name: 2nd", "7: relays[1].name", "'2nd'", "starts with a letter"),
    ("name: r2", "name: r__2", "7: relays[1].name", "'r__2'", "such as 'r_2'"),
    ("name: r2", f"name: {'r' * 65}", "7: relays[1].name", "too long", "at most 64"),
    ("name: r2", "name: planner", "7: relays[1].name", "'planner'", "choose a new one"),
    ("[r2, east]", "[r2, eats]", "9: links[2]", "'eats'", "did you mean 'east'?"),
    ("[r2, east]", "[r2, r2]", "9: links[2]", "'r2' is linked to itself", "name its neighbour"),
    ("[r2, east]", "[r2, r1]", "9: links[2]", "'r2' to 'r1' is repeated", "keep one"),
    ("[r2, east]", "[r2]", "9: links[2]", "1 entry", "write [a, b]"),
    ("[r2, east]", "[r2, east, 0]", "9: links[2][2]", "0 is out of range", "at least 1e-06"),
    (LINKS, "[[west, r1]]", "7: relays[1]", "from r2 to a base", "add one under `links`"),
    (LINKS, "[[r1, r2]]", "6: relays[0]", "from r1, r2 to a base", "add one under `links`"),
    (LINKS, "chian", "9: links", "'chian'", "did you mean 'chain'?"),
    (LINKS, "{a: b}", "9: links", "expected", "chain, auto or a list"),
    ("0.95", "1", "13: cost.alpha", "1 is out of range", "below 1"),
    ("0.95", "1.0000001", "13: cost.alpha", "1.0000001 is out of range", "below 1"),
    ("1000.0", "-5", "12: cost.kappa_m", "-5 is out of range", "at least"),
    ("-1.5]", "-1.5], heading: 90", "6: relays[0].heading", "90 is out of range", "in radians"),
    ("1000.0", ".nan", "12: cost.kappa_m", "'.nan'", "write digits"),
    ("1000.0", "1e999", "12: cost.kappa_m", "'1e999'", "write digits"),
    ("1000.0", "0x10", "12: cost.kappa_m", "'0x10'", "write digits"),
    ("1000.0", "1:30", "12: cost.kappa_m", "'1:30'", "write digits"),
    ("[7, 1]", "[7 m, 1 m]", "8: relays[1].position[0]", "'7 m'", "without a unit"),
    ("[7, 1]", "7, 1", "8: relays[1].position", "expected", "[x, y]"),
    ("0.95", "0,95", "13: cost.alpha", "'0,95'", "write a decimal point"),
    ("1000.0", "1.000,0", "12: cost.kappa_m", "'1.000,0'", "write a decimal point"),
    ("-1.5", "-1,5", "6: relays[0].position", "3 values", "decimal comma"),
    ("[r2, east]", "[r2, east, 1,5]", "9: links[2]", "4 values", "decimal comma"),
    (COST, "cost: {kappa_c: 1, kappa_m: 9, alpha: 0,95}", "10: cost", "'95'", "decimal comma"),
    (COST, "cost: {kappa_c: 1,5, kappa_m: 2,5}", "10: cost", "'5'", "decimal comma"),
    ("version: 1", "version: 2\nnew_key: 1", "1: version", "2 is newer", "upgrade"),
    ("eap2", "fliter", "14: policy", "'fliter'", "did you mean 'filter'?"),
    (END, "max_rounds: 2.5", "14: max_rounds", "'2.5'", "leave out the fraction"),
    (END, "dead_after: 0.2", "14: dead_after", "0.2 s", "raise it to 0.3"),
    (END, "robot: {can_reverse: maybe}", "14: robot.can_reverse", "'maybe'", "true nor false"),
    (END, "robot: {cmd_vel_topic: /go}", "14: robot.cmd_vel_topic", "both drive /go", "slash"),
    (END, "robot: {pose_topic: /odom}", "14: robot.pose_topic", "'r1' and 'r2'", "slash"),
    (
        "-1.5]",
        "-1.5], robot: {cmd_vel_topic: /r2/cmd_vel}",
        "7: relays[1].robot.cmd_vel_topic",
        "both drive /r2/cmd_vel",
        "slash",
    ),
    (END, "robot: *rover", "14: robot", "*rover", "needs a complete &rover"),
    (END, "robot: &loop {<<: *loop}", "14: robot.<<", "*loop", "needs a complete &loop"),
    (END, "robot: {<<: 5}", "14: robot", "<<", "as in `<<: *robot`"),
    (END, f"---\n{END}", "15", "second YAML document", "keep one"),
    ("  kappa_c", "\tkappa_c", "11", "not valid YAML", "spaces, not tabs"),
    ("version", "```yaml\nversion", "1", "not valid YAML", "remove the ``` lines"),
    ("[7, 1]", "[7, 1", "9", "not valid YAML", "from line 8 on"),
    ("eap2", "'eap2", "14", "not valid YAML", "check the"),
    ("eap2", "eap\0", "14", r"'\x00'", "plain text"),
]


@pytest.mark.parametrize(
    ("old", "new", "place", "culprit", "remedy"), MISTAKES, ids=[repr(m[1][:40]) for m in MISTAKES]
)
def test_mistake_is_told_with_its_place_and_remedy(old, new, place, culprit, remedy):
    message = refusal(retyped(old, new))
    assert message.startswith(f"my.yaml:{place}: ")
    assert culprit in message and remedy in message


def test_line_is_counted_the_same_in_a_windows_file():
    text = retyped("0.95", "2")
    assert refusal(text.replace("\n", "\r\n").encode("utf-16")) == refusal(text)


def test_chain_between_three_bases_is_refused():
    text = retyped(LINKS, "chain").replace("relays:", "  - {name: c, position: [1, 1]}\nrelays:")
    assert refusal(text).startswith(
        "my.yaml:10: links: a chain needs two bases, not 3; write `auto"
    )


@pytest.mark.parametrize("text", ["", "# later\n", "---\n"])
def test_empty_file_points_to_init(text):
    assert "relay-coord init" in refusal(text)


def test_control_characters_in_a_key_do_not_reach_the_terminal():
    assert refusal('"\\e[2J\\n": *nothing').isprintable()


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("papr", "did you mean 'paper'?"),
        (".", "cannot be read"),
        ("a\0b", "cannot be read"),
        (None, "give a path, a name or a dict"),
        ({"version": object()}, "only dicts, lists"),
        (chain([(1, float("nan"))]), "scenario: relays[0].position[1]: 'NaN'"),
    ],
)
def test_source_that_is_no_scenario_is_refused(source, words):
    with pytest.raises(InputError) as caught:
        load_scenario(source)
    assert words in str(caught.value)


def test_command_given_a_wrong_file_exits_2_with_one_line(cli, tmp_path):
    path = tmp_path / "my.yaml"
    path.write_bytes(retyped("kappa_m", "kapa_m").encode())
    told = f"error: {path}:12: cost: unknown key 'kapa_m'; did you mean 'kappa_m'?\n"
    assert cli("plan", path) == (2, "", told)


def filled(start, unit):
    """Return a file of the largest size, whose end is invalid YAML if it is ever read."""
    return start + unit * ((yaml_tree.MAX_BYTES - len(start) - 2) // len(unit)) + "\n@"


def laughs():
    levels = (f"k{n}: &k{n} [{f'*k{n - 1}, ' * 9}]\n" for n in range(1, 30))
    return "k0: &k0 [ha]\n" + "".join(levels)


HOSTILE = {
    "limit of 16 MiB": lambda: "#" * (yaml_tree.MAX_BYTES + 1),
    "nested deeper than the limit of 16": lambda: filled("", "["),
    "[0]: nested deeper": lambda: filled("", "- "),
    "relays: has more entries than the limit of 250,000": lambda: filled("relays: [", "0,"),
    "more keys than the limit": lambda: filled("".join(f"k{n}: 1\n" for n in range(200)), "a: 1\n"),
    "limit of 2,000,000 values": lambda: filled(laughs(), "a: 1\n"),
    "limit of 1,000 characters": lambda: filled("version: ", "1")[:-2],
    "more lines start with %": lambda: filled("", "%TAG !a! b\n"),
    "second YAML document": lambda: filled("", "---\n"),
}


@pytest.mark.parametrize("words", HOSTILE)
def test_hostile_file_is_refused_at_the_limit_and_not_read_on(words):
    message = refusal(HOSTILE[words]())
    assert words in message and len(message) < 300


def test_file_of_the_largest_size_loads():
    assert loaded(CLEAN.encode().ljust(yaml_tree.MAX_BYTES, b"#")) == loaded(CLEAN)


@pytest.mark.parametrize(("count", "words"), [(33, "up to 32 bases"), (1001, "limit is 1,000")])
def test_too_many_bases_are_refused(count, words):
    bases = [{"name": f"b{n}", "position": [n, 0]} for n in range(count)]
    with pytest.raises(InputError, match=words):
        load_scenario(chain([(1, 1)], bases=bases, links="auto"))
