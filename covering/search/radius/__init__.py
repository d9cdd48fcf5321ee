"""The covering radius of given centres, and the points that decide it."""
