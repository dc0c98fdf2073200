"""Run a node's callbacks: in the faster loop where rclpy allows it, else in the stock executor."""

from collections.abc import Callable

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from relay_coord.ros.private_rclpy import WaitSetLoop, find_implementation

LONGEST_WAIT = 0.2
"""Seconds. A signal is noticed only between waits."""


def spin(node: Node, until: Callable[[], bool]) -> None:
    loop = executor = SingleThreadedExecutor(context=node.context)
    executor.add_node(node)
    if implementation := find_implementation():
        loop = WaitSetLoop(node, implementation, lambda: executor.spin_once(timeout_sec=0))
    try:
        while not until():
            loop.spin_once(timeout_sec=LONGEST_WAIT)
    finally:
        executor.shutdown()
