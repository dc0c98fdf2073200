"""When the bases could not reach each other, and where the link was weakest."""

from dataclasses import asdict, dataclass, replace
from typing import Any


@dataclass(frozen=True)
class Hop:
    """The weakest hop on the best way between the bases."""

    margin: float
    between: tuple[str, str]
    positions: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Outage:
    time: float
    duration: float
    """Until the link was back, or the run ended."""
    ended: bool
    between: tuple[str, str]
    """The hop that was down when it began."""
    positions: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class LinkRecord:
    """The time until the bases first reach each other is deploying. Outages come after that."""

    seconds: float = 0.0
    first_linked: float | None = None
    worst: Hop | None = None
    """Since the bases were first linked, or over the whole run if they never were."""
    worst_at: float = 0.0
    outages: tuple[Outage, ...] = ()

    def extended(self, time: float, hop: Hop | None) -> "LinkRecord":
        """Add the next frame. A lone base has no hop, and is always linked."""
        is_up = hop is None or hop.margin >= 0
        first_linked, worst, outages = self.first_linked, self.worst, self.outages
        if is_up and first_linked is None:
            first_linked, worst = time, None
        if outages and not (last := outages[-1]).ended:
            duration = round(time - last.time, 9)
            outages = (*outages[:-1], replace(last, duration=duration, ended=is_up))
        elif hop and not is_up and first_linked is not None:
            outages = (*outages, Outage(time, 0.0, False, hop.between, hop.positions))
        if hop and (worst is None or hop.margin < worst.margin):
            return LinkRecord(time, first_linked, hop, time, outages)
        return LinkRecord(time, first_linked, worst, self.worst_at, outages)

    @property
    def longest_outage(self) -> float:
        """A run that was never linked is one outage."""
        if self.first_linked is None:
            return self.seconds
        return max((outage.duration for outage in self.outages), default=0.0)

    def summary(self) -> dict[str, Any]:
        hop = self.worst
        place = hop and {"time": self.worst_at, "between": hop.between, "positions": hop.positions}
        return {
            "first_linked": self.first_linked,
            "worst_margin": hop and hop.margin,
            "worst_margin_at": place,
            "longest_outage": self.longest_outage,
            "outages": [asdict(outage) for outage in self.outages],
        }
