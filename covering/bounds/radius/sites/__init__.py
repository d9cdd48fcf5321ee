"""Lower bounds for centres at listed sites."""
