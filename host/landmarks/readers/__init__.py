"""Readers of landmark logs. Each knows its format and its sensor, and nothing of the filters."""
