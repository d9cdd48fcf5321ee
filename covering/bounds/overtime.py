"""A little more time after the limit, so that what has been found is not lost."""

from covering.budget import Budget

_LEAST_SECONDS, _SHARE = 1.0, 0.5
"""Overtime is the longer of these. With a limit of 2 s or more, twice the limit then leaves room
for a last step that cannot be cut short."""


def overtime(budget: Budget) -> Budget:
    """It ends shortly after `budget` does. Once that has had a Ctrl-C, only a new one counts."""
    if budget.is_interrupted:
        return budget.next_stage().child(max(_LEAST_SECONDS, _SHARE * budget.elapsed))
    if budget.seconds is None:
        return budget
    extra = max(_LEAST_SECONDS, _SHARE * budget.seconds)
    return budget.child(budget.seconds + extra - budget.elapsed)
