"""Batteries, and who relieves whom when. No I/O."""
