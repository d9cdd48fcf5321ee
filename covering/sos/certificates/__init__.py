"""Certificates of positivity, for the covering models and for the prover."""
