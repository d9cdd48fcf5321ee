"""Leaves: single identities that show a case to be empty."""
