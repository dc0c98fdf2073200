"""Three stages: the relays at their starts, spread out, and after one has died."""

from collections.abc import Callable
from dataclasses import dataclass, field

from .bed import Bed
from .traffic import Traffic, Trial

ROUTES_TIMEOUT = 30.0
AT_REST = 0.1
"""Metres that a robot may move in two seconds, and count as resting."""

EVENTS = {
    "routes_found": "Babel has its routes",
    "nodes_started": "neither ping nor iperf3 has carried anything; the nodes start",
    "spread_link": "the radio model has a link between the bases",
    "spread_ping": "ping works",
    "spread_iperf3": "iperf3 works",
    "spread_rest": "the relays rest",
    "killed": "{victim} loses its power",
    "healed_link": "the radio model has a link without {victim}",
    "healed_ping": "ping works without {victim}",
    "healed_iperf3": "iperf3 works without {victim}",
    "healed_rest": "the relays rest again",
}


@dataclass
class Result:
    victim: str
    events: dict[str, float] = field(default_factory=dict)
    """Seconds from the start of the bed, in order."""
    pings: list[Trial] = field(default_factory=list)
    transfers: list[Trial] = field(default_factory=list)
    failure: str = ""


class NotShown(Exception):
    """What the experiment is there to show did not happen."""


class Experiment:
    def __init__(self, bed: Bed, hold: float, timeout: float, say: Callable[[str], None]) -> None:
        """Each stage must last for `hold` seconds, and begin within `timeout`."""
        self._bed, self._hold, self._timeout, self._say = bed, hold, timeout, say

    def run(self, victim: str) -> Result:
        bed, self._result = self._bed, Result(victim)
        bed.start_routers()
        first, last = (bed.hosts[bed.scenario.bases[end].name] for end in (0, -1))
        self._traffic = Traffic(first, last, bed.now)
        self._result.pings, self._result.transfers = self._traffic.pings, self._traffic.transfers
        try:
            self._wait("Babel to find the routes", bed.has_routes, ROUTES_TIMEOUT)
            self._show_nothing_at_the_start()
            self._show_delivery("spread", since=self._note("nodes_started", bed.now()))
            bed.kill(victim)
            self._show_delivery("healed", since=self._note("killed", bed.now()))
        except NotShown as failure:
            self._result.failure = str(failure)
        self._traffic.stop()
        return self._result

    def _show_nothing_at_the_start(self) -> None:
        began, traffic = self._note("routes_found", self._bed.now()), self._traffic
        self._wait("iperf3", lambda: _since(traffic.transfers, began + self._hold - 1) != [])
        if any(trial.delivered for trial in traffic.pings + traffic.transfers):
            raise NotShown("the bases reach each other before any relay has moved")
        self._bed.start_fleet()

    def _show_delivery(self, stage: str, since: float) -> None:
        bed, traffic = self._bed, self._traffic
        self._wait(f"the link once {stage}", lambda: bed.samples[-1].time > since and self._is_up())
        self._note(f"{stage}_link", bed.samples[-1].time)
        for tool, trials in (("ping", traffic.pings), ("iperf3", traffic.transfers)):
            self._wait(f"{tool} once {stage}", lambda t=trials: _first_success(t, since) > 0)
            self._note(f"{stage}_{tool}", _first_success(trials, since))
        reacted = since + 3 * bed.scenario.dead_after  # until then they may not know of a death
        self._wait(f"rest once {stage}", lambda: bed.now() > reacted and self._is_resting())
        rested = self._note(f"{stage}_rest", bed.now())
        self._wait(f"steady delivery once {stage}", lambda: self._is_steady(rested))

    def _is_up(self) -> bool:
        return self._bed.samples[-1].margin >= 0

    def _is_resting(self) -> bool:
        now, *earlier = reversed(self._bed.samples)
        then = next((sample for sample in earlier if sample.time < now.time - 2), None)
        return bool(then) and all(
            abs(point - then.positions[name]) < AT_REST for name, point in now.positions.items()
        )

    def _is_steady(self, since: float) -> bool:
        """Tell whether four pings in five have lately come back, and a transfer has worked."""
        start = self._bed.now() - self._hold
        pings = [trial.delivered for trial in _since(self._traffic.pings, start)]
        transfers = [trial.delivered for trial in self._traffic.transfers if trial.ended > start]
        return start >= since and sum(pings) >= 0.8 * len(pings) > 0 and any(transfers)

    def _wait(self, what: str, condition: Callable[[], bool], seconds: float = 0.0) -> None:
        if not self._bed.run_until(condition, seconds or self._timeout):
            raise NotShown(f"waited {seconds or self._timeout:g} s in vain for {what}")

    def _note(self, event: str, time: float) -> float:
        self._result.events[event] = time
        self._say(f"{time:6.1f} s  {EVENTS[event].format(victim=self._result.victim)}")
        return time


def _since(trials: list[Trial], time: float) -> list[Trial]:
    return [trial for trial in trials if trial.began >= time]


def _first_success(trials: list[Trial], since: float) -> float:
    """Return when the first trial to deliver anything ended, or zero."""
    return next((trial.ended for trial in _since(trials, since) if trial.delivered), 0.0)
