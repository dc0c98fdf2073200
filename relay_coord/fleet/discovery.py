"""Users import the Fast DDS profile's path from here."""

from relay_coord.bringup.discovery import MANY_PROCESSES

__all__ = ["MANY_PROCESSES"]
