"""The four things a relay can hear."""

from dataclasses import dataclass

from relay_coord.geometry import Point
from relay_coord.protocol.gains import Gains

NOT_STARTED, NO_PLAN = 0, 1
"""In place of a plan's number: waiting for a first plan, and under way without one."""

START_GRACE = 3
"""A relay that has never been heard gets this many times `dead_after` to start up."""

STEP_CYCLE = 2**32
"""Step numbers wrap round, so no message can push them out of range."""

POSITION_CYCLE = 1000
"""A PoseStamped has no field for a step, so it rides in the stamp's last three digits."""


def steps_ahead(step: int, of: int) -> int:
    return (step - of + STEP_CYCLE // 2) % STEP_CYCLE - STEP_CYCLE // 2


@dataclass(frozen=True, slots=True)
class Position:
    """Where a relay or base is. The stamp is only ever compared with its sender's others."""

    point: Point
    stamp: float
    step: int = 0
    """The step that it opens, modulo POSITION_CYCLE. Without it, a late one would pass for new."""


@dataclass(frozen=True, slots=True)
class Estimate:
    """A relay's contribution to one round of one step."""

    plan: int
    step: int
    round: int
    values: tuple[Point, ...]


@dataclass(frozen=True, slots=True)
class Beacon:
    """A relay's state, sent twice a second and whenever it changes."""

    scenario: int
    plan: int
    step: int
    stop_count: int
    """How often the fleet has been stopped or resumed: odd while it is stopped."""
    hops_to_off_plan: int
    """Links to the nearest relay that cannot follow the plan; the fleet's size if all can."""
    located: bool


@dataclass(frozen=True)
class RelayPlan:
    """One relay's part of a plan."""

    scenario: int
    plan: int
    relay: str
    policy: str
    gains: Gains
    stop_count: int = 0


Message = Position | Estimate | Beacon


@dataclass(frozen=True)
class PlanSummary:
    """The plan as onlookers need it. No relay listens to this."""

    scenario: int
    policy: str
    exchanges_per_step: int
    messages_per_step: int
    bytes_per_step: int
    dead: tuple[str, ...]
    resting_positions: dict[str, Point]
