"""Many circles in the plane: a hexagonal grid, thinned out along the boundary."""
