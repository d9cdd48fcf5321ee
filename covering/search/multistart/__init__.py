"""The global search, from many starts."""
