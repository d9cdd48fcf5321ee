"""The distance to a region, between a dual bound and a point."""
