"""Fit a camera, its colours or a walk."""
