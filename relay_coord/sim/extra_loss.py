"""Signal loss that no map shows, such as a failing antenna or a rack of metal."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from relay_coord.errors import InputError, quoted, suggest
from relay_coord.geometry import FARTHEST, Point
from relay_coord.radio.model import MAX_WALL_DB
from relay_coord.scenario import parsers
from relay_coord.scenario.model import Scenario


@dataclass(frozen=True)
class LinkLoss:
    """Lost between two radios, wherever they are."""

    a: str
    b: str
    decibels: float

    def matrix(self, names: list[str], points: np.ndarray) -> np.ndarray:
        loss = np.zeros((len(names), len(names)))
        a, b = names.index(self.a), names.index(self.b)
        loss[a, b] = loss[b, a] = self.decibels
        return loss


@dataclass(frozen=True)
class RegionLoss:
    """Lost on every link whose straight line touches a disc."""

    centre: Point
    radius: float
    decibels: float

    def matrix(self, names: list[str], points: np.ndarray) -> np.ndarray:
        starts, spans = points[:, None] - self.centre, points - points[:, None]
        along = -(starts * spans.conj()).real / np.maximum(np.abs(spans) ** 2, 1e-18)
        nearest = starts + np.clip(along, 0, 1) * spans
        return self.decibels * (np.abs(nearest) <= self.radius)


ExtraLoss = LinkLoss | RegionLoss


def read_extra_loss(losses: Mapping[Any, float], scenario: Scenario) -> list[ExtraLoss]:
    """Check decibels given by (name, name) for a link, or by (x, y, radius) for a region."""
    if losses and not scenario.radio:
        raise InputError("extra loss needs a scenario with a `radio`")
    try:
        return [_read(where, decibels, scenario) for where, decibels in losses.items()]
    except InputError as error:
        raise InputError(f"extra loss: {error}") from None


def _read(where: Any, amount: float, scenario: Scenario) -> ExtraLoss:
    decibels = parsers.number(str(amount), 0, MAX_WALL_DB)
    parts = [str(part) for part in where] if isinstance(where, tuple) else [str(where)]
    if len(parts) == 3:
        x, y = (parsers.number(part, -FARTHEST, FARTHEST) for part in parts[:2])
        return RegionLoss(complex(x, y), parsers.number(parts[2], 0, FARTHEST), decibels)
    names = [parsers.name(part) for part in parts]
    if len(names) != 2 or names[0] == names[1]:
        raise InputError(f"{quoted(','.join(parts))} is neither two names nor x, y and a radius")
    for name in names:
        if name not in scenario.starts:
            remedy = suggest(name, scenario.starts)
            raise InputError(f"no relay or base is named {quoted(name)}; {remedy}")
    return LinkLoss(names[0], names[1], decibels)
