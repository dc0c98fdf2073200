"""Replay a recording into the tally, as the monitor received it."""

import json
import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

from relay_coord.analysis.bags import Bag
from relay_coord.analysis.map_history import MAP_CHANGES, decode_change
from relay_coord.analysis.recording import FORMAT_VERSION, HEADER, POSE, STATUSES, TEXT
from relay_coord.analysis.review import Review, Reviewer
from relay_coord.analysis.run_tracker import RunTracker
from relay_coord.errors import InputError, some_of
from relay_coord.protocol import topics, wire
from relay_coord.protocol.messages import Position
from relay_coord.scenario.loading import parse_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.world.occupancy import OccupancyMap


class Viewer(Protocol):
    """Is told of each message once the tracker has heard it."""

    def begin(self, scenario: Scenario, tracker: RunTracker, poses: int) -> None: ...

    def see_status(self, received: float, relay: str, message: str) -> None: ...

    def see_pose(self, received: float, name: str) -> None: ...


def replay(
    path: Path,
    given: Scenario | None = None,
    progress: Callable[..., Iterable[Any]] = lambda messages, total: messages,
    namespace: str = "",
    viewer: Viewer | None = None,
) -> Review:
    """Review a bag, by its own scenario unless one is given. `progress` wraps the messages.

    Only another recorder's bag has the fleet's `namespace` in its topics.
    """
    with Bag(path) as bag:
        header = read_header(bag)
        scenario = given or recorded_scenario(path, header)
        reviewer = Reviewer(scenario)
        skips_wait = header.get("skips_wait") is True
        tracker = RunTracker(scenario, header.get("steps"), reviewer.see, skips_wait=skips_wait)
        fleet = "" if header else namespace
        senders = {topics.in_fleet(fleet, topics.pose(name)): name for name in scenario.starts}
        relays = {topics.full_name(fleet, name): name for name in scenario.relay_named}
        plans = topics.in_fleet(fleet, topics.PLAN)
        kinds = {plans: TEXT, topics.DIAGNOSTICS: STATUSES, **dict.fromkeys(senders, POSE)}
        kinds |= {MAP_CHANGES: TEXT} if scenario.is_live else {}
        map_fault = ""
        if viewer:
            viewer.begin(scenario, tracker, bag.count(dict.fromkeys(senders, POSE)))
        for topic, received, message in progress(bag.messages(kinds), total=bag.count(kinds)):
            if topic == plans:
                with suppress(wire.BadMessage):
                    tracker.hear_plan(wire.decode_plan_summary(message.data))
            elif topic == MAP_CHANGES:
                try:
                    tracker.hear_map(decode_change(tracker.known_map, message.data))
                except InputError as error:
                    map_fault = map_fault or f"{error}, so the map stops growing there"
            elif topic == topics.DIAGNOSTICS:
                if message.status and (own := message.status[0]).hardware_id in relays:
                    tracker.hear_status(relays[own.hardware_id], own.message)
                    if viewer:
                        viewer.see_status(received * 1e-9, relays[own.hardware_id], own.message)
            elif message.header.frame_id.removeprefix("/") in (scenario.frame, ""):
                tracker.hear(received * 1e-9, senders[topic], _position(message), _yaw(message))
                if viewer:
                    viewer.see_pose(received * 1e-9, senders[topic])
    if given and not tracker.has_heard_a_relay:
        raise InputError(
            f"{path} holds no pose of a relay of {scenario.source} in the frame {scenario.frame}; "
            f"give the scenario and the --namespace that were run, and record {some_of(senders, 2)}"
        )
    notes = [] if bag.is_whole else [f"{path} was cut short or is damaged; this is what it holds"]
    notes += [f"{name} was skipped: {reason}" for name, reason in bag.skipped.items()]
    notes += [map_fault] if map_fault else []
    if given and tracker.plan_summary and tracker.plan_summary.scenario != given.fingerprint:
        notes.append(f"the fleet ran another scenario than {given.source}")
    return reviewer.review(tracker.conclude(), notes)


def _position(message: Any) -> Position:
    place, stamp = message.pose.position, message.header.stamp
    return Position(complex(place.x, place.y), stamp.sec + stamp.nanosec * 1e-9)


def _yaw(message: Any) -> float:
    q = message.pose.orientation
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def read_header(bag: Bag) -> dict[str, Any]:
    """Return what the monitor wrote first; nothing for a bag from another recorder."""
    for _, _, message in bag.messages({HEADER: TEXT}):
        try:
            header = json.loads(message.data)
        except (ValueError, RecursionError):
            header = None
        match header:
            case {"version": 1, "source": str(), "scenario": str(), "steps": int() | None}:
                return header
            case {"version": int(version)} if version > FORMAT_VERSION:
                raise InputError(
                    f"{bag.path} has format version {version}, and this release reads up to "
                    f"{FORMAT_VERSION}; upgrade relay_coord"
                )
        raise InputError(f"{bag.path} is damaged: its {HEADER} message cannot be read")
    return {}


def recorded_scenario(path: Path, header: dict[str, Any]) -> Scenario:
    if not header:
        raise InputError(f"{path} does not hold its scenario; name it with --scenario")
    try:
        occupancy, mask = (
            OccupancyMap.from_text(header[key]) if header.get(key) else None
            for key in ("map", "keep_out")
        )
    except InputError as error:
        raise InputError(f"{path}: {error}; name the scenario with --scenario") from None
    text, explore = header["scenario"].encode(errors="replace"), header.get("explore") is True
    return parse_scenario(text, header["source"], occupancy, keep_out=mask, explore=explore)
