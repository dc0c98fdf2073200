"""Rate tables and airtime, against the standard's figures and against brute force."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from relay_coord.radio.airtime import Network
from relay_coord.radio.rates import Modem, bit_rate

STEPS = Modem(rates=((-82, 6), (-76, 12), (-70, 24), (-64, 60)))


def network(stations, channels=1, bases=(0, -1), planned=None):
    rates = Modem(rates=STEPS.rates, channels=channels).rate_model(-82)
    planned = planned or {b: b - 1 for b in range(1, stations)}
    return Network(rates, [base % stations for base in bases], planned)


def in_a_row(stations, *margins):
    """The margin between neighbours, then between next neighbours, and so on; then none."""
    apart = abs(np.arange(stations)[:, None] - np.arange(stations))
    return np.array([0, *margins, *[-50] * stations], float)[apart]


@pytest.mark.parametrize(
    ("mode", "published"),
    [
        (("802.11n", 20, 1, 0), 6.5),
        (("802.11n", 40, 4, 7), 540),
        (("802.11ac", 80, 1, 9), 390),
        (("802.11ac", 160, 8, 9), 6240),
        (("802.11ax", 20, 1, 11), 143.4),
        (("802.11ax", 160, 2, 11), 2402),
    ],
)
def test_bit_rates_are_those_of_the_standard(mode, published):
    assert bit_rate(*mode) == pytest.approx(published, rel=5e-4)


def test_a_wider_channel_needs_more_signal_and_a_link_that_is_up_always_carries_something():
    narrow, wide = (Modem("802.11ac", width).rate_model(-82) for width in (20, 80))
    assert (narrow.margins[-1], wide.margins[-1]) == (-59 + 82, -57 + 6 + 82)
    assert wide.rate(-0.1) == 0 < wide.rate(0) == narrow.rate(0) < wide.rate(6)


def test_own_rates_may_come_in_any_order_and_the_sensitivity_cuts_them_off():
    rates = Modem(rates=((-70, 3), (-100, 0.1), (-80, 0.5), (-90, 1))).rate_model(-85)
    assert rates.rate(np.array([-1, 0, 10, 15])).tolist() == [0, 1, 1, 3]
    assert rates.hearing == -15


@pytest.mark.parametrize(("channels", "carried"), [(1, 15), (2, 30), (3, 30), (4, 60)])
def test_four_hops_that_hear_each_other_share_their_channels(channels, carried):
    route = network(5, channels).best_route(in_a_row(5, 18, 1, 1, 1))
    assert (route.throughput, len(route.hops), route.hidden) == (pytest.approx(carried), 4, ())


def test_the_route_skips_relays_that_only_cost_airtime():
    route = network(5).best_route(in_a_row(5, 30, 18, 1, 1))
    assert [hop[:2] for hop in route.hops] == [(0, 2), (2, 4)]
    assert route.throughput == pytest.approx(30)


def test_hops_far_apart_send_at_once_but_hidden_terminals_cost_airtime():
    margins = in_a_row(10, 18)
    route = network(10).best_route(margins)
    assert len(route.limiting) == 3
    assert route.throughput < 60 / 3
    assert (route.hops[0], 2) in route.hidden
    apart = network(10, channels=3).best_route(margins)
    assert (apart.throughput, apart.hidden) == (pytest.approx(60), ())


def test_a_trunk_carries_the_flows_of_both_its_branches():
    margins = np.ones((4, 4))
    margins[1], margins[:, 1] = 18, 18
    route = network(4, bases=(0, 2, 3), planned={1: 0, 2: 1, 3: 1}).best_route(margins)
    assert sorted(hop.flows for hop in route.hops) == [1, 1, 2]
    assert route.throughput == pytest.approx(60 / 4)


@pytest.mark.parametrize("seed", range(20))
def test_on_one_channel_in_earshot_no_way_or_mix_of_ways_carries_more(seed):
    margins = np.triu(np.random.default_rng(seed).uniform(0, 20, (6, 6)), 1)
    margins += margins.T
    mesh, hops = network(6), list(itertools.permutations(range(6), 2))
    balance = [[(a == k) - (b == k) for a, b in hops] for k in range(5)]
    airtimes = [1 / mesh.rates.rate(margins[hop]) for hop in hops]
    least = linprog(airtimes, A_eq=balance, b_eq=[1, 0, 0, 0, 0]).fun
    assert mesh.best_route(margins).throughput == pytest.approx(1 / least)
    spare = mesh.spare_margin(margins, 9)
    carried = [mesh.best_route(margins, spare + more).throughput for more in (-1e-3, 1e-3)]
    assert carried[0] >= 9 > carried[1]


@pytest.mark.parametrize("seed", range(10))
def test_a_station_never_needs_over_two_radios_and_a_second_channel_never_hurts(seed):
    points = np.random.default_rng(seed).uniform(0, 40, (9, 2)) @ (1, 1j)
    margins = 50 - 28 * np.log10(np.maximum(abs(points[:, None] - points), 1))
    one, more = (network(9, count, (0, 7, 8)).best_route(margins) for count in (1, 4))
    assert more.throughput >= one.throughput > 0
    for station in range(9):
        assert len({hop.channel for hop in more.hops if station in hop[:2]}) <= 2
