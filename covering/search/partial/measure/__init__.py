"""How much of a region's area, lines and points some balls cover, and what they leave."""
