"""Each node's state on /diagnostics, and in the log when it changes."""

from collections.abc import Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from relay_coord.agent.controller import Controller
from relay_coord.errors import some_of
from relay_coord.ros.adapters.fleet_statuses import PREFIX, StatusPublisher

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
LIDAR_FAULTS = ("it has no scan", "its scan ", "its lidar does not look")
"""The driver's remarks that are warnings although the robot is not blocked."""
QUIET_START = 5
"""Reports, a second apart, during which the other nodes are probably still starting."""


def status(name: str, level: bytes, message: str, values: Mapping[str, object]) -> DiagnosticStatus:
    pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    return DiagnosticStatus(
        level=level, name=PREFIX + name, hardware_id=name, message=message, values=pairs
    )


def relay_status(name: str, controller: Controller) -> DiagnosticStatus:
    agent = controller.agent
    law_selector, dead = agent.law_selector, sorted(agent.neighbour_table.dead)
    troubles = [
        "" if law_selector.follows_plan or not law_selector.law else "off the plan",
        f"{some_of(dead)} taken as dead" if dead else "",
        f"{some_of(sorted(agent.mismatched))} runs another scenario" if agent.mismatched else "",
        *agent.duty.warnings,
    ]
    if controller.hold_reason and controller.hold_reason == agent.duty.docking.berth.value:
        level = WARN if any(troubles) else OK
        message = "; ".join(filter(None, (controller.hold_reason, *troubles)))
    elif controller.hold_reason:
        level, message = WARN, f"standing still: {controller.hold_reason}"
        # `resume` ends a pose fault too, so a stop must not hide one from the operator.
        if (fault := controller.pose_monitor.fault) not in message:
            message += f"; {fault}"
    else:
        is_blind = any(fault in controller.remark for fault in LIDAR_FAULTS)
        level = WARN if any(troubles) or is_blind or controller.needs_attention else OK
        task = "off duty" if agent.duty.is_off else f"following {law_selector.policy}"
        parts = [task, *troubles, controller.remark]
        message = "; ".join(filter(None, parts))
    values = {
        "policy": law_selector.policy if law_selector.law else "",
        "plan": law_selector.plan,
        "neighbours": ",".join(agent.neighbour_table.neighbours),
        "dead": ",".join(dead),
        "steps": agent.steps + agent.clock.skipped,
        "missed steps": agent.late_steps + agent.clock.skipped,
        "dropped": agent.dropped.total(),
        **{f"dropped: {reason}": count for reason, count in sorted(agent.dropped.items())},
    }
    if gauge := agent.duty.gauge:
        values |= {"charge": f"{gauge.charge.level:.3f}", "drain": f"{gauge.charge.drain:.2f}"}
    return status(name, level, message, values)


class Diagnostics:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = StatusPublisher(node)
        self._previous = self._logged = ""
        self._reports = 0

    def publish(self, own: DiagnosticStatus, *others: DiagnosticStatus) -> None:
        message = DiagnosticArray(status=[own, *others])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
        warning = "" if own.level == OK else own.message
        # A warning is logged once it has lasted, since every start passes through a few.
        self._reports += 1
        if warning and warning == self._previous != self._logged and self._reports > QUIET_START:
            self._node.get_logger().warning(warning)
            self._logged = warning
        elif self._logged and not warning:
            self._node.get_logger().info(own.message)
            self._logged = ""
        self._previous = warning
