import os
import signal

import rclpy

from relay_coord.shutdown import EXIT_STACK, run_and_shut_down


def spin_until_signalled(node):
    """Spin, and say which signal ended it."""
    received = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: received.append(signal.Signals(number).name))
    while not received:
        rclpy.spin_once(node, timeout_sec=0.2)
    os.write(1, f"{node.get_name()} ends on {received[0]}\n".encode())
    EXIT_STACK.callback(rclpy.try_shutdown)
    EXIT_STACK.callback(node.destroy_node)
    run_and_shut_down(lambda: 0)
