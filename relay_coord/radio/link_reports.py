"""Combine what the two ends of each link report, and find the radios that misread.

A path loses the same in both directions. So a wall or a bad antenna shows at both ends of a link,
and a loss that one radio alone sees, on all its links, lies in how its driver reads the signal.
"""

from collections.abc import Mapping
from statistics import fmean, median

from relay_coord.radio.corrections import Ends

Reports = Mapping[str, Mapping[str, float]]
"""For each radio and each of its peers: the dB by which it hears that peer worse than the model."""

MAX_DISAGREEMENT = 12.0
"""dB. Noise, and sound radios' differences in power and calibration, explain less than this."""


def excess_loss(reports: Reports) -> dict[Ends, float]:
    """Return the mean of both ends' reports for each link, leaving out the radios that misread."""
    set_aside = misreading_radios(reports)
    by_link: dict[Ends, list[float]] = {}
    for name, heard in reports.items():
        for peer, decibels in heard.items() if name not in set_aside else ():
            by_link.setdefault(frozenset((name, peer)), []).append(decibels)
    return {ends: fmean(values) for ends, values in by_link.items()}


def misreading_radios(reports: Reports) -> dict[str, float]:
    """Return the dB by which each such radio reads lower than its peers; negative if higher."""
    # The model has one vote, which settles a tie between two radios.
    typical = median([0.0, *(each for heard in reports.values() for each in heard.values())])
    found = {}
    for name, heard in reports.items():
        theirs = {peer: reports[peer][name] for peer in heard if name in reports.get(peer, ())}
        # A base reports nothing, so its link is compared with the typical one.
        gaps = {peer: own - theirs.get(peer, typical) for peer, own in heard.items()}
        is_the_odd_end = all(abs(heard[p] - typical) > abs(theirs[p] - typical) for p in theirs)
        if not (theirs and is_the_odd_end):
            continue
        if min(gaps.values()) > MAX_DISAGREEMENT or max(gaps.values()) < -MAX_DISAGREEMENT:
            found[name] = fmean(gaps[peer] for peer in theirs)
    return found


def misreading_warning(reports: Reports) -> str | None:
    warnings = [
        f"the radio of {name} reads {abs(gap):.0f} dB {'lower' if gap > 0 else 'higher'} than its "
        "peers read the same links, so its readings are set aside"
        for name, gap in sorted(misreading_radios(reports).items())
    ]
    return "; ".join(warnings) or None
