"""Drivers and bodies in a closed loop, with goals given by the test in place of a policy."""

from dataclasses import replace

from motion_trials import BURGER, NO_SAFETY, Tracks, chain

from relay_coord.motion.inputs import PeerState, VelocityRequest
from relay_coord.motion.motion_controller import MotionController
from relay_coord.sim.lidar import Lidar
from relay_coord.sim.robots import Body
from relay_coord.sim.site import Site, robots_around

PERIOD = 0.1


class DriverLoop(Tracks):
    """Robot i is named "r<i>". One whose goal is None is dead."""

    def __init__(self, starts, goals, occupancy=None, safety=NO_SAFETY, robot=BURGER, **scenario):
        made = chain(starts, [robot] * len(starts), 10, safety)
        self.scenario = replace(made, map=occupancy, **scenario)
        relays = self.scenario.relays
        self.goals = {r.name: goal for r, goal in zip(relays, goals, strict=True) if goal}
        self.paces = dict.fromkeys(self.goals, 0.5)
        self.drivers = {name: MotionController(self.scenario, name, PERIOD) for name in self.goals}
        self.bodies = {relay.name: Body(robot, relay.start) for relay in relays}
        self.lidars = {name: Lidar(robot) for name in self.goals if robot.scan_topic}
        self.site, self.bases, self.now = Site(occupancy), {}, 0.0
        self.paths = {relay.name: [relay.position] for relay in relays}
        self.commands, self.remarks = {}, set()
        self.edit_scan = lambda scan: scan

    def at(self, name):
        return self.bodies[name].pose.position

    def has_arrived(self):
        return all(abs(self.at(name) - goal) < 0.03 for name, goal in self.goals.items())

    def run(self, seconds, until=lambda loop: False):
        for _ in range(round(seconds / PERIOD)):
            if until(self):
                break
            self.step()
        return self

    def arrives_within(self, seconds):
        return self.run(seconds, DriverLoop.has_arrived).has_arrived()

    def step(self):
        peers = {name: PeerState(self.at(name), float("inf")) for name in self.bodies}
        peers |= {n: PeerState(self.at(n), 0.0, d.intent) for n, d in self.drivers.items()}
        peers |= {name: PeerState(point, 0.0) for name, point in self.bases.items()}
        for name, driver in self.drivers.items():
            pose = self.bodies[name].pose
            if name in self.lidars:
                positions = self.scenario.starts | {n: peer.position for n, peer in peers.items()}
                around = robots_around(name, self.scenario, positions)
                if scan := self.lidars[name].scan(pose, self.site, around):
                    driver.sense_scan(self.now, pose, self.edit_scan(scan))
            request = VelocityRequest(complex(self.paces[name]), 1.0, self.goals[name])
            robots = {other: peer for other, peer in peers.items() if other != name}
            self.commands[name] = driver.steer(self.now, pose, request, {}, robots)
            self.remarks.add(driver.remark)
        for name, body in self.bodies.items():
            if name in self.commands:
                body.drive(self.commands[name], PERIOD)
            self.paths[name].append(self.at(name))
        self.now += PERIOD
