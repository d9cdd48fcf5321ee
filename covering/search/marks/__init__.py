"""Centres that stand anywhere, or in a region of sites, for a region with points or lines."""
