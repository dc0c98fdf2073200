import math

import pytest

from relay_coord.protocol.errors import BadMessage
from relay_coord.protocol.intent import MAX_NUMBERS, MAX_POINTS, Intent, decode, encode

INTENT = Intent(2.25, 1, (1 + 2j, 3 - 4j), True)


@pytest.mark.parametrize("intent", [None, Intent(-1.5), INTENT, Intent(1, 0, (1j,) * MAX_POINTS)])
def test_intent_survives_the_wire(intent):
    assert decode(encode(intent)) == intent


def test_added_fields_are_ignored():
    assert decode([*encode(INTENT), 7.0, math.nan]) == INTENT


@pytest.mark.parametrize(
    "numbers",
    [
        [1.0],
        encode(INTENT)[:-1],
        [math.nan, 0, 0, 0],
        [1, math.inf, 0, 0],
        [1, -1, 0, 0],
        [1, 0.5, 0, 0],
        [1, 0, 2, 0],
        [1, 0, 0, math.nan],
        [1, 0, 0, 1, 1e30, 0],
        [1, 0, 0, MAX_POINTS + 1, *[0.0] * (2 * MAX_POINTS + 2)],
        [0.0] * (MAX_NUMBERS + 1),
    ],
)
def test_bad_intent_is_refused(numbers):
    with pytest.raises(BadMessage):
        decode(numbers)
