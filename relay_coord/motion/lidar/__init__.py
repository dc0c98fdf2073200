"""What a robot learns from its lidar."""
