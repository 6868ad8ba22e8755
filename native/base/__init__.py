"""Maths, random numbers, small matrices, checksums and parameter tables."""
