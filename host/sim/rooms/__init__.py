"""Rooms for the simulator. Home is the origin, and the floor is at height zero."""
