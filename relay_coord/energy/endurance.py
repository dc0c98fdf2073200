"""How long a fleet holds its link: the rota, played through without robots."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from relay_coord.energy import rota
from relay_coord.energy.drain import SLACK, gained, used
from relay_coord.motion.kinematics import cruise_speed
from relay_coord.protocol.roster import Charge, Roster
from relay_coord.scenario.model import Scenario

LIVES = 30
"""A fleet that lasts this many of its longest battery's lives, and has stopped losing charge, is
taken to last for ever."""


class Rehearsal:
    """`metres` is the drive from home to each post. `holds` tells if the link can lack some."""

    def __init__(
        self,
        scenario: Scenario,
        roster: Roster,
        metres: Mapping[str, float],
        holds: Callable[[list[str]], bool],
        charges: Mapping[str, Charge] | None = None,
    ) -> None:
        """With `charges` the fleet is at its posts. Without, it sets out from the start."""
        self._scenario, self._holds, self._roster = scenario, holds, roster
        self._metres = [metres[post] for post in scenario.posts]
        self._charges = dict(charges or {r.name: Charge(r.charge) for r in scenario.relays})
        self._robots = {relay.name: relay.robot for relay in scenario.relays}
        self._now = 0.0
        if not charges:
            self._drive({name: self._way(name, name) for name in roster.on_duty})

    def endurance(self, horizon: float = math.inf) -> float:
        """Return the seconds until the fleet has to fold up; inf if not within the horizon."""
        lives = [1 / used(robot, 1.0) for robot in self._robots.values() if robot.battery]
        pool, look_at = math.inf, LIVES * max(lives, default=math.inf)
        least = math.inf
        while self._now < horizon:
            now = rota.Rota(self._scenario, self._roster, self._charges, self._way)
            if not (duty := now.duty()):
                self._pass(min(max(now.seconds_to_duty(), 1.0), horizon - self._now))
            elif not self._carry_out(duty):
                return self._now
            least = min(least, sum(charge.level for charge in self._charges.values()))
            if look_at <= self._now < math.inf:
                if least > pool - 0.01:
                    break
                pool, least, look_at = least, math.inf, self._now + LIVES * max(lives) / 3
        return math.inf

    def _carry_out(self, duty: rota.Duty) -> bool:
        """Return whether the link still holds."""
        if isinstance(duty, rota.Relieve):
            metres = self._way(duty.spare, duty.tired)
            self._drive({duty.spare: metres})
            self._roster = rota.relieved(self._roster, duty)
            self._drive({duty.tired: metres})
        elif isinstance(duty, rota.Fill):
            self._roster = rota.filled(self._roster, duty.spare, [duty.post])
            self._drive({duty.spare: self._metres[duty.post]})
        elif isinstance(duty, rota.GiveUp):
            metres = self._way(duty.tired, duty.tired)
            self._roster = rota.vacated(self._roster, duty.tired)
            posts = zip(self._scenario.posts, self._roster.holders, strict=True)
            if not (duty.others_can_wait and self._holds([p for p, name in posts if not name])):
                return False
            self._drive({duty.tired: metres})
        return True

    def _way(self, name: str, to: str) -> float:
        holders = self._roster.holders
        return self._metres[holders.index(to)] if to in holders else 0.0

    def _drive(self, metres: Mapping[str, float]) -> None:
        seconds = max(way / cruise_speed(self._robots[name]) for name, way in metres.items())
        self._pass(SLACK * seconds + rota.CHANGE_OVER / 2, metres)

    def _pass(self, seconds: float, driven: Mapping[str, float] = {}) -> None:
        self._now += seconds
        for name, charge in self._charges.items() if seconds < math.inf else ():
            robot, level = self._robots[name], charge.level
            if name in driven or self._way(name, name):  # a post at home is on its charger
                level -= charge.drain * used(robot, seconds, driven.get(name, 0.0))
            else:
                level = min(level + gained(robot, seconds), 1.0)
            self._charges[name] = Charge(level, charge.drain)


def with_spares(scenario: Scenario, count: int) -> Scenario:
    """Return the fleet with this many spares. Added ones are full, and like its last relay."""
    posts = [relay for relay in scenario.relays if not relay.spare]
    spares = [relay for relay in scenario.relays if relay.spare]
    like = (spares or posts)[-1]
    spares += [replace(like, name=f"spare {k}", spare=True, charge=1.0) for k in range(count)]
    return replace(scenario, relays=(*posts, *spares[:count]))
