"""Lower bounds by weighted packings, for centres that stand anywhere or in a region of sites."""
