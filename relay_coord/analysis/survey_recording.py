"""Take a survey from a recording: each signal reading, with where both ends were at the time."""

from collections import defaultdict

import numpy as np

from relay_coord.analysis.bags import Bag
from relay_coord.analysis.recording import POSE, SIGNAL, signal_topics
from relay_coord.errors import InputError, some_of
from relay_coord.geometry import Point, is_sane
from relay_coord.protocol import topics
from relay_coord.radio.survey import SignalSurvey, usable_survey
from relay_coord.scenario.model import Scenario

POSE_AGE = 1.0
"""Seconds for which a pose holds before the first one, after the last and beside a long gap."""


def read_recording(bag: Bag, scenario: Scenario, namespace: str = "") -> SignalSurvey:
    """Readings have no stamp, so readings and poses are matched by their times of receipt."""
    senders = {topics.in_fleet(namespace, topics.pose(name)): name for name in scenario.starts}
    pairs = {
        topics.in_fleet(namespace, topic): topic[1:].split("/signal/")
        for topic in signal_topics(scenario)
    }
    poses: dict[str, list[tuple[float, Point]]] = defaultdict(list)
    readings: dict[str, list[tuple[float, float]]] = defaultdict(list)
    kinds = dict.fromkeys(senders, POSE) | dict.fromkeys(pairs, SIGNAL)
    for topic, received, message in bag.messages(kinds):
        if topic in pairs:
            readings[topic].append((received * 1e-9, message.data))
        elif message.header.frame_id.removeprefix("/") in (scenario.frame, ""):
            point = complex(message.pose.position.x, message.pose.position.y)
            if is_sane(point):
                poses[senders[topic]].append((received * 1e-9, point))
    if not readings:
        raise InputError(
            f"{bag.path} holds no signal readings; record while they are published on "
            f"{some_of(pairs, 2)}"
        )
    parts = []
    for topic, heard in readings.items():
        times, signals = np.array(heard).T
        parts.append([*(_places(scenario, n, poses[n], times) for n in pairs[topic]), signals])
    a, b, signal = np.hstack(parts)
    located = np.isfinite(a) & np.isfinite(b)
    notes = [] if bag.is_whole else [f"{bag.path} was cut short or is damaged"]
    notes += [f"{name} was skipped: {reason}" for name, reason in bag.skipped.items()]
    if not located.all():
        count = f"{np.sum(~located):,} of {len(signal):,}"
        notes.append(f"left out {count} readings, made while one end had no pose")
    return usable_survey(a[located], b[located], signal[located].real, notes)


def _places(
    scenario: Scenario, name: str, poses: list[tuple[float, Point]], times: np.ndarray
) -> np.ndarray:
    """Return where a relay or base was at these times, and NaN where that is not known."""
    is_fixed = any(base.name == name and not base.is_mobile for base in scenario.bases)
    if not poses:
        return np.full(len(times), scenario.starts[name] if is_fixed else np.nan, complex)
    stamps, points = map(np.array, zip(*sorted(poses, key=lambda pose: pose[0]), strict=True))
    following = np.searchsorted(stamps, times)
    if is_fixed:  # it stays where it was last put
        return np.append(scenario.starts[name], points)[following]
    padded = np.concatenate([[-np.inf], stamps, [np.inf]])
    since, until = times - padded[following], padded[following + 1] - times
    is_known = (np.minimum(since, until) <= POSE_AGE) | (since + until <= scenario.dead_after)
    return np.where(is_known, np.interp(times, stamps, points), np.nan)
