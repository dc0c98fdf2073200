"""What the doctor has seen of a live graph, and the findings that it reports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from relay_coord.geometry import Pose
from relay_coord.motion.inputs import Scan
from relay_coord.protocol import topics
from relay_coord.scenario.model import Relay

PLANNER = "planner"
WHERE_TO_LOOK = "check that this shell has the fleet's ROS_DOMAIN_ID and DDS set-up"


@dataclass(frozen=True)
class Endpoint:
    node: str
    type: str
    mismatch: str = ""
    """Why its QoS keeps it from the relay, if it does."""


@dataclass(frozen=True)
class Status:
    """What a node says of itself on /diagnostics."""

    is_ok: bool
    message: str
    values: Mapping[str, str]
    stamp: float


@dataclass(frozen=True)
class Reading:
    """The poses that came from a robot."""

    pose: Pose
    """The latest, as the robot gives it."""
    stamp: float
    lead: float
    """Seconds by which its stamps are ahead of this host's clock."""
    interval: float
    """Mean seconds from one to the next. It is infinite if only a latched one came."""


@dataclass(frozen=True)
class ScanReading:
    interval: float
    latest: Scan


@dataclass(frozen=True)
class RobotSurvey:
    pose_publishers: Sequence[Endpoint] = ()
    listeners: Sequence[Endpoint] = ()
    reading: Reading | None = None
    status: Status | None = None
    relay_lead: float | None = None
    """Seconds by which the relay's stamps are ahead of this host's clock."""
    on_simulated_time: bool = False
    scan_publishers: Sequence[Endpoint] = ()
    scan: ScanReading | None = None
    has_nav2: bool = False
    """Whether something takes its goals, and has the status topic of Nav2's action."""
    is_lead: bool = False
    is_announced: bool = False
    """Whether some node publishes its pose to the fleet."""
    namespace: str = ""

    def topic(self, relay: Relay, name: str) -> str:
        """Return the name that one of the robot's topics has on the network."""
        return topics.in_fleet(self.namespace, topics.of_robot(relay.name, name))


@dataclass(frozen=True)
class Survey:
    robots: Mapping[str, RobotSurvey]
    relays: Mapping[str, int] = field(default_factory=dict)
    """How many nodes run as each relay."""
    published: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The types on each topic that has a publisher."""
    planner: Status | None = None
    clock_publishers: Sequence[str] = ()
    clock_advances: bool = False
    is_alone: bool = False
    other_fleets: Sequence[str] = ()
    """The other namespaces in which a relay of one of these names runs."""


@dataclass(frozen=True)
class Finding:
    fault: str
    """A fixed name, for scripts."""
    problem: str
    remedy: str
