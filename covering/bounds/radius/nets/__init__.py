"""Lower bounds by nets, which prove coverings of a convex polygon or a disk optimal."""
