"""The algorithms: freestanding C, with one thin binding per area."""
