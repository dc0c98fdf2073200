"""The real Gazebo in tests: finding it, and judging a run by its own poses."""
