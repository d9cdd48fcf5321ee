"""Minimisation of a smooth function over a set with an easy projection."""
