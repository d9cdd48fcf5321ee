"""Lower bounds on the covering radius: that no m balls of some radius can cover a region."""
