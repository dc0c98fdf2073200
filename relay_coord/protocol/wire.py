"""Messages as the numbers and text that travel. Nothing that arrives is trusted."""

import json
import math
from collections.abc import Sequence
from dataclasses import MISSING, asdict, astuple, fields
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from relay_coord.geometry import Point, is_sane, xy
from relay_coord.protocol.gains import MAX_ROUNDS, Gains
from relay_coord.protocol.messages import STEP_CYCLE, Beacon, Estimate, PlanSummary, RelayPlan
from relay_coord.protocol.policies import law_classes, law_name

Record = TypeVar("Record")

MAX_VALUES = 4096
MAX_TEXT = 2**20
_LARGEST_WHOLE = 2**53
_LARGEST_VALUE = 1e100


class BadMessage(ValueError):
    """A message to drop. Its text is the word it is counted under."""


def encode_estimate(estimate: Estimate) -> list[float]:
    numbers = [float(estimate.plan), float(estimate.step), float(estimate.round)]
    for value in estimate.values:
        numbers += xy(value)
    return numbers


def decode_estimate(numbers: Sequence[float]) -> Estimate:
    if len(numbers) > 3 + 2 * MAX_VALUES:
        raise BadMessage("oversized")
    if len(numbers) < 3 or len(numbers) % 2 == 0:
        raise BadMessage("malformed")
    if not all(abs(number) <= _LARGEST_VALUE for number in numbers):
        raise BadMessage("not finite")
    return Estimate(
        _whole(numbers[0]),
        _whole(numbers[1], STEP_CYCLE),
        _whole(numbers[2], MAX_ROUNDS + 1),
        tuple(map(complex, numbers[3::2], numbers[4::2])),
    )


def encode_beacon(beacon: Beacon) -> list[float]:
    return [float(number) for number in astuple(beacon)]


def decode_beacon(numbers: Sequence[float]) -> Beacon:
    if len(numbers) != len(fields(Beacon)):
        raise BadMessage("malformed")
    scenario, plan, step, stops, hops, located = map(_whole, numbers)
    return Beacon(scenario, plan, step % STEP_CYCLE, stops, hops, bool(located))


def encode_relay_plan(relay_plan: RelayPlan) -> str:
    return json.dumps({"law": law_name(relay_plan.gains), **asdict(relay_plan)}, default=xy)


def decode_relay_plan(text: str) -> RelayPlan:
    data = _parsed(text)
    if not isinstance(data.get("law"), str) or data["law"] not in law_classes():
        raise BadMessage("malformed")
    relay_plan = _record(RelayPlan, data, gains=law_classes()[data["law"]].gains_type)
    if not relay_plan.gains.is_sound():
        raise BadMessage("malformed")
    return relay_plan


def encode_plan_summary(plan_summary: PlanSummary) -> str:
    return json.dumps(asdict(plan_summary), default=xy)


def decode_plan_summary(text: str) -> PlanSummary:
    return _record(PlanSummary, _parsed(text))


def estimate_bytes(values: int) -> int:
    """The serialised size of a Float64MultiArray with this many points."""
    return 20 + 8 * (3 + 2 * values)


def pose_bytes(frame: str) -> int:
    """The serialised size of a PoseStamped in this frame."""
    return 4 + 8 * math.ceil((13 + len(frame)) / 8) + 56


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
    if get_origin(kind) is None and issubclass(kind, Gains):
        return _record(kind, value)
    raise BadMessage("malformed")
