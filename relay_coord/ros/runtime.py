"""What every node shares: checked parameters, one clock, and an orderly end."""

import os
import time
from collections.abc import Callable
from typing import Any

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType, JumpThreshold
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from relay_coord.errors import InputError, quoted, suggest
from relay_coord.protocol import topics
from relay_coord.ros.environment import node_environment
from relay_coord.ros.private_rclpy import given_parameters
from relay_coord.ros.wait_loop import spin
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.settings import EXPLORE, SCENARIO, USE_SIM_TIME, Setting
from relay_coord.scenario.typos import near_miss, refuse_misnamed_scenario
from relay_coord.shutdown import EXIT_STACK

_ANY_STEP_BACK = JumpThreshold(
    min_forward=None, min_backward=Duration(nanoseconds=-1), on_clock_change=False
)


class FleetNode(Node):
    """A node of one scenario's fleet. Its parameters are read once, at the start."""

    sees_hidden_map = False
    """Under `explore`, only the simulator and the monitor do."""

    def __init__(self, name: str, *settings: Setting, namespace: str = "relay_coord") -> None:
        super().__init__(name, namespace=namespace)
        EXIT_STACK.callback(self.destroy_node)
        self.is_finished = False
        self.settings = {s.name: self._declare(s) for s in (SCENARIO, EXPLORE, *settings)}
        self._check_unknown_parameters()
        self._check_namespace(namespace)
        scenario = load_scenario(self.settings["scenario"], explore=self.settings["explore"])
        self.scenario: Scenario = scenario if self.sees_hidden_map else scenario.as_known()
        self._on_simulated_time = self.get_parameter("use_sim_time").value
        self.steady_clock = (
            self.get_clock() if self._on_simulated_time else Clock(clock_type=ClockType.STEADY_TIME)
        )
        self.clock_resets = 0
        """How often the simulator's clock has been set back."""
        self._rewound_ns = 0
        if self._on_simulated_time:
            self._jump_handle = self.steady_clock.create_jump_callback(
                _ANY_STEP_BACK, post_callback=self._on_clock_reset
            )

    def now(self) -> float:
        """Return seconds that never run backwards. Take every age and time-out from this.

        On simulated time they pass as the simulator's do, and go on across a reset of its clock.
        """
        if self._on_simulated_time:
            return (self.steady_clock.now().nanoseconds + self._rewound_ns) * 1e-9
        return time.monotonic()

    def every(self, seconds: float, callback: Callable[[], None]) -> Any:
        return self.create_timer(seconds, callback, clock=self.steady_clock)

    def own_relay(self) -> str:
        """Return the relay in whose namespace this node runs."""
        name, known = self.get_namespace().rpartition("/")[2], self.scenario.relay_named
        if name not in known:
            raise InputError(
                f"the namespace {quoted(self.get_namespace())} is no relay of "
                f"{self.scenario.source} (set it with `--ros-args -r __ns:=/NAME`); "
                f"{suggest(name, known)}"
            )
        return name

    def close(self) -> None:
        """Send any last messages. This runs however the node ends, while it can still publish."""

    def _declare(self, setting: Setting) -> Any:
        descriptor = ParameterDescriptor(
            description=setting.description, read_only=True, dynamic_typing=True
        )
        default = "" if setting.default is None else setting.default
        value = self.declare_parameter(setting.name, default, descriptor).value
        return setting.read(",".join(map(str, value)) if isinstance(value, list) else value)

    def _check_unknown_parameters(self) -> None:
        """A parameter file for `/**` reaches every node, so others' parameters are ignored."""
        given = given_parameters(self)
        unknown = {name: value for name, value in given.items() if not self.has_parameter(name)}
        if not given.get(SCENARIO.name):
            refuse_misnamed_scenario(unknown, "parameter")
        for name in unknown:
            if meant := near_miss(name, [*self.settings, USE_SIM_TIME.name]):
                self.get_logger().warning(
                    f"ignoring the unknown parameter {quoted(name)}; did you mean '{meant}'?"
                )

    def _check_namespace(self, usual: str) -> None:
        namespace = self.get_namespace()
        if usual and namespace != "/" and not namespace.endswith(f"/{usual}"):
            self.get_logger().warning(
                f"in {namespace} this node belongs to the fleet {topics.fleet_of(namespace) or '/'}"
                f"; for the fleet {namespace}, start it in {namespace}/{usual}"
            )

    def _on_clock_reset(self, jump: Any) -> None:
        self.clock_resets += 1
        self._rewound_ns -= jump.delta.nanoseconds
        for timer in self.timers:  # or each would wait until the clock was back where it had been
            if timer.clock is self.steady_clock and not timer.is_canceled():
                timer.reset()


class OneShotTimer:
    """Calls back at a time that changes from one call to the next."""

    def __init__(self, node: FleetNode, callback: Callable[[], None]) -> None:
        self._node, self._callback = node, callback
        self._timer = node.every(node.scenario.step_period, self._fire)
        self._time: float | None = None

    def set(self, when: float) -> None:
        if when != self._time:
            self._time = when
            self._timer.timer_period_ns = int(max(when - self._node.now(), 0) * 1e9) + 20_000
            self._timer.reset()

    def _fire(self) -> None:
        self._time = None
        self._callback()


def start_ros(arguments: list[str] | None = None) -> None:
    """Leave out ROS's signal handlers, which would end it before a last zero is sent."""
    os.environ.update(node_environment(os.environ))
    try:
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    except (RuntimeError, ValueError) as error:
        raise InputError(f"ROS did not start: {str(error).split(', at ')[0]}") from None
    EXIT_STACK.callback(rclpy.try_shutdown)


def serve(kind: Callable[[], FleetNode], is_interrupted: Callable[[], bool]) -> int:
    """Run a node until it finishes or is interrupted."""
    start_ros()
    node = kind()
    try:
        spin(node, lambda: node.is_finished or is_interrupted())
    finally:
        node.close()
    return 0
