"""Trees: the splitting of a claim into cases that leaves can close."""
