"""Kalman and particle filters for sightings of landmarks, and the robot's beacon localizer."""
