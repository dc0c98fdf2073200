"""Validated data becomes a Scenario, with the checks that a schema cannot make."""

from typing import Any

from relay_coord.errors import some_of, suggest
from relay_coord.radio.model import SQUARED_DISTANCE, RadioModel
from relay_coord.scenario.auto_links import MOST_BASES, auto_links, chain
from relay_coord.scenario.batteries import (
    asks_for_batteries,
    battery_of,
    check_shift,
    check_spares_unlinked,
    derived_cost,
)
from relay_coord.scenario.document import ScenarioError
from relay_coord.scenario.graph import reachable, roster_of, rostered
from relay_coord.scenario.model import Base, Cost, Link, Relay, Robot, Safety, Scenario
from relay_coord.scenario.name_checks import check_names, check_topics, mac_of
from relay_coord.scenario.presets import PRESETS
from relay_coord.scenario.site import (
    LIVE,
    check_live,
    check_starts,
    live_notes,
    radio_model,
    yaw_notes,
)
from relay_coord.scenario.traffic import modem_of, traffic_of
from relay_coord.world.keep_out import with_keep_out
from relay_coord.world.occupancy import OccupancyMap

Data = dict[str, Any]

DEFAULT_POSE_TOPICS = {
    "odometry": "odom",
    "start_relative_odometry": "odom",
    "pose": "pose",
    "pose_with_covariance": "amcl_pose",
    "tf": "tf",
    "turtlesim": "pose",
}


def build(
    data: Data,
    source: str,
    text: str,
    occupancy: OccupancyMap | None,
    notes: list[str],
    keep_out: OccupancyMap | None = None,
    explore: bool = False,
) -> Scenario:
    check_names(data)
    check_spares_unlinked(data)
    radio = radio_model(data["radio"]) if "radio" in data else None
    period = data.get("step_period", Scenario.step_period)
    cost = Cost(**data["cost"]) if "cost" in data else _derived_cost(data, radio, period)
    bases = tuple(_base(index, entry) for index, entry in enumerate(data["bases"]))
    relays = _relays(data, cost)
    posts = tuple(relay for relay in relays if not relay.spare)
    if not posts:
        raise ScenarioError("all are spares; at least one must hold a post", ("relays",))
    modem = modem_of(data.get("radio", {}))
    if occupancy:
        check_starts(occupancy, relays)
        if keep_out:
            _check_keep_out(with_keep_out(occupancy, keep_out), relays)
        notes = [*notes, *yaw_notes(occupancy, (*relays, *bases))]
    if explore and not occupancy:
        raise ScenarioError("there is no map to hide and explore; name a map's file", ("map",))
    if data.get("map") == LIVE:
        notes = [*notes, *live_notes(relays)]
    is_live = explore or data.get("map") == LIVE
    if is_live and asks_for_batteries({**data, "cost": None}):
        message = "a relay cannot find its own way home without a saved map; leave out "
        raise ScenarioError(f"{message}`battery`, `spare`, `home` and `charge`", ("map",))
    keys = ("policy", "tolerance", "max_rounds", "map_topic")
    settings = {key: data[key] for key in keys if key in data}
    scenario = Scenario(
        bases,
        relays,
        tuple(_links(data["links"], bases, posts, None if explore else occupancy, radio)),
        cost,
        _safety(data.get("safety", {})),
        step_period=period,
        dead_after=_dead_after(data, period),
        frame=data.get("frame", Scenario.frame).removeprefix("/"),
        source=source,
        text=text,
        map=occupancy,
        radio=radio,
        notes=tuple(notes),
        modem=modem,
        traffic=traffic_of(data, modem.rate_model(radio.sensitivity) if radio else None),
        is_live=is_live,
        keep_out=keep_out,
        on_batteries=asks_for_batteries(data) and not is_live,
        **settings,
    )
    check_shift(data, scenario)
    if scenario.is_live:
        check_live(scenario)
    if posts != relays:
        scenario = rostered(scenario, roster_of(scenario))
    _check_connected(scenario)
    check_topics(data, relays)
    return scenario


def _derived_cost(data: Data, radio: RadioModel | None, period: float) -> Cost:
    robot = _robot(
        ("relays", 0, "robot"), data.get("robot", {}), data["relays"][0].get("robot", {})
    )
    return derived_cost(robot, radio, period, "map" in data)


def _check_keep_out(floor: OccupancyMap, relays: tuple[Relay, ...]) -> None:
    for index, relay in enumerate(relays):
        if floor.is_solid(relay.position):
            message = f"{relay.name} starts inside safety.keep_out; move it, or mend the mask"
            raise ScenarioError(message, ("relays", index, "position"))


def _base(index: int, entry: Data) -> Base:
    robot = _robot(("bases", index, "robot"), entry["robot"]) if "robot" in entry else None
    position, repeat = complex(*entry["position"]), entry.get("repeat", False)
    stops = [
        (complex(*stop["position"]), stop.get("pause", 0.0))
        if isinstance(stop, dict)
        else (complex(*stop), 0.0)
        for stop in entry.get("path", ())
    ]
    if repeat and all(point == position for point, _ in stops):
        message = "there is nothing to repeat; give a `path` that leads away from `position`"
        raise ScenarioError(message, ("bases", index, "repeat"))
    if repeat and stops[-1][0] != position:
        stops.append((position, 0.0))
    return Base(
        entry["name"],
        position,
        entry.get("heading", 0.0),
        robot,
        tuple(point for point, _ in stops),
        entry.get("speed", (robot and robot.max_speed) or Base.speed),
        mac_of(entry),
        yields=entry.get("yields", False),
        pauses=tuple(pause for _, pause in stops),
        repeat=repeat,
    )


def _relays(data: Data, cost: Cost) -> tuple[Relay, ...]:
    fleet = data.get("robot", {})
    usual = _robot(("robot",), fleet)
    return tuple(
        Relay(
            entry["name"],
            complex(*entry["position"]),
            entry.get("heading", 0.0),
            entry.get("kappa_m", cost.kappa_m),
            _robot(("relays", index, "robot"), fleet, entry["robot"])
            if "robot" in entry
            else usual,
            mac_of(entry),
            entry.get("spare", False),
            entry.get("charge", 1.0),
            complex(*entry["home"]) if "home" in entry else None,
        )
        for index, entry in enumerate(data["relays"])
    )


def _robot(path: tuple[str | int, ...], *layers: Data) -> Robot:
    """Later layers win, and within a layer keys win over its preset."""
    fields: Data = {}
    for layer in layers:
        if "preset" in layer:
            # What the earlier preset set and this one does not is dropped.
            body = {key for preset in PRESETS.values() for key in preset}
            fields = {key: fields[key] for key in fields.keys() - body} | PRESETS[layer["preset"]]
        fields |= layer
    if "scan_offset" in fields:
        fields["scan_offset"] = complex(*fields["scan_offset"])
    fields["battery"] = battery_of(layers, path)
    source = fields.get("pose_source", Robot.pose_source)
    return Robot(**{"pose_topic": DEFAULT_POSE_TOPICS[source], **fields})


def _links(
    written: Any,
    bases: tuple[Base, ...],
    relays: tuple[Relay, ...],
    occupancy: OccupancyMap | None,
    radio: RadioModel | None,
) -> list[Link]:
    if written == "auto":
        if len(bases) > MOST_BASES:
            message = f"auto joins up to {MOST_BASES} bases, not {len(bases)}; list the links"
            raise ScenarioError(message, ("links",))
        if occupancy:
            from relay_coord.scenario.map_links import map_links  # imports SciPy

            return map_links(bases, relays, occupancy, radio or SQUARED_DISTANCE)
        return auto_links(bases, relays)
    if written == "chain":
        if len(bases) != 2:
            message = f"a chain needs two bases, not {len(bases)}; write `auto` or list the links"
            raise ScenarioError(message, ("links",))
        return chain([bases[0].name, *(relay.name for relay in relays), bases[1].name])
    names = dict.fromkeys([base.name for base in bases] + [relay.name for relay in relays])
    links: dict[frozenset[str], Link] = {}
    for index, entry in enumerate(written):
        link, path = Link(*entry), ("links", index)
        for end in (link.a, link.b):
            if end not in names:
                raise ScenarioError(
                    f"no relay or base is named '{end}'; {suggest(end, names)}", path
                )
        if link.a == link.b:
            raise ScenarioError(f"'{link.a}' is linked to itself; name its neighbour", path)
        if links.setdefault(frozenset(entry[:2]), link) is not link:
            raise ScenarioError(
                f"the link from '{link.a}' to '{link.b}' is repeated; keep one", path
            )
    return list(links.values())


def _safety(written: Data) -> Safety:
    corners = tuple(complex(*corner) for corner in written.get("geofence", ()))
    return Safety(written.get("min_separation"), written.get("max_link_length"), corners or None)


def _dead_after(data: Data, period: float) -> float:
    seconds = data.get("dead_after", max(Scenario.dead_after, 30 * period))
    if seconds < 3 * period - 1e-9:
        message = f"{seconds:g} s is under three steps; raise it to {3 * period:g} or more"
        raise ScenarioError(message, ("dead_after",))
    return seconds


def _check_connected(scenario: Scenario) -> None:
    joined = reachable(scenario, (base.name for base in scenario.bases), scenario.relay_named)
    lost = [name for name in scenario.relay_named if name not in joined]
    if lost:
        path = ("relays", list(scenario.relay_named).index(lost[0]))
        raise ScenarioError(
            f"no links lead from {some_of(lost)} to a base; add one under `links`", path
        )
