"""Kernels of the conic solvers: eigenvalues, projections, barriers and SPG."""
