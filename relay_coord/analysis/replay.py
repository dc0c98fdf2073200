"""Tell a recording to a witness, just as the monitor was told the run."""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from relay_coord.analysis.bags import Bag
from relay_coord.analysis.recording import FORMAT_VERSION, HEADER, POSE, TEXT
from relay_coord.analysis.review import Review, Reviewer
from relay_coord.analysis.run_tracker import RunTracker
from relay_coord.errors import InputError, some_of
from relay_coord.protocol import topics, wire
from relay_coord.protocol.messages import Position
from relay_coord.scenario.loading import parse_scenario
from relay_coord.scenario.model import Scenario


def replay(
    path: Path,
    given: Scenario | None = None,
    watched: Callable[..., Iterable[Any]] = lambda messages, total: messages,
) -> Review:
    """Review a bag, by its own scenario unless one is given. `watched` sees the messages go by."""
    with Bag(path) as bag:
        header = _header(bag)
        scenario = given or _own_scenario(path, header)
        reviewer = Reviewer(scenario)
        tracker = RunTracker(scenario, header.get("steps"), reviewer.see)
        senders = {topics.pose(name): name for name in scenario.starts}
        kinds = {topics.PLAN: TEXT, **dict.fromkeys(senders, POSE)}
        for topic, received, message in watched(bag.messages(kinds), total=bag.count(kinds)):
            if topic == topics.PLAN:
                with suppress(wire.BadMessage):
                    tracker.hear_plan(wire.decode_plan_summary(message.data))
            elif message.header.frame_id.removeprefix("/") in (scenario.frame, ""):
                tracker.hear(received * 1e-9, senders[topic], _position(message))
    if given and not tracker.has_heard_a_relay:
        raise InputError(
            f"{path} holds no pose of a relay of {scenario.source} in the frame {scenario.frame}; "
            f"give the scenario that was run, and record {some_of(senders, 2)}"
        )
    notes = [] if bag.is_whole else [f"{path} was cut short or is damaged; this is what it holds"]
    if given and tracker.plan_summary and tracker.plan_summary.scenario != given.fingerprint:
        notes.append(f"the fleet ran another scenario than {given.source}")
    return reviewer.review(tracker.conclude(), notes)


def _position(message: Any) -> Position:
    place, stamp = message.pose.position, message.header.stamp
    return Position(complex(place.x, place.y), stamp.sec + stamp.nanosec * 1e-9)


def _header(bag: Bag) -> dict[str, Any]:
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


def _own_scenario(path: Path, header: dict[str, Any]) -> Scenario:
    if not header:
        raise InputError(f"{path} does not hold its scenario; name it with --scenario")
    return parse_scenario(header["scenario"].encode(errors="replace"), header["source"])
