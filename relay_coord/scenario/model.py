"""A deployment, as every other layer sees it. schema.json describes each field."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

from relay_coord.geometry import Point, Pose
from relay_coord.protocol.roster import Roster
from relay_coord.radio.model import RadioModel
from relay_coord.radio.rates import Modem, RateModel
from relay_coord.world.keep_out import with_keep_out
from relay_coord.world.occupancy import OccupancyMap


@dataclass(frozen=True)
class Battery:
    """The capacity is in Wh, the powers in W, and the reserve is a fraction."""

    capacity: float
    idle_power: float
    drive_power: float = 0.0
    charge_power: float = 0.0
    reserve: float = 0.15
    empty_voltage: float | None = None
    full_voltage: float | None = None

    @property
    def joules(self) -> float:
        return 3600 * self.capacity


@dataclass(frozen=True)
class Robot:
    """A robot's body and wiring. A limit of None is no limit."""

    model: str = "single_integrator"
    max_speed: float | None = None
    max_turn_rate: float | None = None
    max_acceleration: float | None = None
    max_turn_acceleration: float | None = None
    can_reverse: bool = True
    radius: float = 0.0
    goal_tolerance: float = 0.02
    pose_source: str = "odometry"
    pose_topic: str = "odom"
    pose_timeout: float = 0.5
    base_frame: str = "base_link"
    cmd_vel_topic: str = "cmd_vel"
    cmd_vel_type: str = "auto"
    latency: float = 0.1
    driver: str = "builtin"
    scan_topic: str | None = None
    scan_timeout: float = 0.5
    scan_offset: Point = 0j
    scan_yaw: float = 0.0
    preset: str | None = field(default=None, compare=False, repr=False)
    """What its motors and its lidar are known to be, beside the limits above."""
    battery: Battery | None = field(default=None, compare=False, repr=False)
    battery_topic: str = field(default="battery_state", repr=False)
    dock_id: str | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Base:
    name: str
    position: Point
    # The fingerprint hashes the repr, so later fields stay out of it.
    heading: float = field(default=0.0, repr=False)
    robot: Robot | None = field(default=None, repr=False)
    """The lead robot that carries this base, if one does."""
    path: tuple[Point, ...] = field(default=(), repr=False)
    """The points that simulators drive it through, after `position`."""
    speed: float = field(default=0.5, repr=False)
    mac: str | None = field(default=None, repr=False)
    yields: bool = field(default=False, repr=False, kw_only=True)
    """Whether it obeys the planner's speed limit."""
    pauses: tuple[float, ...] = field(default=(), repr=False)
    """Seconds for which it stands at each point of `path`. Points beyond its end have none."""
    repeat: bool = field(default=False, repr=False)
    """Whether it drives `path` again and again. Such a path ends at `position`."""

    @property
    def start(self) -> Pose:
        return Pose(self.position, self.heading)

    @property
    def is_mobile(self) -> bool:
        return self.robot is not None or bool(self.path)


@dataclass(frozen=True)
class Relay:
    name: str
    position: Point
    heading: float
    kappa_m: float
    robot: Robot
    mac: str | None = None
    spare: bool = field(default=False, repr=False)
    charge: float = field(default=1.0, repr=False)
    other_home: Point | None = field(default=None, repr=False)

    @property
    def start(self) -> Pose:
        return Pose(self.position, self.heading)

    @property
    def home(self) -> Point:
        return self.position if self.other_home is None else self.other_home


@dataclass(frozen=True)
class Link:
    a: str
    b: str
    weight: float = 1.0


@dataclass(frozen=True)
class Cost:
    kappa_c: float
    kappa_m: float
    alpha: float
    per_message: float = 0.0
    per_byte: float = 0.0

    def of_traffic(self, messages: float, size: float) -> float:
        return self.per_message * messages + self.per_byte * size


@dataclass(frozen=True)
class Safety:
    min_separation: float | None = None
    max_link_length: float | None = None
    geofence: tuple[Point, ...] | None = None


@dataclass(frozen=True)
class Traffic:
    rate: float
    """The Mbit/s that must cross between the first base and each other one."""


@dataclass(frozen=True)
class Scenario:
    bases: tuple[Base, ...]
    relays: tuple[Relay, ...]
    links: tuple[Link, ...]
    cost: Cost
    safety: Safety = Safety()
    policy: str = "filter"
    tolerance: float = 1e-4
    max_rounds: int = 32
    step_period: float = 0.1
    dead_after: float = 3.0
    frame: str = "map"
    source: str = field(default="scenario", compare=False)
    """The path or shipped name that it was loaded from."""
    text: str = field(default="", compare=False, repr=False)
    """The file's content, for recordings."""
    map: OccupancyMap | None = None
    radio: RadioModel | None = None
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """What the user should know of how the file was read."""
    modem: Modem = field(default=Modem(), repr=False)
    traffic: Traffic | None = field(default=None, repr=False)
    keep_out: OccupancyMap | None = field(default=None, repr=False)
    on_batteries: bool = field(default=False, repr=False)
    """Whether the fleet acts on its charge. If not, a preset's battery only informs `plan`."""
    roster: Roster | None = field(default=None, repr=False)
    """Who holds which post, if that is not simply everybody. `links` follow it."""
    post_links: tuple[Link, ...] = field(default=(), repr=False)
    """With a roster: the links as they were written."""
    is_live: bool = field(default=False, repr=False, kw_only=True)
    """Whether the fleet's map comes from `map_topic`. `map` is then the truth in a rehearsal,
    the latest one in the planner, and None in a relay."""
    map_topic: str = field(default="/map", repr=False, kw_only=True)

    @property
    def has_walls(self) -> bool:
        return self.map is not None or self.is_live

    def as_known(self) -> "Scenario":
        """Return what the fleet knows at the start: on a live map, no wall and no lead's path."""
        if not self.is_live:
            return self
        bases = tuple(replace(base, path=(), pauses=(), repeat=False) for base in self.bases)
        return replace(self, map=None, bases=bases)

    @cached_property
    def floor_map(self) -> OccupancyMap | None:
        """The map for driving. Radio and lidar pass the keep-outs, and use `map`."""
        return with_keep_out(self.map, self.keep_out) if self.map and self.keep_out else self.map

    @cached_property
    def posts(self) -> tuple[str, ...]:
        return tuple(relay.name for relay in self.relays if not relay.spare)

    @cached_property
    def off_duty(self) -> frozenset[str]:
        """The relays whose place is at home."""
        return frozenset(self.relay_named.keys() - self.roster.on_duty if self.roster else ())

    @cached_property
    def rates(self) -> RateModel | None:
        return self.modem.rate_model(self.radio.sensitivity) if self.radio else None

    @cached_property
    def relay_named(self) -> dict[str, Relay]:
        return {relay.name: relay for relay in self.relays}

    @cached_property
    def base_named(self) -> dict[str, Base]:
        return {base.name: base for base in self.bases}

    @cached_property
    def starts(self) -> dict[str, Point]:
        """Where everybody starts: relays first, then bases. Matrices keep this order."""
        places: tuple[Relay | Base, ...] = self.relays + self.bases
        return {place.name: place.position for place in places}

    @cached_property
    def neighbours(self) -> dict[str, dict[str, float]]:
        """For each relay and base, the weight of its link to each neighbour."""
        weights: dict[str, dict[str, float]] = {name: {} for name in self.starts}
        for link in self.links:
            weights[link.a][link.b] = weights[link.b][link.a] = link.weight
        return weights

    @property
    def is_empty_plane(self) -> bool:
        """Whether nothing is in the way and a link costs d², as the guarantees assume."""
        return not self.has_walls and (self.radio is None or self.radio.exponent == 2)

    @property
    def follows_the_model(self) -> bool:
        """Whether the robots are points that move exactly as they are told."""
        return (
            not self.has_walls
            and self.safety == Safety()
            and all(
                robot.model == "single_integrator"
                and not (robot.max_speed or robot.max_acceleration)
                for robot in {relay.robot for relay in self.relays}
            )
        )

    @cached_property
    def fingerprint(self) -> int:
        """A number that differs when hosts disagree on the site, the costs or the safety limits.

        The policy is the planner's business, and a robot's wiring its own host's.
        """
        relays = [(relay.name, relay.position, relay.kappa_m) for relay in self.relays]
        timing = (self.step_period, self.dead_after)
        links = self.post_links or self.links
        shared = (self.bases, relays, links, self.cost, self.safety, timing, self.frame)
        site: tuple[object, ...] = (self.map, self.radio) if self.map or self.radio else ()
        if self.is_live and self.radio:  # the planner learns the map, and that loss, as it goes
            site = ("live", replace(self.radio, unmapped_loss_per_metre=0.0))
        demand = (self.traffic, self.modem) if self.traffic else ()
        duties = [(r.spare, r.home, r.robot.battery) for r in self.relays if self.on_batteries]
        more = filter(None, (self.keep_out, duties))
        return digest((*shared, *site, *demand, *more))


def digest(content: object) -> int:
    """Hash to 48 bits, which a float64 on the wire holds exactly."""
    return int.from_bytes(hashlib.sha256(repr(content).encode()).digest()[:6], "big")
