"""Runs cross-compiled code in Unicorn, and counts what it would cost on the robot."""
