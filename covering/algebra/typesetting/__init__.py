"""Formulas in LaTeX, as they were typed."""
