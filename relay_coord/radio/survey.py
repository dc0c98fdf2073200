"""A radio survey: signal readings, each with the two points that it was measured between."""

from dataclasses import dataclass, field

import numpy as np

from relay_coord.errors import InputError

WEAKEST_SIGNAL = -150.0
"""In dBm. Drivers write less than this, or 0, for no reading."""


@dataclass(frozen=True)
class SignalSurvey:
    a: np.ndarray
    """One end of each reading, as a complex number."""
    b: np.ndarray
    signal: np.ndarray
    """In dBm."""
    notes: list[str] = field(default_factory=list)


def usable_survey(
    a: np.ndarray, b: np.ndarray, signal: np.ndarray, notes: list[str]
) -> SignalSurvey:
    """Leave out the values that are no readings, and say so."""
    usable = (signal >= WEAKEST_SIGNAL) & (signal < 0)
    reason = f"from {WEAKEST_SIGNAL:g} to below 0 dBm"
    if len(signal) and not usable.any():
        raise InputError(f"no signal is {reason}; give it in dBm, such as -67")
    if not usable.all():
        count = f"{np.sum(~usable):,} of {len(signal):,}"
        notes = [*notes, f"left out {count} readings, whose signal is missing or not {reason}"]
    return SignalSurvey(a[usable], b[usable], signal[usable], notes)
