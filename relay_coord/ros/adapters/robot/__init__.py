"""A robot's own topics: its pose, lidar and radio in, and its commands or goals out."""
