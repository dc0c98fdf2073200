"""Which launch configurations are ours, which are a parent's, and which are slips."""

import pytest

from relay_coord.bringup.launch_arguments import read_arguments
from relay_coord.errors import InputError


def read(parents, passed):
    return read_arguments(parents | passed, passed)


def test_a_parents_own_arguments_are_no_slips():
    assert read({"speed": "0.2", "params_file": "nav2.yaml"}, {"sim": "none"})["seed"] == 0


@pytest.mark.parametrize(
    ("parents", "passed", "meant"),
    [
        ({}, {"polcy": "eap2"}, "policy"),
        ({}, {"config": "fleet.yaml"}, "scenario"),
        ({}, {"world": "room"}, "scenario"),
        ({"scenaro": "fleet.yaml"}, {}, "scenario"),
        ({"scenario_file": "fleet"}, {}, "scenario"),
    ],
)
def test_a_slip_is_refused(parents, passed, meant):
    with pytest.raises(InputError, match=f"did you mean '{meant}'"):
        read(parents, passed)


def test_a_parent_may_pass_its_scenario_on_from_an_argument_of_another_name():
    assert read({"scenario_file": "a.yaml"}, {"scenario": "a.yaml"})["scenario"] == "a.yaml"


@pytest.mark.parametrize(
    ("pushed", "argument", "namespace"),
    [
        ("", "", ""),
        ("", "site/east/", "/site/east"),
        ("/site", "", "/site"),
        ("/site", "east", "/site/east"),
        ("/site/east", "east", "/site/east"),
        ("/site", "/other", "/other"),
        ("/site", "/", ""),
    ],
)
def test_the_namespace_is_resolved_within_a_pushed_one(pushed, argument, namespace):
    assert read({"ros_namespace": pushed}, {"namespace": argument})["namespace"] == namespace


@pytest.mark.parametrize("namespace", ["1st", "a b", "a//b", "é", "a" * 300])
def test_a_namespace_that_ros_would_refuse_is_named(namespace):
    with pytest.raises(InputError, match=r"namespace: .* is no ROS namespace"):
        read({}, {"namespace": namespace})
