"""The messages that relays and the planner exchange."""

from dataclasses import dataclass, field
from typing import Any

from relay_coord.geometry import Point
from relay_coord.protocol.gains import Gains
from relay_coord.protocol.intent import Intent
from relay_coord.protocol.itinerary import Itinerary, Mode
from relay_coord.protocol.roster import Charge, Roster

NOT_STARTED, NO_PLAN = 0, 1
"""In place of a plan's number: waiting for a first plan, and under way without one."""

START_GRACE = 3
"""A relay that has never been heard gets this many times `dead_after` to start up."""

STEP_CYCLE = 2**32
"""Step numbers wrap round, so no message can push them out of range."""

POSITION_CYCLE = 1000
"""A PoseStamped has no field for a step, so it is kept in the stamp's last three digits."""


def steps_ahead(step: int, of: int) -> int:
    return (step - of + STEP_CYCLE // 2) % STEP_CYCLE - STEP_CYCLE // 2


@dataclass(frozen=True, slots=True)
class Position:
    """Where a relay or base is. The stamp is only ever compared with its sender's others."""

    point: Point
    stamp: float
    step: int = 0
    """The step that it opens, modulo POSITION_CYCLE. Without it, a late one would look new."""


@dataclass(frozen=True, slots=True)
class Estimate:
    """A relay's contribution to one round of one step."""

    plan: int
    step: int
    round: int
    values: tuple[Point, ...]


@dataclass(frozen=True, slots=True)
class Status:
    """How far a relay is with its schedule, for the planner."""

    epoch: int = 0
    stage: int = 0
    mode: Mode = Mode.IDLE
    excess_loss: float = 0.0
    """The dB by which it reads its links toward the first base worse than the model."""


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
    position: Point | None = None
    hears: tuple[str, ...] = ()
    """The relays that it knows to be alive. The planner may be out of their reach."""
    dead: dict[str, Position] = field(default_factory=dict)
    """Where silent robots were last heard, for a neighbour that has restarted."""
    excess_loss: dict[str, float] = field(default_factory=dict)
    """For each link with signal readings: the dB by which they are worse than the model."""
    outage: float = 0.0
    """Seconds for which a relay is still expected to be driving out of radio reach."""
    status: Status | None = None
    obstacles: tuple[Point, ...] = ()
    """Where its scheduled path is barred."""
    charge: Charge | None = None
    roster: Roster | None = None


@dataclass(frozen=True, slots=True)
class RouteProgress:
    """How far a relay is along its itinerary. It is sent with each position."""

    to_go: float
    """Metres of driving to its place. The policy runs on this in place of the position."""
    ahead: Point
    """Where it will be shortly."""
    before: int = 0
    """The relays before it in the schedule."""
    after: int = 0
    is_waiting: bool = False
    """It waits for another robot, or soon will."""
    epoch: int = 0
    stages: tuple[int, ...] = ()
    """Everybody's, in the itinerary's order: -1 if not known. Empty once all have ended."""


@dataclass(frozen=True, slots=True)
class IntentUpdate:
    intent: Intent | None
    """None once the robot needs no way from the others."""


@dataclass(frozen=True, slots=True)
class Announcement:
    """A coarse position, for every relay: it tells them whether to listen to the exact one."""

    point: Point
    stamp: float


@dataclass(frozen=True)
class RelayPlan:
    """One relay's part of a plan."""

    scenario: int
    plan: int
    relay: str
    policy: str
    gains: Gains
    stop_count: int = 0
    place: Point | None = None
    """Where to stand, if the planner has placed the relays."""
    itineraries: tuple[Itinerary, ...] = ()
    """Its way there. Each begins once everybody has ended the one before."""
    if_dead: dict[str, Itinerary] = field(default_factory=dict)
    """What to drive if one of these relays dies, which may cut it off from the planner."""
    excess_loss: float = 0.0
    """The dB beyond the radio model that the planner knows this relay to read."""
    roster: Roster | None = None
    way_home: float = 0.0
    """The metres of driving from its place to its home."""
    policy_class: Any = field(default=None, compare=False, kw_only=True)
    """For simulated relays. It never travels: a node finds the class by the policy's name."""


Message = Position | Estimate | Beacon | RouteProgress | IntentUpdate | Announcement


@dataclass(frozen=True)
class PlanSummary:
    """The plan, for the monitor and recordings. No relay listens to this."""

    scenario: int
    policy: str
    exchanges_per_step: int
    messages_per_step: int
    bytes_per_step: int
    dead: tuple[str, ...]
    resting_positions: dict[str, Point]
    routes: tuple[tuple[Point, ...], ...] = ()
    roster: Roster | None = None
    charges: dict[str, float] = field(default_factory=dict)
    """What the relays on batteries last reported, to a hundredth."""
