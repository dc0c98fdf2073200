"""Rules that every robot follows alike can repeat for ever. A random step breaks the cycle."""

import cmath
import math
import random

from relay_coord.geometry import Point

_TIMEOUT = 5
"""Spells in a tangle, without progress, that make a stalemate."""
_STEP = 2.5
"""Separations by which a robot steps out of one."""
_TRIES = 6
"""After this many steps in vain the way is taken to be shut, and no more energy is spent."""


class Stalemate:
    def __init__(self, dice: random.Random, separation: float, spell: float) -> None:
        self._dice, self._separation, self._spell = dice, separation, spell
        self._least_to_go = math.inf
        self._stuck_for, self._tries = 0.0, 0
        self._refuge, self._seconds_away = 0j, 0.0

    def refuge(self, seconds: float, position: Point, to_go: float) -> Point | None:
        """Return where to head for a while, once `to_go` has ceased to fall."""
        if self._seconds_away > 0:
            self._seconds_away -= seconds
            return self._refuge
        self._stuck_for += seconds
        if to_go < self._separation:
            self._least_to_go, self._stuck_for, self._tries = math.inf, 0.0, 0
        elif to_go < self._least_to_go - self._separation:
            self._least_to_go, self._stuck_for, self._tries = to_go, 0.0, 0
        elif self._stuck_for > _TIMEOUT * self._spell and self._tries < _TRIES:
            bearing = self._dice.uniform(-math.pi, math.pi)
            self._refuge = position + cmath.rect(_STEP * self._separation, bearing)
            self._seconds_away = self._spell * self._dice.uniform(1, 3)
            self._stuck_for, self._tries = 0.0, self._tries + 1
        return None
