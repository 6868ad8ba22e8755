"""Localization with a laser or a ring of sonars: Markov grid, scan matching, and both."""
