"""The runtime that runs on the robot: portable C behind one port."""
