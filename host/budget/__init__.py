"""What a frame would cost on the robot: the runs that the emulator meters, and their report."""
