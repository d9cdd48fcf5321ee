"""Bounds from both sides: on a minimum, on a distance and on the covering radius."""
