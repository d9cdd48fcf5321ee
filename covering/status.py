"""How a computation ended: every value that a result's `status` can have."""

from enum import StrEnum

NEARLY = 100.0
"""A point is nearly solved if it passes the test for solved at this many times the tolerance."""


class Status(StrEnum):
    """The outcome of a solver or a task. Each compares equal to its lower-case name."""

    SOLVED = "solved"
    """The returned point passes the test of optimality, or the bounds meet."""
    NEARLY_SOLVED = "nearly_solved"
    """It passes that test at `NEARLY` times the tolerance."""
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    PRIMAL_INFEASIBLE = "primal_infeasible"
    DUAL_INFEASIBLE = "dual_infeasible"
    NO_CERTIFICATE = "no_certificate"
    """No feasible point was found, but none was ruled out."""
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    STALLED = "stalled"
    """Progress ended, at any distance from the answer."""
    NUMERICAL_ERROR = "numerical_error"
    PROVED = "proved"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


def status_at(excess: float) -> Status:
    """The status of a point whose errors are `excess` times their tolerance."""
    if excess <= 1:
        return Status.SOLVED
    return Status.NEARLY_SOLVED if excess <= NEARLY else Status.STALLED
