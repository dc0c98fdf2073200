"""Messages as the numbers and text that travel. Nothing that arrives is trusted."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import MISSING, asdict, astuple, fields, is_dataclass
from enum import IntEnum
from operator import attrgetter
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from relay_coord.geometry import FARTHEST, Point, is_sane, xy
from relay_coord.protocol.errors import BadMessage
from relay_coord.protocol.gains import LAW_NAMES, MAX_ROUNDS
from relay_coord.protocol.itinerary import Mode
from relay_coord.protocol.messages import (
    STEP_CYCLE,
    Announcement,
    Beacon,
    Estimate,
    PlanSummary,
    Position,
    RelayPlan,
    RouteProgress,
    Status,
)
from relay_coord.protocol.roster import Charge, Roster

Record = TypeVar("Record")

MAX_VALUES = 4096
MAX_TEXT = 2**20
_LARGEST_WHOLE = 2**53
_LARGEST_VALUE = 1e100


class _Tag(IntEnum):
    POSITION = 1
    HEARS = 2
    DEAD = 3
    EXCESS_LOSS = 4
    OUTAGE = 5
    STATUS = 6
    OBSTACLE = 7
    CHARGE = 20
    ROSTER = 21


def encode_estimate(estimate: Estimate) -> list[float]:
    numbers = [float(estimate.plan), float(estimate.step), float(estimate.round)]
    for value in estimate.values:
        numbers += xy(value)
    return numbers


def decode_estimate(numbers: Sequence[float]) -> Estimate:
    _check_numbers(numbers, least=3)
    if len(numbers) % 2 == 0:
        raise BadMessage("malformed")
    return Estimate(
        _whole(numbers[0]),
        _whole(numbers[1], STEP_CYCLE),
        _whole(numbers[2], MAX_ROUNDS + 1),
        tuple(map(complex, numbers[3::2], numbers[4::2])),
    )


def encode_beacon(beacon: Beacon, names: Sequence[str] = ()) -> list[float]:
    """Six numbers, then records of a tag, a length and values. `names` is `Scenario.starts`."""
    state = (beacon.scenario, beacon.plan, beacon.step, beacon.stop_count, beacon.hops_to_off_plan)
    records: list[tuple[_Tag, Sequence[float]]] = [
        (_Tag.POSITION, () if beacon.position is None else xy(beacon.position)),
        (_Tag.HEARS, [names.index(name) for name in beacon.hears]),
        (_Tag.OUTAGE, [beacon.outage] if beacon.outage else []),
        (_Tag.STATUS, astuple(beacon.status) if beacon.status else ()),
        (_Tag.CHARGE, astuple(beacon.charge) if beacon.charge else ()),
        (_Tag.ROSTER, _roster_numbers(beacon.roster, names) if beacon.roster else ()),
        *((_Tag.OBSTACLE, xy(point)) for point in beacon.obstacles),
        *((_Tag.DEAD, (names.index(n), *xy(at.point), at.stamp)) for n, at in beacon.dead.items()),
        *((_Tag.EXCESS_LOSS, (names.index(n), loss)) for n, loss in beacon.excess_loss.items()),
    ]
    tail = (number for tag, values in records if values for number in (tag, len(values), *values))
    return [float(number) for number in (*state, beacon.located, *tail)]


def _roster_numbers(roster: Roster, names: Sequence[str]) -> list[float]:
    flags, relays = (roster.is_recalled, roster.is_recharging), roster.holders + roster.withdrawn
    indices = [names.index(name) if name else -1 for name in relays]
    return [roster.turn, roster.hand_overs, *flags, len(roster.holders), *indices]


def decode_beacon(numbers: Sequence[float], names: Sequence[str] = ()) -> Beacon:
    """Records that are unknown, cut short or about nobody in `names` are ignored."""
    _check_numbers(numbers, least=6, reason="malformed")
    scenario, plan, step, stops, hops, located = map(_whole, numbers[:6])
    name_at: dict[float, str] = dict(enumerate(names))
    more: dict[str, Any] = {"dead": {}, "excess_loss": {}, "obstacles": ()}
    for record in _records(numbers[6:]):
        match record:
            case (_Tag.POSITION, x, y, *_):
                more["position"] = _point(x, y)
            case (_Tag.HEARS, *indices):
                more["hears"] = tuple(name_at[index] for index in indices if index in name_at)
            case (_Tag.OUTAGE, seconds, *_):
                more["outage"] = seconds
            case (_Tag.STATUS, epoch, stage, mode, loss, *_):
                mode = Mode(_whole(mode, len(Mode)))
                more["status"] = Status(_whole(epoch), _whole(stage), mode, loss)
            case (_Tag.CHARGE, level, drain, is_docked, *_):
                if not (0 <= level <= 1 and drain > 0):
                    raise BadMessage("malformed")
                more["charge"] = Charge(level, drain, bool(is_docked))
            case (_Tag.ROSTER, turn, hand_overs, recalled, recharging, posts, *indices):
                relays, count = [name_at.get(index) for index in indices], _whole(posts)
                who = tuple(relays[:count]), tuple(filter(None, relays[count:]))
                flags = bool(recalled), bool(recharging)
                more["roster"] = Roster(_whole(turn), *who, *flags, _whole(hand_overs))
            case (_Tag.OBSTACLE, x, y, *_):
                more["obstacles"] += (_point(x, y),)
            case (_Tag.DEAD, index, x, y, stamp, *_) if index in name_at:
                more["dead"][name_at[index]] = Position(_point(x, y), stamp)
            case (_Tag.EXCESS_LOSS, index, loss, *_) if index in name_at:
                more["excess_loss"][name_at[index]] = loss
    return Beacon(scenario, plan, step % STEP_CYCLE, stops, hops, bool(located), **more)


_PROGRESS_FIELDS = attrgetter(*(each.name for each in fields(RouteProgress)))
"""As `astuple`, without its deep copy in every step."""


def encode_progress(progress: RouteProgress) -> list[float]:
    """Three numbers after the first six are no longer used, and stay zero."""
    to_go, ahead, before, after, is_waiting, epoch, stages = _PROGRESS_FIELDS(progress)
    numbers = (to_go, *xy(ahead), before, after, is_waiting, 0, 0, 0, epoch, len(stages), *stages)
    return [float(number) for number in numbers]


def decode_progress(numbers: Sequence[float]) -> RouteProgress:
    _check_numbers(numbers, least=11)
    to_go, x, y, before, after, is_waiting, *_, epoch, count = numbers[:11]
    if not 0 <= to_go <= FARTHEST:
        raise BadMessage("malformed")
    stages = tuple(_whole(n + 1) - 1 for n in numbers[11 : 11 + _whole(count, len(numbers) - 10)])
    counts = _whole(before), _whole(after)
    return RouteProgress(to_go, _point(x, y), *counts, bool(is_waiting), _whole(epoch), stages)


def encode_announcement(scenario: int, sender: int, announcement: Announcement) -> list[float]:
    """All relays share the topic, so the message holds its sender's index."""
    return [float(scenario), float(sender), *xy(announcement.point), announcement.stamp]


def decode_announcement(
    numbers: Sequence[float], scenario: int, relays: Sequence[str]
) -> tuple[str, Announcement]:
    _check_numbers(numbers, least=5)
    fingerprint, sender, x, y, stamp = numbers[:5]
    if fingerprint != scenario:
        raise BadMessage("foreign")
    return relays[_whole(sender, len(relays))], Announcement(_point(x, y), stamp)


def encode_relay_plan(relay_plan: RelayPlan) -> str:
    data = {"law": LAW_NAMES[type(relay_plan.gains)], **asdict(relay_plan)}
    del data["policy_class"]
    return json.dumps(data, default=xy)


def decode_relay_plan(text: str) -> RelayPlan:
    data = _parsed(text)
    data.pop("policy_class", None)
    gains = next((kind for kind, name in LAW_NAMES.items() if name == data.get("law")), None)
    if gains is None:
        raise BadMessage("malformed")
    relay_plan = _record(RelayPlan, data, gains=gains)
    legs = (*relay_plan.itineraries, *relay_plan.if_dead.values())
    if not (relay_plan.gains.is_sound() and all(leg.is_sound(relay_plan.relay) for leg in legs)):
        raise BadMessage("malformed")
    return relay_plan


def encode_plan_summary(plan_summary: PlanSummary) -> str:
    return json.dumps(asdict(plan_summary), default=xy)


def decode_plan_summary(text: str) -> PlanSummary:
    return _record(PlanSummary, _parsed(text))


def array_bytes(numbers: int) -> int:
    """The serialised size of a Float64MultiArray with this many numbers."""
    return 20 + 8 * numbers


def estimate_bytes(values: int) -> int:
    """The serialised size of an estimate with this many points."""
    return array_bytes(3 + 2 * values)


def progress_bytes(robots: int) -> int:
    return array_bytes(len(encode_progress(RouteProgress(0.0, 0j))) + robots)


def pose_bytes(frame: str) -> int:
    """The serialised size of a PoseStamped in this frame."""
    return 4 + 8 * math.ceil((13 + len(frame)) / 8) + 56


def _check_numbers(numbers: Sequence[float], least: int, reason: str = "not finite") -> None:
    if len(numbers) > 3 + 2 * MAX_VALUES:
        raise BadMessage("oversized")
    if len(numbers) < least:
        raise BadMessage("malformed")
    if not all(abs(number) <= _LARGEST_VALUE for number in numbers):
        raise BadMessage(reason)


def _records(numbers: Sequence[float]) -> Iterator[tuple[float, ...]]:
    """Yield each record's tag and values."""
    at = 0
    while at + 1 < len(numbers) and 0 <= numbers[at + 1] <= len(numbers) - at - 2:
        end = at + 2 + int(numbers[at + 1])
        yield (numbers[at], *numbers[at + 2 : end])
        at = end


def _point(x: float, y: float) -> Point:
    if not is_sane(point := complex(x, y)):
        raise BadMessage("not finite")
    return point


def _whole(number: float, limit: int = _LARGEST_WHOLE) -> int:
    if not 0 <= number < limit or number != int(number):
        raise BadMessage("malformed")
    return int(number)


def _parsed(text: str) -> dict[str, Any]:
    if len(text) > MAX_TEXT:
        raise BadMessage("oversized")
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        raise BadMessage("malformed") from None
    if not isinstance(data, dict):
        raise BadMessage("malformed")
    return data


def _record(kind: type[Record], data: Any, **overrides: type) -> Record:
    """Build a dataclass from JSON, holding each field to its annotation.

    Releases may differ by added fields: unknown ones are ignored, and one with a default may be
    absent.
    """
    if not isinstance(data, dict):
        raise BadMessage("malformed")
    hints = get_type_hints(kind) | overrides
    names = [
        field.name
        for field in fields(kind)  # type: ignore[arg-type]
        if field.name in data or (field.default is MISSING and field.default_factory is MISSING)
    ]
    return kind(**{name: _field(hints[name], data.get(name)) for name in names})


def _field(kind: Any, value: Any) -> Any:
    if kind is str and isinstance(value, str) and len(value) <= 64 and value.isidentifier():
        return value
    if kind is bool and type(value) is bool:
        return value
    if kind is int and type(value) is int:
        return _whole(value)
    if kind is float and type(value) in (int, float):
        if not abs(value) <= _LARGEST_VALUE:
            raise BadMessage("not finite")
        return float(value)
    if kind is Point and isinstance(value, list) and len(value) == 2:
        point = complex(_field(float, value[0]), _field(float, value[1]))
        if is_sane(point):
            return point
    if get_origin(kind) is tuple and isinstance(value, list):
        return tuple(_field(get_args(kind)[0], item) for item in value)
    if get_origin(kind) is dict and isinstance(value, dict):
        return {_field(str, key): _field(get_args(kind)[1], item) for key, item in value.items()}
    if isinstance(kind, UnionType) and NoneType in get_args(kind):
        return None if value is None else _field(get_args(kind)[0], value)
    if isinstance(kind, type) and is_dataclass(kind):
        return _record(kind, value)
    raise BadMessage("malformed")
