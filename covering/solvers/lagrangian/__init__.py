"""The safeguarded augmented Lagrangian method."""
