"""Work on many circles, counted in steps so that the same seed gives the same answer."""

from __future__ import annotations

import math

from covering.arrays import Floats
from covering.effort import Effort
from covering.search.radius.witnesses import Oracle, Witnesses

STEPS_PER_START = 1000
"""Evaluations of all the centres' witnesses. A few descents take that many."""
DEFAULT_STARTS = 25
MOST_DEFAULT_WORK = 100_000_000
"""In evaluations of one centre's witnesses: about half a minute."""
FEWEST_DEFAULT_STEPS = 4000
"""Descents of all the centres at once gain nothing with fewer steps, and are then left out."""
GUARANTEED_WORK = 800_000
"""Done whatever the time limit, in about a third of a second. It takes the count safely below
that of any plain grid."""
OVERHEAD = 60
"""A call from Python costs as much as this many centres."""


class Work:
    """`done` counts the evaluations of one centre's witnesses."""

    def __init__(self, effort: Effort) -> None:
        self._effort, self.budget = effort, effort.budget
        self.done, self._goal = 0, math.inf

    def counting(self, oracle: Oracle) -> Oracle:
        def counted(centers: Floats, floor: float) -> Witnesses:
            self.done += len(centers) + OVERHEAD
            return oracle(centers, floor)

        return counted

    @property
    def must_stop(self) -> bool:
        return self.budget.is_interrupted or bool(self.budget.spent and self.done > GUARANTEED_WORK)

    def allow_descents(self, balls: int, cost: float) -> None:
        """From now on, allow the starts that were asked for, or else a number to suit the size.

        `cost` is that of one step, relative to a step without constraints on a simple outline.
        """
        steps = min(DEFAULT_STARTS * STEPS_PER_START, MOST_DEFAULT_WORK / (balls * cost))
        if self._effort.starts is not None:
            steps = self._effort.starts * STEPS_PER_START
        elif steps < FEWEST_DEFAULT_STEPS:
            steps = 0
        if not self.budget.spent:  # Or else the thinning before has been cut short.
            self._goal = self.done + steps * balls

    @property
    def is_complete(self) -> bool:
        return self.done >= self._goal

    @property
    def is_over(self) -> bool:
        return bool(self.budget.spent) or (self.is_complete and not self._effort.is_timed)

    @property
    def is_nearly_over(self) -> bool:
        return self.is_over or self.budget.remaining < (self.budget.seconds or 0) / 6
