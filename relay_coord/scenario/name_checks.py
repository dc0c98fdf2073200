"""Names, radio addresses and topics that must not be shared."""

from typing import Any

from relay_coord.scenario.document import ScenarioError
from relay_coord.scenario.model import Relay

Data = dict[str, Any]

RESERVED_NAMES = ("planner", "sim", "monitor", "relay_coord")


def check_names(data: Data) -> None:
    seen = set()
    for group in ("bases", "relays"):
        for index, entry in enumerate(data[group]):
            name, path = entry["name"], (group, index, "name")
            if name in seen:
                raise ScenarioError(f"the name '{name}' is repeated; give each its own", path)
            if group == "relays" and name in RESERVED_NAMES:
                raise ScenarioError(f"'{name}' is the name of another node; choose a new one", path)
            seen.add(name)
    _check_macs(data)


def _check_macs(data: Data) -> None:
    owners: dict[str, str] = {}
    for group in ("bases", "relays"):
        for index, entry in enumerate(data[group]):
            if (mac := mac_of(entry)) and owners.setdefault(mac, entry["name"]) != entry["name"]:
                message = f"{mac} is the address of '{owners[mac]}' already; give each its own"
                raise ScenarioError(message, (group, index, "mac"))


def mac_of(entry: Data) -> str | None:
    """Return the address as `iw` prints it."""
    return entry["mac"].lower().replace("-", ":") if "mac" in entry else None


def check_topics(data: Data, relays: tuple[Relay, ...]) -> None:
    _check_own_topics(data, relays)
    _check_topic_types(relays)


def _check_own_topics(data: Data, relays: tuple[Relay, ...]) -> None:
    """Two relays on one robot's topics would each act on the other's pose, or drive its robot."""
    for key, verb in (("cmd_vel_topic", "drive"), ("pose_topic", "take their pose from")):
        owners: dict[str, str] = {}
        for index, relay in enumerate(relays):
            if key == "pose_topic" and relay.robot.pose_source == "tf":
                continue  # one tf topic can carry every robot's frames
            topic = _resolved(relay, key)
            if owners.setdefault(topic, relay.name) != relay.name:
                is_shared = key in data.get("robot", {})
                is_own = key in data["relays"][index].get("robot", {})
                raise ScenarioError(
                    f"'{owners[topic]}' and '{relay.name}' would both {verb} {topic}; "
                    "drop the leading slash to give each its own",
                    ("robot", key) if is_shared and not is_own else ("relays", index, "robot", key),
                )


def _check_topic_types(relays: tuple[Relay, ...]) -> None:
    """A topic has one type, so it cannot carry both a pose and a scan, for example."""
    for index, relay in enumerate(relays):
        keys = ["pose_topic", "cmd_vel_topic", *["scan_topic"] * bool(relay.robot.scan_topic)]
        uses: dict[str, str] = {}
        for key in keys:
            if (other := uses.setdefault(topic := _resolved(relay, key), key)) != key:
                message = f"{topic} is both its {other} and its {key}; give each its own"
                raise ScenarioError(message, ("relays", index))


def _resolved(relay: Relay, key: str) -> str:
    topic = getattr(relay.robot, key)
    return topic if topic.startswith("/") else f"/{relay.name}/{topic}"
