"""The search for copies of any shape, turned or not, of equal or unequal sizes."""
