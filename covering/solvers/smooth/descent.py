"""What every method for the subproblems returns."""

from dataclasses import dataclass

from covering.arrays import Floats
from covering.status import Status


@dataclass(frozen=True)
class Descent:
    """Where a minimisation over a convex set stopped."""

    status: Status
    x: Floats
    value: float
    stationarity: float
    """‖P(x − ∇f(x)) − x‖∞, where P projects onto the set."""
    steps: int
