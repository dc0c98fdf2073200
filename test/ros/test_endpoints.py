"""A publisher whose DDS writer refuses messages."""

import pytest
from rclpy.qos import HistoryPolicy, QoSProfile
from std_msgs.msg import Int32

from relay_coord.ros.adapters.endpoints import Publisher

KEEP_ALL = QoSProfile(history=HistoryPolicy.KEEP_ALL)


def flood(publisher, count):
    for number in range(count):
        publisher.publish(Int32(data=number))


def test_a_stuck_writer_is_replaced_and_heard_again(probe):
    # A subscriber that takes nothing fills its own history, and then the writer's.
    deaf = probe.node.create_subscription(Int32, "/flood", print, KEEP_ALL)
    plain = probe.node.create_publisher(Int32, "/flood", KEEP_ALL)
    with pytest.raises(RuntimeError, match="Failed to publish"):
        flood(plain, 100_000)

    ours = Publisher(probe.node, Int32, "/flood", KEEP_ALL)
    flood(ours, 12_000)
    probe.node.destroy_subscription(deaf)
    heard = probe.collect(Int32, "/flood")
    probe.node.create_timer(0.05, lambda: ours.publish(Int32(data=-1)))
    probe.until(lambda: Int32(data=-1) in heard)
