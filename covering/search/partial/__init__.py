"""Cover as much as can be with so many balls, or a share with few. All in floating point."""
