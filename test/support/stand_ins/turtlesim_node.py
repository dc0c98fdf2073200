"""turtlesim without its window. The first argument names the package of its messages.

For tests, /turtles carries each turtle's state as JSON, and any message on /reset does what
turtlesim's service of that name does. After a Float64 on /stall, the next teleport is answered
that many seconds late.
"""

import cmath
import json
import math
import sys
import time
from importlib import import_module

import rclpy
from geometry_msgs.msg import Twist
from std_msgs.msg import Empty, Float64, String

from support.probe import LATCHED
from support.stand_ins.running import spin_until_signalled

SIDE, TICK = 499 / 45, 0.016

Pose = import_module(f"{sys.argv[1]}.msg").Pose
services = import_module(f"{sys.argv[1]}.srv")


class Turtle:
    def __init__(self, name, position, heading):
        self.position, self.heading = position, heading
        self.top_speed, self.jumps = 0.0, 0
        self.pen = [179, 184, 255]
        self.lines, self._teleports = [], []
        self._twist, self._told_at = Twist(), 0.0
        self._poses = node.create_publisher(Pose, f"{name}/pose", 7)
        self._commands = node.create_subscription(Twist, f"{name}/cmd_vel", self._hear, 7)
        self._services = [
            node.create_service(services.SetPen, f"{name}/set_pen", self._set_pen),
            node.create_service(services.TeleportAbsolute, f"{name}/teleport_absolute", self._jump),
        ]

    def remove(self):
        node.destroy_publisher(self._poses)
        node.destroy_subscription(self._commands)
        for service in self._services:
            node.destroy_service(service)

    def update(self):
        for position, heading in self._teleports:  # queued, and drawn with the pen of now
            if self.pen:
                self.lines.append(abs(position - self.position))
            self.position, self.heading = position, heading
            self.jumps += 1
        self._teleports.clear()
        twist = self._twist if time.monotonic() - self._told_at < 1 else Twist()
        self.heading = math.remainder(self.heading + twist.angular.z * TICK, math.tau)
        velocity = complex(twist.linear.x, twist.linear.y if is_holonomic else 0)
        free = self.position + velocity * TICK * cmath.rect(1, self.heading)
        self.position = complex(min(max(free.real, 0), SIDE), min(max(free.imag, 0), SIDE))
        if self.position != free:
            print("a turtle hit the wall", flush=True)
        self._poses.publish(Pose(x=self.position.real, y=self.position.imag, theta=self.heading))

    def _hear(self, twist):
        self._twist, self._told_at = twist, time.monotonic()
        self.top_speed = max(self.top_speed, math.hypot(twist.linear.x, twist.linear.y))

    def _set_pen(self, request, response):
        self.pen = None if request.off else [request.r, request.g, request.b]
        return response

    def _jump(self, request, response):
        if stalls:
            time.sleep(stalls.pop())
        self._teleports.append((complex(request.x, request.y), request.theta))
        return response


def spawn(request, response):
    if request.name not in turtles:
        turtles[request.name] = Turtle(request.name, complex(request.x, request.y), request.theta)
        response.name = request.name
        print(f"spawned {request.name} at {request.x:.2f} {request.y:.2f}", flush=True)
    return response


def kill(request, response):
    if request.name in turtles:
        turtles.pop(request.name).remove()
        print(f"killed {request.name}", flush=True)
    return response


def reset(_=None):
    while turtles:
        turtles.popitem()[1].remove()
    turtles["turtle1"] = Turtle("turtle1", SIDE / 2 * (1 + 1j), 0.0)


def stall(seconds):
    stalls.append(seconds.data)
    print("will stall", flush=True)


def update():
    for turtle in turtles.values():
        turtle.update()


def report():
    state = {
        name: [t.position.real, t.position.imag, t.pen, t.lines, t.top_speed, t.jumps]
        for name, t in turtles.items()
    }
    reports.publish(String(data=json.dumps(state)))


rclpy.init()
node = rclpy.create_node("turtlesim")
is_holonomic = node.declare_parameter("holonomic", False).value
turtles, stalls = {}, []
reset()
reports = node.create_publisher(String, "/turtles", 1)
node.create_service(services.Spawn, "spawn", spawn)
node.create_service(services.Kill, "kill", kill)
node.create_subscription(Empty, "reset", reset, 1)
node.create_subscription(Float64, "stall", stall, LATCHED)
node.create_timer(TICK, update)
node.create_timer(0.1, report)
spin_until_signalled(node)
