import json
import math
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relay_coord import load_scenario, plan
from relay_coord.agent.agent import PLANNER
from relay_coord.agent.controller import Controller
from relay_coord.geometry import Pose, is_sane
from relay_coord.protocol import wire
from relay_coord.protocol.itinerary import Itinerary, Mode
from relay_coord.protocol.messages import (
    Announcement,
    Beacon,
    Estimate,
    Position,
    RouteProgress,
    Status,
)

PAPER = load_scenario("paper")
PLANS = [plan(PAPER, policy) for policy in ("optimal", "eap1", "filter", "stream")]
PLANS.append(plan(PAPER, solver="subgradient", rounds=20))
SHARES = [made.relay_plans()[1] for made in PLANS]

scalars = (
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(list(PAPER.starts))
)
values = st.recursive(
    scalars | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=3)
    ),
    max_leaves=6,
)


@st.composite
def damaged_relay_plans(draw):
    data = part = json.loads(wire.encode_relay_plan(draw(st.sampled_from(SHARES))))
    part = draw(st.sampled_from([data, data["gains"], data["gains"]]))
    while True:
        key = draw(st.sampled_from(list(part) if isinstance(part, dict) else range(len(part))))
        if not (isinstance(part[key], dict | list) and part[key]) or draw(st.booleans()):
            part[key] = draw(scalars | values)
            return json.dumps(data)
        part = part[key]


def test_messages_come_back_as_they_were_sent():
    estimate, beacon = Estimate(2**48, 2**32 - 1, 3, (1 + 2j, -3j)), Beacon(2**47, 9, 8, 7, 6, True)
    assert wire.decode_estimate(wire.encode_estimate(estimate)) == estimate
    assert wire.decode_beacon(wire.encode_beacon(beacon)) == beacon
    assert [
        wire.decode_relay_plan(wire.encode_relay_plan(relay_plan)) for relay_plan in SHARES
    ] == SHARES
    assert (
        wire.decode_plan_summary(wire.encode_plan_summary(PLANS[0].plan_summary()))
        == PLANS[0].plan_summary()
    )


@pytest.mark.parametrize("relay_plan", SHARES, ids=lambda relay_plan: relay_plan.policy)
def test_a_plan_decodes_with_unknown_fields_and_without_those_that_have_defaults(relay_plan):
    data = json.loads(wire.encode_relay_plan(relay_plan))
    data["added"] = data["gains"]["added"] = [1, {"a": None}]
    del data["stop_count"]
    assert wire.decode_relay_plan(json.dumps(data)) == relay_plan


@pytest.mark.parametrize("law", ["law", "agent", "filter.Filter", "relay_coord.agent.laws.filter"])
def test_a_plan_can_name_only_a_registered_law(law):
    data = json.loads(wire.encode_relay_plan(SHARES[0])) | {"law": law}
    with pytest.raises(wire.BadMessage, match="malformed"):
        wire.decode_relay_plan(json.dumps(data))


@pytest.mark.parametrize(
    ("decode", "content", "reason"),
    [
        (wire.decode_estimate, [2.0, 1.0, 1.0, 0.0], "malformed"),
        (wire.decode_estimate, [2.0, 1.5, 1.0, 0.0, 0.0], "malformed"),
        (wire.decode_estimate, [2.0, 1.0, 1.0, math.nan, 0.0], "not finite"),
        (wire.decode_estimate, [0.0] * 100_001, "oversized"),
        (wire.decode_beacon, [math.inf] * 6, "malformed"),
        (wire.decode_relay_plan, "[" * 100_000, "malformed"),
        (wire.decode_relay_plan, " " * (wire.MAX_TEXT + 1), "oversized"),
    ],
    ids=range(7),
)
def test_a_bad_message_is_named_for_what_it_is(decode, content, reason):
    with pytest.raises(wire.BadMessage, match=reason):
        decode(content)


@settings(max_examples=200)
@given(st.lists(st.floats() | st.integers(0, 9).map(float), max_size=9), values)
def test_a_decoder_gives_a_message_or_refuses(numbers, data):
    with suppress(wire.BadMessage):
        assert wire.encode_estimate(wire.decode_estimate(numbers)) == numbers
    with suppress(wire.BadMessage):
        assert wire.decode_beacon(numbers).scenario == numbers[0]
    for decode in (wire.decode_relay_plan, wire.decode_plan_summary):
        with pytest.raises(wire.BadMessage):
            decode(json.dumps(data))


@settings(max_examples=500)
@given(damaged_relay_plans(), st.lists(st.complex_numbers(max_magnitude=1e100), max_size=3))
def test_no_share_or_estimate_makes_a_relay_fail(text, points):
    relay = Controller(PAPER, "relay2", 0.1)
    with suppress(wire.BadMessage):
        relay.agent.hear(0.0, PLANNER, wire.decode_relay_plan(text))
    commands = []
    for now in (0.0, 2.0, 2.1, 2.2):
        relay.sense(now, Pose(1j))
        relay.update(now)
        for name in PAPER.relay_named:
            relay.agent.hear(now, name, Position(PAPER.starts[name], now, relay.agent.clock.step))
            for number in range(4):
                step, number_of_plan = relay.agent.clock.step, relay.agent.law_selector.plan
                relay.agent.hear(now, name, Estimate(number_of_plan, step, number, tuple(points)))
        commands.append(relay.update(now + 0.07).command)
    assert all(is_sane(command.linear / 100) for command in commands if command)


NAMES = list(PAPER.starts)
FULL_BEACON = Beacon(
    *(2**47, 9, 8, 7, 6, True),
    position=3 - 4j,
    hears=("relay1", "relay3"),
    dead={"relay4": Position(1 + 2j, 55.5)},
    excess_loss={"base1": 0.0, "relay3": -2.5},
    outage=12.0,
    status=Status(2**47, 17, Mode.WAITING, 4.5),
    obstacles=(1 + 1j, 2j),
)


@pytest.mark.parametrize("added", [[], [1.0], [99.0, 2.0, 5.0, 5.0], [1.0, 50.0, 3.0], [3.0, -1.0]])
def test_messages_of_numbers_decode_with_fields_added(added):
    progress, announcement = (
        RouteProgress(7.5, 1j, 2, 0, True, 2**47, (4, -1, 0)),
        Announcement(2 + 1j, 9.25),
    )
    assert wire.decode_beacon(wire.encode_beacon(FULL_BEACON, NAMES) + added, NAMES) == FULL_BEACON
    assert wire.decode_progress(wire.encode_progress(progress) + added) == progress
    numbers = wire.encode_announcement(5, 2, announcement) + added
    assert wire.decode_announcement(numbers, 5, NAMES) == ("relay3", announcement)


@pytest.mark.parametrize(
    "damage",
    [
        {"last_stages": {"relay1": 2}},
        {"last_stages": {"relay2": 10**6}},
        {"waits": {"relay1": (0, 1)}},
        {"waits": {"relay1": (0, 2, 1)}},
        {"waits": {"relay1": (1, 1, 1)}},
        {"is_timed": False},
    ],
)
def test_an_itinerary_travels_and_one_that_cannot_be_followed_is_dropped(damage):
    leg = Itinerary(7, (0j, 5j), {"relay1": 3, "relay2": 2}, {"relay1": (0, 0, 3)})
    placed = replace(SHARES[0], place=5j, itineraries=(leg,), if_dead={"relay1": leg})
    assert wire.decode_relay_plan(wire.encode_relay_plan(placed)) == placed
    broken = replace(leg, **damage)
    for key, value in (("itineraries", (broken,)), ("if_dead", {"relay1": broken})):
        with pytest.raises(wire.BadMessage, match="malformed"):
            wire.decode_relay_plan(wire.encode_relay_plan(replace(placed, **{key: value})))
