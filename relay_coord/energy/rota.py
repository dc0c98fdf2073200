"""Who relieves whom when. The planner and the forecast of a shift both ask this.

A decision follows from the roster, the charges and the distances alone, so a planner that has just
started comes to the one that its predecessor was carrying out. One errand runs at a time.

The invariant: a relay gives up its post while it can still wait for the farthest one to pass, and
then drive home above its reserve.
"""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from relay_coord.energy.drain import SLACK, gained, seconds_left, used
from relay_coord.motion.kinematics import cruise_speed
from relay_coord.protocol.roster import Charge, Roster
from relay_coord.scenario.model import Robot, Scenario

RECHARGED = 0.85
"""The charge at which a fleet that ran out sets off again. Some chargers end at 0.9."""
CHANGE_OVER = 10.0
"""Seconds of a hand-over, beside its drives."""


class Relieve(NamedTuple):
    """The spare drives out, and takes the post once it stands beside the tired one."""

    spare: str
    tired: str


class Fill(NamedTuple):
    """The chain shifts outward by one up to a post that is vacant, or whose holder is dead."""

    spare: str
    post: int


class GiveUp(NamedTuple):
    """Nobody can relieve this one. The others close the gap, or else all go home."""

    tired: str
    others_can_wait: bool


@dataclass(frozen=True)
class SetOut:
    """The fleet has recharged."""


Duty = Relieve | Fill | GiveUp | SetOut


@dataclass(frozen=True)
class Rota:
    scenario: Scenario
    roster: Roster
    charges: Mapping[str, Charge]
    """Of the living relays."""
    metres: Callable[[str, str], float]
    """The drive from one relay's home to another's place."""
    away: Collection[str] = ()
    """Those without a post that are not at home."""

    def duty(self) -> Duty | None:
        if self.roster.is_recalled:
            return None
        if self.roster.is_recharging:
            holders = [name for name in self.charges if name in self.roster.holders]
            is_ready = all(self.charges[name].level >= RECHARGED for name in holders)
            return SetOut() if holders and is_ready else None
        return self._relief() or self._give_up() or self._fill()

    @cached_property
    def holders(self) -> list[str]:
        """The living ones, the most tired first."""
        return sorted((name for name in self.roster.on_duty if name in self.charges), key=self.left)

    @cached_property
    def overdue(self) -> frozenset[str]:
        return frozenset(name for name in self.holders if self.left(name) <= self._wait)

    def left(self, name: str) -> float:
        """Return the seconds until a holder has to set off for home."""
        if name in self.roster.withdrawn:
            return -math.inf
        return seconds_left(self._robot(name), self.charges[name], self.metres(name, name))

    def seconds_to_duty(self) -> float:
        """Return how long a resting fleet has nothing to do, at the least."""
        if self.roster.is_recalled:
            return math.inf
        resting = [n for n in self.charges if n not in self.holders and self.charges[n].level < 1]
        rates = [rate for name in resting if (rate := gained(self._robot(name), 1.0))]
        look_again = min([math.inf, *(0.01 / rate for rate in rates)])
        if not self.holders:
            return look_again
        first = self.left(self.holders[0]) - self._wait
        if len(self.holders) < len(self.roster.holders):
            first = min(first, look_again)
        if not self._spares:
            return first
        times = (self._until_due(self._stagger), self._until_due(0.0))
        soon = min(look_again, self._stagger / 20) if times[0] <= 0 else math.inf
        return min(first, soon, *(time for time in times if time > 0))

    def _relief(self) -> Relieve | None:
        if not (self.holders and self._spares):
            return None
        tired = self.holders[0]
        is_withdrawn, errand = tired in self.roster.withdrawn, self._errand(tired)
        if is_withdrawn or self._until_due(0.0) <= 0:
            least = max(self.left(tired), self._wait) + errand
        elif self._until_due(self._stagger) <= 0:
            least = self.left(tired) + max(self._stagger / 2, errand)
        else:
            return None
        for spare in sorted(
            self._spares, key=lambda n: (n not in self.away, -self._stay(n, tired))
        ):
            # One that is under way goes on for half the gain.
            needed = (
                (max(self.left(tired), self._wait) + least) / 2 if spare in self.away else least
            )
            if self._stay(spare, tired) > needed:
                return Relieve(spare, tired)
        return None

    def _give_up(self) -> GiveUp | None:
        if not self.overdue:
            return None
        tired, *others = self.holders
        return GiveUp(tired, all(self.left(name) > 3 * self._wait for name in others))

    def _fill(self) -> Fill | None:
        posts = [k for k, name in enumerate(self.roster.holders) if name not in self.charges]
        for spare in sorted(self._spares, key=lambda n: -self.charges[n].level) if posts else ():
            farthest = max(self.holders, key=lambda n: self.metres(spare, n), default=spare)
            if self._stay(spare, farthest) > self._wait + 2 * self._errand(farthest):
                return Fill(spare, posts[0])
        return None

    def _until_due(self, spacing: float) -> float:
        """Return when the first relief must begin, if they begin at least this far apart."""
        names = self._in_the_field if spacing else self.holders
        gaps = (max(self._errand(name), spacing) for name in names)
        delays = accumulate(gaps, initial=self._wait + self._errand(self.holders[0]) / 2)
        times = (self.left(name) - delay for name, delay in zip(names, delays, strict=False))
        return min(times, default=math.inf)

    @cached_property
    def _in_the_field(self) -> list[str]:
        """A post at home is on its charger, and takes no turn."""
        return [name for name in self.holders if self.metres(name, name)]

    @cached_property
    def _stagger(self) -> float:
        """Reliefs that are spread evenly over one stay give the spares most time to charge."""
        stays = [
            seconds_left(self._robot(n), replace(self.charges[n], level=1.0), 2 * self.metres(n, n))
            for n in self._in_the_field
        ]
        finite = [stay for stay in stays if stay < math.inf]
        return max(min(finite) - self._wait, CHANGE_OVER) / len(finite) if finite else CHANGE_OVER

    @cached_property
    def _wait(self) -> float:
        return CHANGE_OVER + SLACK * max(map(self._drive, self.holders), default=0.0)

    @cached_property
    def _spares(self) -> list[str]:
        busy = {*self.roster.holders, *self.roster.withdrawn}
        return [name for name in self.charges if name not in busy]

    def _stay(self, spare: str, at: str) -> float:
        """Return what `left` would be for a spare at another's place."""
        robot, charge, metres = self._robot(spare), self.charges[spare], self.metres(spare, at)
        to_go = abs(metres - self.metres(spare, spare))
        level = charge.level - charge.drain * used(robot, 0.0, to_go)
        return seconds_left(robot, replace(charge, level=level), metres)

    def _errand(self, name: str) -> float:
        return CHANGE_OVER + SLACK * 2 * self._drive(name)

    def _drive(self, name: str) -> float:
        return self.metres(name, name) / cruise_speed(self._robot(name))

    def _robot(self, name: str) -> Robot:
        return self.scenario.relay_named[name].robot


def relieved(roster: Roster, duty: Relieve) -> Roster:
    holders = tuple(duty.spare if name == duty.tired else name for name in roster.holders)
    return changed(roster, holders=holders, hand_overs=roster.hand_overs + 1)


def vacated(roster: Roster, tired: str) -> Roster:
    return changed(roster, holders=tuple(None if n == tired else n for n in roster.holders))


def filled(roster: Roster, spare: str, line: list[int]) -> Roster:
    """Put a spare at the first of these posts, and each holder at the next."""
    holders = list(roster.holders)
    for post, name in zip(line, [spare, *(roster.holders[k] for k in line)], strict=False):
        holders[post] = name
    return changed(roster, holders=tuple(holders), hand_overs=roster.hand_overs + 1)


def changed(roster: Roster, **fields: object) -> Roster:
    return replace(roster, turn=roster.turn + 1, **fields)  # type: ignore[arg-type]
