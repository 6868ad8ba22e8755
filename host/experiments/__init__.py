"""Experiments that compare localizers, for each kind of sensor."""
