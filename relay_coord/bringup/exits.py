"""What a node's exit means for the run. `relay-coord run` and the launch file both ask here."""

from collections.abc import Sequence

from relay_coord.bringup.nodes import NodeSpec

RESPAWN_DELAY = 1.0


class Exits:
    """A relay's or the planner's death leaves the rest running. A simulator's ends the run."""

    def __init__(self, nodes: Sequence[NodeSpec], has_steps: bool) -> None:
        self._nodes, self._has_steps = nodes, has_steps
        self.statuses: dict[str, int] = {}
        """The exit status of each node that has ended for good, by its label."""
        self.is_over = False
        """Whether the nodes that still run are to be ended."""
        self.was_refused = False
        """Whether one of our nodes found its input wrong."""
        self.failure = ""

    @property
    def have_all_ended(self) -> bool:
        return len(self.statuses) == len(self._nodes)

    def record(self, node: NodeSpec, status: int, was_asked: bool) -> bool:
        """Take in an exit, and return whether to start the node again."""
        is_expected, is_refusal = was_asked or self.is_over, status == 2 and node.is_ours
        if node.respawn and not (is_expected or is_refusal):
            return True
        self.statuses[node.label] = status
        self.was_refused |= is_refusal
        is_monitor = node.executable == "monitor_node"
        ending = f"{node.label} ended with status {status}"
        if is_refusal:
            self._fail(f"{node.label} refused its input; its message above says why")
        elif is_expected:
            if is_monitor and status == 1:
                self._fail(f"{ending}; its message above says why")
        elif node.is_simulator:
            self._fail(f"the simulator is gone, so the run is over: {ending}")
        elif is_monitor and self._has_steps:
            self.is_over = True
            if status:
                self._fail(f"the run did not finish: {ending}")
        elif self._is_stalled() or (self.have_all_ended and any(self.statuses.values())):
            self._fail("the run did not finish; the nodes' messages above say why")
        return False

    def _is_stalled(self) -> bool:
        """Whether the steps can never be done, since every relay has ended."""
        relays = [node for node in self._nodes if node.executable == "relay_node"]
        is_whole_fleet = any(node.is_simulator for node in self._nodes) and bool(relays)
        return self._has_steps and is_whole_fleet and all(r.label in self.statuses for r in relays)

    def _fail(self, message: str) -> None:
        self.is_over, self.failure = True, self.failure or message
