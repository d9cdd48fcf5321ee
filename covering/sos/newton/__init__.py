"""Sum-of-squares programs by Newton path following."""
