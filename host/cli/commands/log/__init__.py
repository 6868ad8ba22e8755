"""Read what the robot recorded."""
