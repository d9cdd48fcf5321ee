"""Kernels of the search for a lower bound on the covering radius."""
