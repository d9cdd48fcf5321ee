"""The covering problem as a sum-of-squares program."""
