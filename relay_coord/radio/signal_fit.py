"""Explain the links whose measured signal is worse than the model's.

A link's readings say how much it loses, but not where. The loss is first put down to the two
radios. If it leaves their link once the relays have moved, it belongs to a place: somewhere on
the line where it was first seen. Each later measurement narrows that line.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from statistics import fmean, median_low

from relay_coord.geometry import Point
from relay_coord.radio.corrections import Corrections, Ends, UnmappedWall

STILL = 0.4
"""Metres that anybody may move during one measurement."""

FILTER_LAG = 4.0
"""Seconds after a move in which a relay's filtered readings still show where it was."""

MEASURING = 4.0
SIGNIFICANT = 5.0
"""The dB by which a link must be worse than the typical one."""

SHORTEST = 0.3
"""A loss is not located more closely than this many metres."""


@dataclass(frozen=True)
class _Suspect:
    links: tuple[Ends, ...]
    """Those that last showed the loss."""
    wall: UnmappedWall
    is_in_the_radios: bool


@dataclass
class _Measurement:
    began: float
    points: Mapping[str, Point]
    readings: dict[Ends, list[float]] = field(default_factory=dict)


class SignalFit:
    def __init__(self) -> None:
        self.corrections = Corrections()
        self._suspects: list[_Suspect] = []
        self._measurement = _Measurement(0.0, {})

    def update(self, now: float, excess: Mapping[Ends, float], points: Mapping[str, Point]) -> bool:
        """Take each link's latest excess loss in dB. Return whether a measurement has ended."""
        taken = self._measurement
        has_moved = taken.points.keys() != points.keys() or any(
            abs(points[name] - point) > STILL for name, point in taken.points.items()
        )
        if has_moved or not excess:
            self._measurement = _Measurement(now, dict(points))
            had_readings = self.corrections != Corrections()
            if not excess:
                self._suspects, self.corrections = [], Corrections()
            return had_readings and not excess
        for ends, decibels in excess.items() if now >= taken.began + FILTER_LAG else ():
            taken.readings.setdefault(ends, []).append(decibels)
        if now < taken.began + FILTER_LAG + MEASURING:
            return False
        self._explain({ends: fmean(taken.readings[ends]) for ends in excess}, points)
        self._measurement = _Measurement(now - FILTER_LAG, dict(points))
        return True

    def _explain(self, excess: Mapping[Ends, float], points: Mapping[str, Point]) -> None:
        typical = median_low(excess.values())
        lossy = {ends: dB - typical for ends, dB in excess.items() if dB - typical >= SIGNIFICANT}
        offset = fmean(dB for ends, dB in excess.items() if ends not in lossy)
        lossy = {ends: excess[ends] - offset for ends in lossy}
        lines = {ends: (points[min(ends)], points[max(ends)]) for ends in excess}
        unexplained, suspects = dict(lossy), []
        for suspect in self._suspects:
            if followed := _followed(suspect, unexplained, lines):
                suspects.append(followed)
                unexplained = {e: dB for e, dB in unexplained.items() if e not in followed.links}
        for ends in sorted(unexplained, key=sorted):
            suspects.append(_Suspect((ends,), _across(*lines[ends], lossy[ends]), True))
        self._suspects = suspects
        self.corrections = Corrections(
            offset,
            tuple((s.links[0], s.wall.decibels) for s in suspects if s.is_in_the_radios),
            tuple(s.wall for s in suspects if not s.is_in_the_radios),
        )


def _followed(
    suspect: _Suspect, lossy: Mapping[Ends, float], lines: Mapping[Ends, tuple[Point, Point]]
) -> _Suspect | None:
    """Return what a new measurement leaves of a suspected loss."""
    wall, own = suspect.wall, suspect.links[0]
    if own not in lines:
        return None  # its readings have stopped
    passing = {ends: found for ends in lines if (found := wall.overlap(*lines[ends]))[0]}
    showing = sorted(passing.keys() & lossy.keys(), key=sorted)
    if suspect.is_in_the_radios and own in lossy and own not in showing:
        return _Suspect((own,), _across(*lines[own], lossy[own]), True)
    if showing:
        first, last = min(passing[e][1] for e in showing), max(passing[e][2] for e in showing)
        span = wall.end - wall.start
        spare = max(SHORTEST / abs(span) - (last - first), 0.0) / 2
        start, end = (complex(wall.start + share * span) for share in (first - spare, last + spare))
        wall = replace(wall, start=start, end=end)
        # A relay whose links both show the loss stands in it.
        ends = [point for link in showing for point in lines[link]]
        inside = (*wall.inside[-8:], *dict.fromkeys(p for p in ends if ends.count(p) > 1))
        wall = replace(wall, inside=inside, decibels=max(lossy[link] for link in showing))
        return _Suspect(tuple(showing), wall, suspect.is_in_the_radios and showing == [own])
    for side in (float(found[3]) for found in passing.values() if found[1] <= 0.5 < found[2]):
        if abs(side) < SHORTEST:
            return None  # a good link passes through it
        wall = replace(wall, left=side / 2) if side > 0 else replace(wall, right=-side / 2)
    return _Suspect(suspect.links, wall, False)


def _across(a: Point, b: Point, decibels: float) -> UnmappedWall:
    b = b if abs(b - a) >= SHORTEST else a + SHORTEST
    return UnmappedWall(a, b, decibels, abs(b - a), abs(b - a))
