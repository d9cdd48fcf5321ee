"""Look for one short identity with small numbers, in the user's own variables."""
