"""A lead's path with pauses and repeats."""

import pytest
from support.scenarios import chain

from relay_coord import InputError, load_scenario, plan, simulate
from relay_coord.motion.base_path import along_path, path_duration

PATH = [{"position": [14, 0], "pause": 10}, [14, 3]]


def with_lead(**keys):
    bases = [{"name": "a", "position": [0, 0]}, {"name": "b", "position": [10, 0], **keys}]
    return load_scenario(chain([(5, 0)], bases=bases, step_period=1.0))


@pytest.mark.parametrize(
    ("seconds", "position", "speed"),
    [(2, 12, 1), (4, 14, 0), (13.9, 14, 0), (15, 14 + 1j, 1), (99, 14 + 3j, 0)],
)
def test_a_lead_stands_for_its_pause_and_then_goes_on(seconds, position, speed):
    pose, command = along_path(with_lead(path=PATH, speed=1).bases[1], seconds)
    assert (pose.position, abs(command.linear)) == pytest.approx((position, speed))


def test_a_repeating_lead_returns_to_its_start_and_drives_the_same_round_again():
    lead = with_lead(path=PATH, speed=1, repeat=True).bases[1]
    assert (lead.path, lead.pauses) == ((14, 14 + 3j, 10), (10, 0, 0))
    assert path_duration(lead) == 4 + 10 + 3 + 5
    positions = [along_path(lead, 7 * 22 + seconds)[0].position for seconds in (2, 9, 19.5)]
    assert positions == pytest.approx([12, 14, 12 + 1.5j])


def test_without_steps_a_run_ends_after_one_round_however_long_the_pause():
    path = [{"position": [14, 0], "pause": 1100}]
    outcome = simulate(plan(with_lead(path=path, speed=1, repeat=True)), None)
    assert (outcome.steps, outcome.incomplete) == (1108, None)


def test_a_pause_adds_seconds_to_what_is_left_but_no_metres():
    left = simulate(plan(with_lead(path=PATH, speed=1)), 6).path_left["b"]
    assert (left.metres, left.seconds) == pytest.approx((3, 11))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"repeat": True}, "nothing to repeat"),
        ({"repeat": True, "path": [[10, 0]]}, "nothing to repeat"),
        ({"path": [{"pause": 3}]}, "'position' is missing"),
        ({"path": [{"position": [1, 1], "pause": -1}]}, "at least 0"),
        ({"path": [{"position": [1, 1], "wait": 1}]}, "unknown key 'wait'"),
        ({"path": [3, 4]}, r"expected \[x, y\]"),
        ({"path": [[3, 4, 5]]}, "not 3 values"),
    ],
)
def test_a_wrong_path_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        with_lead(**keys)
