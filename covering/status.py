"""How a computation ended."""

from enum import StrEnum


class Status(StrEnum):
    """The outcome of a solver or a task. Each compares equal to its lower-case name."""

    SOLVED = "solved"
    NEARLY_SOLVED = "nearly_solved"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    PRIMAL_INFEASIBLE = "primal_infeasible"
    DUAL_INFEASIBLE = "dual_infeasible"
    NO_CERTIFICATE = "no_certificate"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    STALLED = "stalled"
    NUMERICAL_ERROR = "numerical_error"
    PROVED = "proved"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


NEARLY = 100.0
"""A point is nearly solved if it passes the test for solved at this many times the tolerance."""


def status_at(excess: float) -> Status:
    """The status of a point whose errors are `excess` times their tolerance."""
    if excess <= 1:
        return Status.SOLVED
    return Status.NEARLY_SOLVED if excess <= NEARLY else Status.STALLED
