"""Gazebo's generated files: the world, its robots and the bridge's topics."""
