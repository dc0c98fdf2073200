"""What each relay is doing, judged from its silence and from its own status on /diagnostics."""

import math
from dataclasses import dataclass

from relay_coord.agent.agent import STARTING, STOPPED
from relay_coord.viz import style

STANDING_STILL = "standing still: "
FRESH = 5.0
"""Seconds for which a relay's status holds. It sends one once a second."""


@dataclass(frozen=True)
class State:
    word: str
    colour: str
    symbol: str
    """Matplotlib's marker, so that no state is told by colour alone."""


FOLLOWING = State("relay", style.BLUE, "o")
OFF_PLAN = State("on EAP III", style.PURPLE, "D")
STANDING = State("standing still", style.ORANGE, "s")
HALTED = State("stopped", style.VERMILION, "8")
UNHEARD = State("not heard yet", style.GREY, "p")
DEAD = State("dead", style.DEAD, "X")
STATES = (FOLLOWING, OFF_PLAN, STANDING, HALTED, UNHEARD, DEAD)


def in_ascii(line: str) -> str:
    """Return a short line in the glyphs that every font has, RViz's included."""
    return "".join(c if " " <= c <= "~" else "?" for c in line[:160])


class Statuses:
    """The latest message of each relay. Only relays of the scenario may be given."""

    def __init__(self, dead_after: float) -> None:
        self._dead_after = dead_after
        self._latest: dict[str, tuple[float, str]] = {}

    def hear(self, now: float, relay: str, message: str) -> None:
        self._latest[relay] = now, in_ascii(message)

    def state(self, now: float, relay: str, silence: float, has_begun: bool) -> tuple[State, str]:
        """Return a relay's state, and the reason for it."""
        heard, message = self._latest.get(relay, (-math.inf, ""))
        message = message if now - heard <= FRESH else ""
        hold_reason = (
            message.removeprefix(STANDING_STILL) if message.startswith(STANDING_STILL) else ""
        )
        if silence > self._dead_after and (has_begun or silence < math.inf):
            # A relay without a pose still sends statuses, but its neighbours take it as dead.
            still_reports = hold_reason and now - heard < min(silence - 1.0, self._dead_after)
            return DEAD, hold_reason if still_reports else "silent"
        if hold_reason and hold_reason != STARTING:  # its first pose is newer than that status
            return (HALTED, "") if hold_reason == STOPPED else (STANDING, hold_reason)
        if silence == math.inf:
            return UNHEARD, ""
        return (OFF_PLAN, "off the plan") if "off the plan" in message else (FOLLOWING, "")
