"""Convex programs from their exact data, in bases that are changed until floats suffice."""
