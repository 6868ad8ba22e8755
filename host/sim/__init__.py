"""A simulated ERS-7 that runs the real runtime."""
