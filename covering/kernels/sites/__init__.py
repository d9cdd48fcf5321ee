"""Kernels for set covers: which columns of a sparse table of zeros and ones meet all its rows."""
