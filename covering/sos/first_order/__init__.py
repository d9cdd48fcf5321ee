"""Sum-of-squares programs by the augmented Lagrangian with SPG subproblems."""
