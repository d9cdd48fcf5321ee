"""Loops for covering a list of points with centres that stand anywhere."""
