"""Whether a robot's pose can be believed."""
