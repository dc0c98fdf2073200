"""Write a run as a rosbag2 in MCAP. docs/watching.md gives the format."""

import json
import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from relay_coord.analysis.map_history import MAP_CHANGES, encode_change
from relay_coord.errors import InputError, RunError
from relay_coord.files import check_writable
from relay_coord.protocol import topics
from relay_coord.scenario.model import Scenario
from relay_coord.world.occupancy import OccupancyMap

FORMAT_VERSION = 1
HEADER = "/relay_coord/recording"
"""The first message holds the scenario and its map. A bag's metadata would not survive a kill."""

POSE = "geometry_msgs/msg/PoseStamped"
TEXT = "std_msgs/msg/String"
STATUSES = "diagnostic_msgs/msg/DiagnosticArray"
SIGNAL = "std_msgs/msg/Float32"

MOST_RELAYS_FOR_ALL_PAIRS = 12


def signal_topics(scenario: Scenario) -> list[str]:
    """Name the signal readings to record: of all pairs in a small fleet, else of the links."""
    is_small = len(scenario.relays) <= MOST_RELAYS_FOR_ALL_PAIRS
    return [
        topics.signal(relay, other)
        for relay in scenario.relay_named
        for other in (scenario.starts if is_small else scenario.neighbours[relay])
        if other != relay
    ]


def require_rosbags() -> None:
    if not find_spec("rosbags"):
        raise RunError(
            "recordings need the rosbags library; run `pip install '.[record]'` in the checkout"
        )


def message_types() -> Any:
    """Return rosbags' definitions. Those that we use are the same in every distribution."""
    require_rosbags()
    from rosbags.typesys import Stores, get_typestore

    return get_typestore(Stores.ROS2_HUMBLE)


def check_recording(folder: Path) -> None:
    if os.path.lexists(folder):
        raise InputError(f"record: {folder} exists, and is never overwritten; name a new folder")
    require_rosbags()
    check_writable(folder)


class Recorder:
    """A disk that fails ends the recording, not the run: `failure` then says why."""

    def __init__(
        self,
        folder: Path,
        scenario: Scenario,
        steps: int | None,
        now_ns: int,
        *,
        skips_wait: bool = False,
    ) -> None:
        check_recording(folder)
        from rosbags.rosbag2 import StoragePlugin, Writer, WriterError

        self.failure = ""
        self._folder, self._is_dirty = folder, False
        try:
            self._writer: Any = Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP)
            self._writer.open()
        except (OSError, WriterError) as error:
            raise InputError(f"record: cannot write {folder}: {error}") from None
        types = self._types = message_types()
        kinds = {HEADER: TEXT, topics.PLAN: TEXT, str(topics.DIAGNOSTICS): STATUSES}
        kinds |= {topics.pose(name): POSE for name in scenario.starts}
        kinds |= dict.fromkeys(signal_topics(scenario), SIGNAL)
        kinds |= {MAP_CHANGES: TEXT} if scenario.is_live else {}
        self._map: OccupancyMap | None = None
        self._connections = {
            topic: self._writer.add_connection(
                topic, kind, typestore=types, offered_qos_profiles=_offered(latched=kind == TEXT)
            )
            for topic, kind in kinds.items()
        }
        header = {
            "version": FORMAT_VERSION,
            "source": Path(scenario.source).name,
            "scenario": scenario.text,
            "steps": steps,
            "skips_wait": skips_wait,
            "map": scenario.map.to_text() if scenario.map else None,
            "keep_out": scenario.keep_out.to_text() if scenario.keep_out else None,
            **({"explore": True} if scenario.is_live and scenario.map else {}),
        }
        self._write_text(HEADER, now_ns, json.dumps(header))
        self.flush()

    def write_map(self, received_ns: int, occupancy: OccupancyMap) -> None:
        if occupancy != self._map:
            self._write_text(MAP_CHANGES, received_ns, encode_change(self._map, occupancy))
            self._map = occupancy

    def write(self, topic: str, received_ns: int, serialised: bytes) -> None:
        self._is_dirty = True
        self._attempt(self._writer.write, self._connections[topic], received_ns, serialised)

    def flush(self) -> None:
        """Write everything to the file. On its own, rosbags holds back up to a megabyte."""
        if self._is_dirty:
            self._is_dirty, storage = False, self._writer.storage
            if storage.chunk.bio.tell():
                self._attempt(storage.close_chunk)
            self._attempt(storage.bio.flush)

    def close(self) -> None:
        self._attempt(self._writer.close)

    def _write_text(self, topic: str, received_ns: int, text: str) -> None:
        message = self._types.types[TEXT](text)
        self.write(topic, received_ns, self._types.serialize_cdr(message, TEXT))

    def _attempt(self, action: Any, *arguments: object) -> None:
        try:
            if not self.failure:
                action(*arguments)
        except OSError as error:
            self.failure = f"the recording in {self._folder} ends early: {error.strerror or error}"


def _offered(latched: bool) -> list[Any]:
    """Return the quality of service with which `ros2 bag play` is to publish a topic."""
    from rosbags import interfaces as qos

    unset = qos.QosTime(0, 0)
    profile = qos.Qos(
        history=qos.QosHistory.KEEP_LAST,
        depth=1 if latched else 10,
        reliability=qos.QosReliability.RELIABLE,
        durability=qos.QosDurability.TRANSIENT_LOCAL if latched else qos.QosDurability.VOLATILE,
        deadline=unset,
        lifespan=unset,
        liveliness=qos.QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=unset,
        avoid_ros_namespace_conventions=False,
    )
    return [profile]
