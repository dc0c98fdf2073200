"""The real agents on a faulty channel, for robots that are points and move as they are told."""

import heapq

from relay_coord.geometry import Pose
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import Network
from relay_coord.supervisor.planner import Plan


class PointFleet(SimulatedFleet):
    """It makes the same run as its base class, in less time.

    With no limits, no radio and no deaths, all that lies between an agent's move and its robot
    passes that move on unchanged. So this leaves it out.
    """

    def __init__(self, plan: Plan, network: Network) -> None:
        super().__init__(plan, network)
        self._moves = dict.fromkeys(self.bodies, 0j)
        self._timer_of: dict[str, tuple[int, float]] = {}

    def drive(self, name: str, seconds: float) -> None:
        body = self.bodies[name]
        body.pose = Pose(body.pose.position + self._moves[name], body.pose.heading)

    def _update(self, now: float, name: str) -> None:
        agent = self.relays[name].agent
        if agent.is_deciding or agent.clock.is_due(now):
            if decision := agent.update(now, self.bodies[name].pose.position):
                self._moves[name] = decision.move
            messages, agent.outbox = agent.outbox, []
            for message in messages:
                self.transport.publish(now, name, message)
        if (timer := (self.steps, agent.wake_at)) != self._timer_of.get(name):
            self._timer_of[name] = timer
            heapq.heappush(self._timers, (timer[1], name))
