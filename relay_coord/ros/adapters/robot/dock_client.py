"""The docking actions of Nav2 and of the Create 3, where their messages are installed.

An action is called through its services, which the node's own loop serves.
"""

import uuid
from contextlib import suppress
from importlib import import_module
from typing import Any

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from rclpy.node import Node

from relay_coord.energy.docking import Berth, Docking
from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import create_client, subscribe
from relay_coord.scenario.model import Relay


class _Action:
    def __init__(self, node: Node, kind: Any, name: str, **goal: object) -> None:
        self._services, self._goal = kind.Impl, kind.Goal(**goal)
        self._send = create_client(node, kind.Impl.SendGoalService, f"{name}/_action/send_goal")
        self._result = create_client(node, kind.Impl.GetResultService, f"{name}/_action/get_result")
        self._cancel = create_client(node, CancelGoal, f"{name}/_action/cancel_goal")
        self._may_cancel = False

    @property
    def is_ready(self) -> bool:
        return all(each.service_is_ready() for each in (self._send, self._result, self._cancel))

    def start(self) -> None:
        request = self._services.SendGoalService.Request(goal=self._goal)
        request.goal_id.uuid = list(uuid.uuid4().bytes)
        self._id, self._answer, self._may_cancel = (
            request.goal_id,
            self._send.call_async(request),
            False,
        )

    def outcome(self) -> bool | None:
        """Return whether the goal succeeded; None while it runs."""
        if not self._answer.done():
            return None
        answer = self._answer.result()
        if not isinstance(answer, self._services.SendGoalService.Response):
            return answer.status == GoalStatus.STATUS_SUCCEEDED
        if not answer.accepted:
            return False
        request = self._services.GetResultService.Request(goal_id=self._id)
        self._answer, self._may_cancel = self._result.call_async(request), True
        return None

    def cancel(self) -> None:
        if self._may_cancel:
            request, self._may_cancel = CancelGoal.Request(), False
            request.goal_info.goal_id = self._id
            self._cancel.call_async(request)


class DockClient:
    """Uses whichever server answers; the robot's own comes first."""

    def __init__(self, node: Node, relay: Relay, docking: Docking) -> None:
        self._servers: list[dict[Berth, _Action]] = []
        self._action: _Action | None = None

        def add(module: Any, *kinds: tuple[str, str], **goal: object) -> None:
            (dock, to_dock), (undock, to_undock) = (
                (getattr(module, kind), topics.of_robot(relay.name, name)) for kind, name in kinds
            )
            actions = _Action(node, dock, to_dock, **goal), _Action(node, undock, to_undock)
            self._servers.append(dict(zip((Berth.DOCKING, Berth.UNDOCKING), actions, strict=True)))

        with suppress(ImportError, AttributeError):
            add(import_module("irobot_create_msgs.action"), ("Dock", "dock"), ("Undock", "undock"))
            kind = import_module("irobot_create_msgs.msg").DockStatus
            topic = topics.of_robot(relay.name, "dock_status")
            subscribe(node, kind, topic, lambda m: docking.sense(m.is_docked), qos.LATEST)
        with suppress(ImportError, AttributeError):  # before Jazzy, nav2_msgs has no docking
            add(
                import_module("nav2_msgs.action"),
                ("DockRobot", "dock_robot"),
                ("UndockRobot", "undock_robot"),
                use_dock_id=True,
                dock_id=relay.robot.dock_id or relay.name,
            )
        docking.dock = self if self._servers else None

    @property
    def is_ready(self) -> bool:
        return self._server is not None

    def request(self, berth: Berth) -> None:
        self._action = server[berth] if (server := self._server) else None
        if self._action:
            self._action.start()

    def outcome(self) -> bool | None:
        return self._action.outcome() if self._action and self._action.is_ready else False

    def cancel(self) -> None:
        if self._action:
            self._action.cancel()

    @property
    def _server(self) -> dict[Berth, _Action] | None:
        return next((s for s in self._servers if all(a.is_ready for a in s.values())), None)
