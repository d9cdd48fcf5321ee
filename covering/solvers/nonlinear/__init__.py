"""Nonlinear conic programs, as users state and solve them."""
