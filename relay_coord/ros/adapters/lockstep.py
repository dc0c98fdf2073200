"""In lockstep a relay's time is the stamp of its robot's pose, and stands still in between."""

from collections.abc import Callable
from functools import partial

from builtin_interfaces.msg import Time

from relay_coord.geometry import Command, Pose
from relay_coord.motion.inputs import Scan
from relay_coord.protocol.messages import Message, RelayPlan
from relay_coord.ros.adapters.convert import stamp_at
from relay_coord.ros.adapters.relay_loop import RelayLoop
from relay_coord.ros.adapters.robot.cmd_vel import CommandPublisher
from relay_coord.ros.runtime import FleetNode


class LockstepLoop(RelayLoop):
    """A pose, with its scan, opens a step, and one command ends it. The first waits for a plan.

    Inputs are queued between steps: a neighbour may begin the next before this relay's pose comes.
    """

    def __init__(self, node: FleetNode) -> None:
        self._time = 0.0
        self._pose: Pose | None = None
        self._scan: tuple[float, Scan] | None = None
        self._has_plan = self._is_step_open = False
        self._queue: list[Callable[[], None]] = []
        super().__init__(node, lockstep=True)

    def _on_pose(self, pose: Pose, stamp: float) -> None:
        self._time, self._pose = stamp, pose
        self._open_step()

    def _on_scan(self, scan: Scan, stamp: float) -> None:
        self._scan = (stamp, scan)
        self._open_step()

    def _on_message(self, sender: str, message: Message | RelayPlan) -> None:
        if isinstance(message, RelayPlan):
            self._agent.hear(self._time, sender, message)
            self._has_plan = True
            self._open_step()
        else:
            self._within_step(partial(super()._on_message, sender, message))

    def _on_stop(self, stop: bool) -> None:
        self._within_step(partial(super()._on_stop, stop))

    def _within_step(self, handle_input: Callable[[], None]) -> None:
        if self._is_step_open:
            handle_input()
        else:
            self._queue.append(handle_input)

    def _open_step(self) -> None:
        scan = self._scan[1] if self._scan and self._scan[0] == self._time else None
        if self._pose and self._has_plan and (scan or not self._has_lidar):
            pose, queue = self._pose, self._queue
            self._pose, self._queue, self._is_step_open = None, [], True
            self._controller.sense(self._time, pose)
            if scan:
                self._controller.sense_scan(self._time, scan)
            self._update()
            for handle_input in queue:
                self._within_step(handle_input)

    def _command_robot(self, command: Command | None) -> None:
        # A command that is left over from the last step must not end this one.
        if command and not self._agent.is_deciding:
            assert isinstance(self._robot, CommandPublisher)  # no simulator runs Nav2
            self._robot.send(command)
            self._is_step_open = False

    def _wake_at(self, time: float) -> None:
        """Set no timer: only the next pose moves time on."""

    def _now(self) -> float:
        return self._time

    def _stamp(self) -> Time:
        return stamp_at(self._time)
