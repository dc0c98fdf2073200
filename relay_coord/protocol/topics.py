"""The names of the topics. docs/nodes.md describes each.

Code names a topic as the default fleet has it. `in_fleet` then moves it into a fleet's namespace,
where a publisher or a subscription is made.
"""


class Absolute(str):
    """A name that is complete, and that no fleet's namespace moves."""


STOP = "/relay_coord/stop"
ORDERS = "/relay_coord/orders"
PLAN = "/relay_coord/plan"
MARKERS = "/relay_coord/markers"
MAP = "/relay_coord/map"
SIMULATED_MAP = "/relay_coord/simulated_map"
NEXT_REVIEW = "/relay_coord/next_review"
NEARBY = "/relay_coord/nearby"
DIAGNOSTICS = Absolute("/diagnostics")
CLOCK = Absolute("/clock")
TF_STATIC = Absolute("/tf_static")


def pose(name: str) -> str:
    return f"/{name}/relay/pose"


def estimate(relay: str) -> str:
    return f"/{relay}/relay/estimate"


def beacon(relay: str) -> str:
    return f"/{relay}/relay/beacon"


def gains(relay: str) -> str:
    return f"/{relay}/relay/gains"


def progress(relay: str) -> str:
    return f"/{relay}/relay/progress"


def speed_limit(base: str) -> str:
    return f"/{base}/relay/speed_limit"


def unlimited_cmd_vel(base: str) -> str:
    return f"/{base}/cmd_vel_unlimited"


def intent(relay: str) -> str:
    return f"/{relay}/relay/intent"


def signal(relay: str, other: str) -> str:
    return f"/{relay}/signal/{other}"


def goal_pose(relay: str) -> str:
    return f"/{relay}/goal_pose"


def of_robot(relay: str, topic: str) -> str:
    """Resolve one of a robot's own topics against its relay's namespace."""
    return Absolute(topic) if topic.startswith("/") else f"/{relay}/{topic}"


def of_fleet(topic: str) -> str:
    """Resolve a topic that a scenario names against the fleet's namespace."""
    return Absolute(topic) if topic.startswith("/") else f"/{topic}"


def in_fleet(fleet: str, topic: str) -> str:
    """Return a topic's name on the network. The default fleet's namespace is empty.

    >>> in_fleet("/site", pose("r1")), in_fleet("/site", of_robot("r1", "/odom"))
    ('/site/r1/relay/pose', '/odom')
    """
    is_complete = isinstance(topic, Absolute) or topic in (DIAGNOSTICS, CLOCK, TF_STATIC)
    return Absolute(topic if is_complete else fleet + topic)


def fleet_of(name: str) -> str:
    """Return the fleet of a node's namespace, or of a member's full name.

    >>> fleet_of("/site/east/relay1"), fleet_of("/relay_coord"), fleet_of("relay1")
    ('/site/east', '', '')
    """
    return name.rpartition("/")[0]


def full_name(fleet: str, member: str) -> str:
    """Name a relay or the planner where fleets meet: on /diagnostics, and in what `stop` prints."""
    return f"{fleet}/{member}" if fleet else member
