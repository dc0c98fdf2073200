"""A real node inside the test, for subscribing and publishing to a fleet.

DDS finds each process separately, and on a busy host seconds apart. Having heard one topic says
nothing of another, so wait for each, and ask a command's receiver what it was told.
"""

import time

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

BEST_EFFORT = QoSProfile(depth=50, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Probe:
    def __init__(self, domain):
        self._context = rclpy.Context()
        rclpy.init(
            args=[],
            context=self._context,
            domain_id=domain,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        self.node = rclpy.create_node("probe", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    def close(self):
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()

    def until(self, condition, timeout=60, describe=lambda: ""):
        """Spin until the condition holds, and return its value."""
        deadline = time.monotonic() + timeout
        while not (value := condition()):
            assert time.monotonic() < deadline, f"not within {timeout} s: {describe()}"
            self._executor.spin_once(timeout_sec=0.05)
        return value

    def collect(self, kind, topic, qos=BEST_EFFORT):
        """Return a list that the topic's messages are appended to."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def positions(self, relays):
        """Return a dict that follows where each relay says it is."""
        latest = {}
        for name in relays:

            def note(message, name=name):
                latest[name] = complex(message.pose.position.x, message.pose.position.y)

            self.node.create_subscription(PoseStamped, f"/{name}/relay/pose", note, BEST_EFFORT)
        return latest

    def statuses(self):
        """Return a dict that follows /diagnostics: each name's `message`, and its values."""
        latest = {}

        def note(array):
            for status in array.status:
                values = {pair.key: pair.value for pair in status.values}
                latest[status.hardware_id] = {"message": status.message, **values}

        self.node.create_subscription(DiagnosticArray, "/diagnostics", note, BEST_EFFORT)
        return latest

    def until_at(self, positions, places, tolerance, timeout=60):
        def arrived():
            return all(
                name in positions and abs(positions[name] - place) < tolerance
                for name, place in places.items()
            )

        self.until(arrived, timeout, describe=lambda: f"{positions} should be {places}")

    def until_said(self, statuses, name, words, timeout=60):
        def said():
            return words in statuses.get(name, {}).get("message", "")

        self.until(said, timeout, describe=lambda: f"{name} should say '{words}': {statuses}")
