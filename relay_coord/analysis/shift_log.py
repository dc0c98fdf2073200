"""Who held which post when, and how low each battery went."""

from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from relay_coord.scenario.model import Scenario

if TYPE_CHECKING:
    from relay_coord.analysis.outcome import Frame


@dataclass(frozen=True)
class Stint:
    post: str
    relay: str
    start: float
    end: float


@dataclass
class ShiftLog:
    hand_overs: int = 0
    charges: dict[str, float] = field(default_factory=dict)
    lowest: dict[str, float] = field(default_factory=dict)
    _ended: list[Stint] = field(default_factory=list)
    _open: dict[str, Stint] = field(default_factory=dict)
    _now: float = 0.0

    def add(self, scenario: Scenario, time: float, frame: "Frame") -> None:
        self._now, roster = time, frame.roster
        self.charges |= frame.charges
        self.lowest |= {n: min(self.lowest.get(n, 1.0), now) for n, now in frame.charges.items()}
        if not (roster or frame.charges or self._open):
            return
        self.hand_overs = roster.hand_overs if roster else 0
        holders = roster.holders if roster else scenario.posts
        for post, name in zip(scenario.posts, holders, strict=True):
            is_held = name not in frame.dead and (not roster or bool(roster.on_duty))
            if (stint := self._open.get(post)) and not (is_held and stint.relay == name):
                self._ended.append(replace(self._open.pop(post), end=time))
            if name and is_held and post not in self._open:
                self._open[post] = Stint(post, name, time, time)

    @property
    def timeline(self) -> list[Stint]:
        stints = [*self._ended, *(replace(each, end=self._now) for each in self._open.values())]
        return sorted(stints, key=lambda stint: stint.start)

    def summary(self) -> dict[str, Any]:
        found: dict[str, Any] = {"hand_overs": self.hand_overs}
        if timeline := self.timeline:
            found["timeline"] = [asdict(stint) for stint in timeline]
        if self.charges:
            found |= {"charge": dict(self.charges), "lowest_charge": dict(self.lowest)}
        return found
