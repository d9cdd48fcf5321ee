"""Read a task's input within its time limit. A short formula can take long to expand."""

from collections.abc import Iterator
from contextlib import contextmanager

from covering.budget import Budget
from covering.errors import InputError

_LEAST_SECONDS = 2.0
"""Input that is read in this time is not refused, however short the limit."""
_FREE_SECONDS = 1.0
"""Reading counts against the work that follows only beyond this, which ordinary input is not."""
_NO_TIME = 1e-9


@contextmanager
def read_within(budget: Budget) -> Iterator[None]:
    """Use it before `with budget:`, so that Ctrl-C raises: there is no answer to keep yet."""
    with budget.child(max(budget.remaining, _LEAST_SECONDS)).abandoning():
        yield
        return
    raise InputError("the input takes longer to read than the time limit")


def time_left(budget: Budget) -> float | None:
    """The limit for the work that follows reading."""
    if budget.seconds is None:
        return None
    overrun = max(budget.elapsed - _FREE_SECONDS, 0)
    return max(budget.seconds - overrun, _NO_TIME)
