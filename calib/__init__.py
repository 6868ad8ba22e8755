"""Fits for one camera or one robot."""
