"""Localization and mapping with range sensors: logs, maps, filters and experiments."""
