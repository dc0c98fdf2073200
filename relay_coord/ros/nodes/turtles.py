"""The turtles node: gives turtlesim a turtle for each relay and base. The relays drive them."""

import cmath
import math
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

from geometry_msgs.msg import PoseStamped

from relay_coord.dependencies import turtlesim_package
from relay_coord.geometry import Point, Pose
from relay_coord.protocol import topics, wire
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import read_position
from relay_coord.ros.adapters.endpoints import count_publishers, subscribe
from relay_coord.ros.adapters.service_queue import Script, ServiceCall, ServiceQueue
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.simulators import TURTLESIM_SIDE, world_transform

FIRST_TURTLE = "turtle1"
"""turtlesim starts with this one."""

UP = math.pi / 2
RING = [cmath.rect(0.7, -UP + corner * math.tau / 6) for corner in range(7)]
"""The mark round a base, in turtle widths."""
YELLOW = {"r": 240, "g": 228, "b": 66}


class TurtlesNode(FleetNode):
    """It only adds turtles that are missing, so either side may restart or reset at any time."""

    def __init__(self) -> None:
        super().__init__("turtles")
        self._srv = import_module(f"{turtlesim_package()}.srv")
        self._fit = world_transform("turtlesim", self.scenario)
        self._starts = {relay.name: relay.start for relay in self.scenario.relays}
        self._moved_bases: dict[str, Point] = {}
        self._turtle_at: dict[str, Point] = {}
        turtle_pose = import_module(f"{turtlesim_package()}.msg").Pose
        for base in self.scenario.bases:
            topic, hear = topics.of_robot(base.name, "pose"), partial(self._on_turtle, base.name)
            subscribe(self, turtle_pose, topic, hear, qos.LATEST)
            self._starts[base.name] = Pose(base.position, UP)
            for profile in qos.LIVE_OR_LATCHED:
                hear = partial(self._on_base, base.name)
                subscribe(self, PoseStamped, topics.pose(base.name), hear, profile)
        self._calls = ServiceQueue(self)
        self.every(0.5, self._update)

    def _on_base(self, name: str, message: PoseStamped) -> None:
        with suppress(wire.BadMessage):
            self._moved_bases[name] = read_position(message, self.scenario.frame).point

    def _on_turtle(self, name: str, message: Any) -> None:
        self._turtle_at[name] = complex(message.x, message.y)

    def _update(self) -> None:
        if self._calls.is_busy:
            return
        if self._calls.has_given_up or not all(map(self._is_spawned, self._starts)):
            self._calls.run(self._populate())
        elif self._moved_bases:
            self._calls.run(self._follow_bases())

    def _is_spawned(self, name: str) -> bool:
        return count_publishers(self, topics.of_robot(name, "pose")) > 0

    def _populate(self) -> Script:
        # A relay may be named turtle1 too. Whether another name is free tells whose turtle it is.
        first = next(name for name in self._starts if name != FIRST_TURTLE)
        is_new_world = not self._is_spawned(first) and (yield self._spawn(first)).name
        if is_new_world or (FIRST_TURTLE not in self._starts and self._is_spawned(FIRST_TURTLE)):
            yield ServiceCall(self._srv.Kill, "/kill", {"name": FIRST_TURTLE})
        for name in self._starts:
            if name != first and (is_new_world or not self._is_spawned(name)):
                yield self._spawn(name)
        for base in self.scenario.bases:
            yield from self._draw_ring(base.name)

    def _draw_ring(self, name: str) -> Script:
        """A teleport is drawn at turtlesim's next update, with the pen as it is by then."""
        for off, offsets in ((1, RING[:1]), (0, RING[1:]), (1, [0j])):
            yield self._set_pen(name, off)
            for offset in offsets:
                yield self._teleport(name, offset)
            yield partial(self._is_at, name, offsets[-1])
        yield self._set_pen(name, off=0)

    def _is_at(self, name: str, offset: Point) -> bool:
        return abs(self._turtle_at.get(name, math.inf) - self._point(name, offset)) < 0.01

    def _set_pen(self, name: str, off: int) -> ServiceCall:
        return ServiceCall(self._srv.SetPen, f"/{name}/set_pen", {**YELLOW, "width": 3, "off": off})

    def _follow_bases(self) -> Script:
        moved, self._moved_bases = self._moved_bases, {}
        self._starts |= {name: Pose(position, UP) for name, position in moved.items()}
        for name in moved:
            yield self._teleport(name)

    def _spawn(self, name: str) -> ServiceCall:
        return ServiceCall(self._srv.Spawn, "/spawn", {"name": name, **self._place(name)})

    def _teleport(self, name: str, offset: Point = 0j) -> ServiceCall:
        service = f"/{name}/teleport_absolute"
        return ServiceCall(self._srv.TeleportAbsolute, service, self._place(name, offset))

    def _place(self, name: str, offset: Point = 0j) -> dict[str, float]:
        point = self._point(name, offset)
        return {"x": point.real, "y": point.imag, "theta": float(self._starts[name].heading)}

    def _point(self, name: str, offset: Point) -> Point:
        """Return where turtlesim will have the turtle: it keeps each within its window."""
        point = self._fit.to_world(self._starts[name].position) + offset
        return complex(*(min(max(part, 0.0), TURTLESIM_SIDE) for part in (point.real, point.imag)))
