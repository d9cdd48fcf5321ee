"""The cones, one a file."""
