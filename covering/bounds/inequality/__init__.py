"""Decide an inequality on a piece: a tree that proves it, or a point that refutes it."""
