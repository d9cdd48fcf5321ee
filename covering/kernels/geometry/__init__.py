"""Kernels of the geometric search: triangulations, farthest points and descent."""
