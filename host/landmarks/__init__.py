"""Localization and mapping from sightings of landmarks."""
