"""The checks of a live ROS graph."""
