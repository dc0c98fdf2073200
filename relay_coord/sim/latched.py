"""A latched topic, as ROS has it: reliable, transient local, and of depth one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

Content = TypeVar("Content")


@dataclass
class Latched(Generic[Content]):
    """A publisher's latest message, which is offered to each subscriber until it has it."""

    message: Content
    received_by: set[str] = field(default_factory=set)

    def offer(self, subscribers: Iterable[str], send: Callable[[str, Content], bool]) -> None:
        """Whoever is not among the subscribers gets the message again when it next is."""
        self.received_by = {
            name for name in subscribers if name in self.received_by or send(name, self.message)
        }
