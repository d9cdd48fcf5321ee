"""Floating-point questions about regions: extent, membership and samples."""
