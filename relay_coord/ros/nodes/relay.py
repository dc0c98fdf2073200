"""The relay node: one robot's Controller, connected to ROS."""

from relay_coord.ros.adapters.lockstep import LockstepLoop
from relay_coord.ros.adapters.relay_loop import RelayLoop
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.settings import LOCKSTEP, NODE_SIM


class RelayNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("relay", NODE_SIM, LOCKSTEP, namespace="")
        self._loop = (LockstepLoop if self.settings["lockstep"] else RelayLoop)(self)

    def close(self) -> None:
        self._loop.close()
