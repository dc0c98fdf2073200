"""The serialised size of each kind of message that a relay sends."""

from relay_coord.protocol import intent, wire
from relay_coord.protocol.messages import (
    Announcement,
    Beacon,
    Estimate,
    Message,
    Position,
    RouteProgress,
)
from relay_coord.scenario.model import Scenario


def message_bytes(message: Message, scenario: Scenario) -> int:
    if isinstance(message, Position):
        return wire.pose_bytes(scenario.frame)
    if isinstance(message, Estimate):
        return wire.estimate_bytes(len(message.values))
    if isinstance(message, Beacon):
        numbers = wire.encode_beacon(message, list(scenario.starts))
    elif isinstance(message, RouteProgress):
        numbers = wire.encode_progress(message)
    elif isinstance(message, Announcement):
        numbers = wire.encode_announcement(scenario.fingerprint, 0, message)
    else:
        numbers = intent.encode(message.intent)
    return wire.array_bytes(len(numbers))
