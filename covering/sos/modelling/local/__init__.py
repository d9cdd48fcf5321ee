"""Programs with products of unknowns, by local methods."""
