"""Publishers, subscribers and conversions between ROS messages and the package's types."""
