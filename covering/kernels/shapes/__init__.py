"""Copies of any shape: what they leave uncovered, and how that changes as they move."""
