"""The commented scenario that `relay-coord init` writes."""

import cmath
import math
from collections.abc import Sequence

import yaml

from relay_coord.errors import InputError
from relay_coord.geometry import Point, Pose
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.presets import PRESETS
from relay_coord.scenario.site import starter_radio, written

POINT = "point"
ROBOTS = (POINT, *PRESETS)
ALPHA = 0.95
FASTEST_DECAY = 0.02
"""The share of its way that the fleet covers in a step: 99% of it in 230 steps."""
LEAST_KAPPA_M = 10.0
"""Below it a long chain is so stiff that `filter` runs out of rounds."""

_TEMPLATE = """\
# A relay_coord scenario, in metres, seconds and radians. With this file's name as FILE:
#   relay-coord plan FILE                      where the relays come to rest, and when
#   relay-coord simulate FILE --plot run.png   a run without ROS
#   relay-coord run FILE                       the ROS 2 nodes, on simulated robots
version: 1
{site}
bases:  # the stations to connect
{bases}

relays:  # where each robot starts and faces; its name is its ROS namespace
{relays}

links: {links}

cost:  # in a unit of energy of your choice
  kappa_c: 1  # a link costs this times {link_cost}, every step
  kappa_m: {kappa_m:g}  # a step's move costs this times its length squared; more is slower
  alpha: {alpha:g}  # the discount: the fleet looks about 1 / (1 - alpha) steps ahead

policy: filter  # or stream, for a slow radio; `relay-coord compare FILE` shows all six
step_period: {period:g}  # seconds

{robot}"""

_CHAIN = "chain  # base1, the relays as listed, {last}; `auto` orders them by where they stand"
_TREE = "auto  # a short tree that joins the bases"

_LEAD = """\
  - name: lead  # a base on a robot; the relays follow it
    position: {position}
    heading: {heading:g}
    robot: {{{body}}}
    speed: {speed:.2g}  # m/s, slower than the relays
    # yields: true  # if it obeys the speed limit that keeps it in reach
    path:  # simulators drive it along this; `{{position: [x, y], pause: 30}}` stops for 30 s
{path}
    # repeat: true  # straight back to `position`, and round again"""

LEAD_PACE = 0.6
"""A lead's speed, as a share of the relays'."""

_POINT = """\
robot:
  model: single_integrator  # slides in any direction; a diff_drive drives forward and turns
  # max_speed: 1.0  # in m/s
  # preset: turtlebot3_burger  # in place of both

# safety:  # each limit is off unless set
#   min_separation: {separation:.3g}  # between robots, centre to centre
#   max_link_length: {distance:.12g}
"""

_SITE = """
map: {map}  # a map_server file, relative to this one
radio:  # `relay-coord calibrate` fits these keys to measurements
  preset: {preset}  # the exponent and the walls' losses; keys beside it win
  clutter: {clutter:g}  # m; a lone obstacle smaller than this is no wall to the radio
  unmapped_loss_per_metre: {unmapped_loss_per_metre:g}  # dB; a guess: a wall every 4 m
  tx_power: 15  # dBm
  sensitivity: -82  # dBm; below it a link is down
"""

_PLANE_RADIO = """
radio:  # `relay-coord calibrate` fits these keys to measurements
  preset: {preset}  # how fast the signal falls with distance; keys beside it win
  tx_power: 15  # dBm
"""

_TRAFFIC = """\
  standard: 802.11n  # or 802.11ac, 802.11ax; with `width` (20 MHz) and `streams` (1)
  channels: {channels}  # with 2 or more, each relay has two radios

traffic:
  rate: {rate!r}  # Mbit/s of payload that must cross between the bases
"""

_ODOMETRY = "start_relative_odometry  # wheel odometry reads zero wherever the robot starts"
_LOCALISER = "tf  # from a localiser such as AMCL; wheel odometry would drift off the map"

DISC_RADIUS, DISC_SPEED = 0.2, 0.5
_DISC = f"""\
robot:
  model: single_integrator  # slides in any direction; a diff_drive drives forward and turns
  max_speed: {DISC_SPEED}  # in m/s
  radius: {DISC_RADIUS}
  pose_source: {{pose_source}}
  # scan_topic: scan  # to stop for what the map does not show

safety:  # each limit is off unless set
  min_separation: {{separation:g}}  # between robots, centre to centre
"""

_WHEELED = """\
robot:
  preset: {robot}  # its drive, limits and radius; keys beside it win
  pose_source: {pose_source}

safety:  # each limit is off unless set
  min_separation: {separation:g}  # between robots, centre to centre
  # max_link_length: {distance:.12g}
"""


def starter(
    relays: int, distance: float, robot: str, lead: bool = False, third: Point | None = None
) -> str:
    """Return a chain whose relays start in a row beside the line, nearer the first base."""
    body, spacing = PRESETS.get(robot, {}), distance / (relays + 1)
    separation = _separation(body["radius"]) if body else spacing / 4
    room = 1.1 * separation
    if spacing < room:
        raise InputError(
            f"distance: {distance:g} m is too short for {relays:,} × {robot}; "
            f"give {math.ceil(room * (relays + 1)):,} m or more, or fewer relays"
        )
    pitch, aside = max((0.3 if lead else 0.7) * spacing, room), distance / 10
    digits = max(2, 2 - math.floor(math.log10(spacing)))
    rows = (
        f"  - {{name: relay{k}, position: [{round(k * pitch, digits):.12g}, {aside:.4g}], "
        "heading: 0}"
        for k in range(1, relays + 1)
    )
    longest_drive = math.hypot(relays * (spacing - pitch), aside)
    top_step = body.get("max_speed", math.inf) * Scenario.step_period
    bases = [0j, complex(distance), *([] if third is None else [third])]
    path = [complex((relays + 1) * pitch), bases[1]] if lead else []
    return _TEMPLATE.format(
        site="",
        **_bases(bases, robot, path, _ODOMETRY),
        link_cost="its length squared",
        relays="\n".join(rows),
        kappa_m=_kappa_m(relays, min(FASTEST_DECAY, 2 * top_step / longest_drive)),
        alpha=ALPHA,
        period=Scenario.step_period,
        robot=(_WHEELED if body else _POINT).format(
            robot=robot, pose_source=_ODOMETRY, separation=separation, distance=distance
        ),
    )


def with_traffic(text: str, rate: float, channels: int, preset: str) -> str:
    """Add a rate to a starter, and on the plane the radio that it needs."""
    before, bases, after = text.partition("\nbases:")
    radio = "" if "\nradio:" in before else _PLANE_RADIO.format(preset=preset)
    after = after.replace("times its length squared, every", "times its transmit power, every")
    return before + radio + _TRAFFIC.format(rate=rate, channels=channels) + bases + after


def body_on_a_map(robot: str) -> tuple[float, float]:
    """Return the robot's radius, and the separation that the starter gives it."""
    radius = PRESETS.get(robot, {}).get("radius", DISC_RADIUS)
    return radius, _separation(radius)


def map_starter(
    map_file: str,
    preset: str,
    bases: Sequence[Point],
    starts: Sequence[Pose],
    robot: str,
    lead_path: Sequence[Point] = (),
) -> str:
    name = yaml.safe_dump(map_file, default_style='"', width=math.inf).strip()
    rows = (
        f"  - {{name: relay{k}, position: {written(start.position)}, "
        f"heading: {round(start.heading, 2) + 0.0:g}}}"
        for k, start in enumerate(starts, 1)
    )
    body = _WHEELED if robot in PRESETS else _DISC
    return _TEMPLATE.format(
        site=_SITE.format(map=name, **starter_radio(preset)),
        **_bases(bases, robot, lead_path, _LOCALISER),
        link_cost="its transmit power",
        relays="\n".join(rows),
        kappa_m=_kappa_m(len(starts), FASTEST_DECAY),
        alpha=ALPHA,
        period=Scenario.step_period,
        robot=body.format(
            robot=robot,
            pose_source=_LOCALISER,
            separation=body_on_a_map(robot)[1],
            distance=math.ceil(abs(bases[1] - bases[0])),
        ),
    )


def _bases(
    points: Sequence[Point], robot: str, lead_path: Sequence[Point], pose_source: str
) -> dict[str, str]:
    """Return the bases and the links. A lead takes the second base's place."""
    rows = [f"  - {{name: base{k}, position: {_exact(at)}}}" for k, at in enumerate(points, 1)]
    if lead_path:
        disc = f"radius: {DISC_RADIUS}" if pose_source == _LOCALISER else "model: single_integrator"
        body = f"preset: {robot}" if robot in PRESETS else disc
        rows[1] = _LEAD.format(
            position=written(lead_path[0]),
            heading=round(cmath.phase(lead_path[1] - lead_path[0]), 2) + 0.0,
            body=f"{body}, pose_source: {pose_source.split()[0]}",
            speed=LEAD_PACE * PRESETS.get(robot, {}).get("max_speed", DISC_SPEED),
            path="\n".join(f"      - {written(point)}" for point in lead_path[1:]),
        )
    chain = _CHAIN.format(last="lead" if lead_path else "base2")
    return {"bases": "\n".join(rows), "links": _TREE if len(points) > 2 else chain}


def _exact(point: Point) -> str:
    return f"[{round(point.real, 9) + 0.0:.12g}, {round(point.imag, 9) + 0.0:.12g}]"


def _separation(radius: float) -> float:
    return round(2 * radius + 0.15, 2)


def _kappa_m(relays: int, decay: float) -> float:
    """Return the κ_M at which the optimal move takes this share off a chain's slowest mode.

    That mode has q = 4·sin²(π / 2(N + 1)) / κ_M, and a gain f needs q = f·(1/(1 − f) − α) / α.
    """
    q = decay * (1 / (1 - decay) - ALPHA) / ALPHA
    kappa_m = 4 * math.sin(math.pi / (2 * (relays + 1))) ** 2 / q
    return float(f"{max(kappa_m, LEAST_KAPPA_M):.2g}")
