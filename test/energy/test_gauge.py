"""Readings as drivers send them, for a battery of one hour."""

import math
import random

import pytest

from relay_coord.energy.gauge import Gauge, Reading
from relay_coord.scenario.model import Battery, Relay, Robot

NAN = math.nan
BATTERY = Battery(10, 10, charge_power=10, empty_voltage=10.5, full_voltage=12.3)
NOISE = random.Random(0)

DRIVERS = {
    "0 to 1": lambda t, level: Reading(level),
    "0 to 100": lambda t, level: Reading(100 * level),
    "whole percents": lambda t, level: Reading(round(100 * level)),
    "noisy": lambda t, level: Reading(100 * level + NOISE.gauss(0, 2)),
    "voltage only": lambda t, level: Reading(NAN, 10.5 + 1.8 * level),
    "voltage, and 0 for unknown": lambda t, level: Reading(0, 10.5 + 1.8 * level, 0, 0),
    "negative": lambda t, level: Reading(-1, 10.5 + 1.8 * level),
    "ampere hours": lambda t, level: Reading(NAN, NAN, 2 * level, 2),
    "zeros at the start": lambda t, level: Reading(level) if t > 60 else Reading(0, 0, 0, 0),
    "rarely": lambda t, level: Reading(level) if t % 120 == 0 else None,
    "glitches": lambda t, level: Reading(level if t % 50 < 47 else 0.03),
}


def run(driver, drain=1.0, seconds=1500, level=0.95):
    gauge, errors = Gauge(Relay("r", 0j, 0, 1, Robot(battery=BATTERY))), []
    for t in range(seconds):
        gauge.advance(t, 5j)
        if reading := driver(t, level - drain * t / 3600):
            gauge.hear(t, reading)
        errors.append(abs(gauge.charge.level - (level - drain * t / 3600)))
    return gauge, max(errors)


@pytest.mark.parametrize("name", DRIVERS)
def test_the_level_and_the_drain_follow_the_readings(name):
    gauge, worst = run(DRIVERS[name], drain=1.5)
    assert worst < 0.07
    assert gauge.charge.drain == pytest.approx(1.5, rel=0.1)


@pytest.mark.parametrize(
    ("reading", "words"),
    [
        (None, "no reading"),
        (Reading(0, 0, 0, 0), "no usable charge"),
        (Reading(math.inf, -3), "no usable charge"),
        (Reading(1.0), "stuck at 100%"),
    ],
)
def test_a_reading_in_doubt_leaves_the_model_and_a_warning(reading, words):
    gauge, worst = run(lambda *_: reading, level=1.0)
    assert worst < 1e-6 and words in gauge.warning


@pytest.mark.parametrize(
    ("reading", "level"), [(Reading(117, 12.6), 1), (Reading(1.17), 1), (Reading(0.9, 10.52), 0)]
)
def test_full_and_empty_are_not_confused(reading, level):
    assert run(lambda *_: reading, seconds=2)[0].charge.level == pytest.approx(level, abs=0.02)


def test_a_drop_that_persists_is_believed():
    gauge = run(lambda t, level: Reading(level if t < 100 else 0.2), seconds=115)[0]
    assert gauge.charge.level == pytest.approx(0.2, abs=0.01) and not gauge.warning
