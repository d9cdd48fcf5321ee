"""The formats of maps and geometries, one a file."""
