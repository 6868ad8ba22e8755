"""Maps, matching, the heading belief, depth and pose."""
