from dataclasses import replace

import numpy as np
import pytest
from motion_trials import BURGER, box, chain

from relay_coord.errors import InputError
from relay_coord.geometry import xy
from relay_coord.motion.detour_goal import resting_places
from relay_coord.placement.limits import check_limits
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Link, Safety
from relay_coord.world.fence import Fence


def check(scenario):
    check_limits(scenario, np.array([xy(p) for p in resting_places(scenario, {}).values()]))


def burgers(count, **safety):
    return chain([complex(i, 1) for i in range(count)], [BURGER] * count, 10, Safety(**safety))


def refusal(scenario):
    try:
        check(scenario)
    except InputError as error:
        return str(error)
    return None


@pytest.mark.parametrize(
    "tighter", [{"min_separation": 2.01}, {"max_link_length": 1.99}, {"geofence": box(10, 0.11)}]
)
def test_limits_that_are_just_met_pass_and_a_little_tighter_do_not(tighter):
    limits = {"min_separation": 2.0, "max_link_length": 2.0, "geofence": box(10, 0.124)}
    assert refusal(burgers(4, **limits)) is None and refusal(load_scenario("room")) is None
    assert f"safety.{next(iter(tighter))}" in refusal(burgers(4, **tighter))


@pytest.mark.parametrize(("limit", "enough"), [(1.9, 5), (1.0, 9), (0.99, 10)])
def test_long_link_is_refused_with_the_fewest_relays_that_would_do(limit, enough):
    with pytest.raises(InputError, match=rf"^scenario: safety.max_link_length: .* {enough} relays"):
        check(burgers(enough - 1, max_link_length=limit))
    check(burgers(enough, max_link_length=limit))


@pytest.mark.parametrize(("limit", "most"), [(2.0, 4), (2.1, 3), (6.0, 1)])
def test_crowded_chain_is_refused_with_the_most_relays_that_would_do(limit, most):
    with pytest.raises(InputError, match=rf"safety.min_separation: .* at most {most} relay"):
        check(burgers(most + 1, min_separation=limit))
    check(burgers(most, min_separation=limit))


def test_long_link_in_a_graph_is_refused_with_relays_for_each_link():
    scenario = replace(load_scenario("three_bases"), safety=Safety(max_link_length=20))
    with pytest.raises(InputError, match=r"13 relays would do \(1 more on each link\)"):
        check(scenario)


def test_relays_pulled_to_one_place_are_refused():
    links = tuple(Link(relay, base) for relay in ("r0", "r1") for base in ("west", "east"))
    with pytest.raises(InputError, match=r"r0 and r1 would rest 0 m apart.*same place"):
        check(replace(burgers(2, min_separation=0.4), links=links))


def test_separation_below_two_radii_is_refused():
    with pytest.raises(InputError, match=r"sum of their radii, 0\.248 m"):
        check(burgers(2, min_separation=0.2))


@pytest.mark.parametrize("apart", [0, 0.2])
def test_overlapping_starts_are_refused(apart):
    with pytest.raises(InputError, match=r"r0 and r1 start .* overlap"):
        check(chain([1j, 1j + apart], [BURGER] * 2, 10, Safety(0.4)))


def test_starts_that_can_be_steered_back_pass():
    """They are too close, too far from the bases, and outside the fence. Only overlap is fatal."""
    limits = Safety(0.4, 4.0, box(10, 1))
    assert refusal(chain([5j, 5j + 0.3], [BURGER] * 2, 10, limits)) is None
    assert "overlap" in refusal(chain([5j, 5j + 0.2], [BURGER] * 2, 10, limits))


@pytest.mark.parametrize(
    ("corners", "reason"),
    [
        ((-1j, 10 + 1j, 10 - 1j, 1j), "meets the edge"),
        ((0j, 5 + 0j, 10 + 0j), "no area"),
        ((1j, 1j, 1j), "no area"),
        (box(7, 1), r"r3 would rest at \[8, 0\], 0.7 m outside"),
        (box(10, 0.1), "less than the robot's radius"),
    ],
)
def test_bad_fence_is_refused_with_the_reason(corners, reason):
    with pytest.raises(InputError, match=f"safety.geofence: .*{reason}"):
        check(burgers(4, geofence=corners))


@pytest.mark.parametrize("winding", [1, -1])
def test_depth_in_a_closed_l_shape_is_signed(winding):
    fence = Fence([0j, 4 + 0j, 4 + 2j, 2 + 2j, 2 + 4j, 4j, 0j][::winding])
    assert fence.crossing() is None
    depths = [fence.depth(point) for point in (1 + 2j, 3 + 3j, 4 + 1j, -3 - 4j)]
    assert depths == pytest.approx([1, -1, 0, -5])
