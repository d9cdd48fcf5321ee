"""Work on many circles, counted in steps so that the same seed gives the same answer."""

from __future__ import annotations

import math

from covering.arrays import Floats
from covering.budget import Budget
from covering.search.radius.witnesses import Oracle, Witnesses
from covering.status import Status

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


class Effort:
    def __init__(self, budget: Budget, starts: int | None, is_timed: bool) -> None:
        self._budget, self._starts, self._is_timed = budget, starts, is_timed
        self.work, self._goal = 0, math.inf

    def counting(self, oracle: Oracle) -> Oracle:
        def counted(centers: Floats, floor: float) -> Witnesses:
            self.work += len(centers) + OVERHEAD
            return oracle(centers, floor)

        return counted

    @property
    def must_stop(self) -> bool:
        spent = self._budget.spent
        return spent == Status.INTERRUPTED or bool(spent and self.work > GUARANTEED_WORK)

    def allow_descents(self, balls: int, cost: float) -> None:
        """From now on, allow the starts that were asked for, or else a number to suit the size.

        `cost` is that of one step, relative to a step without constraints on a simple outline.
        """
        steps = min(DEFAULT_STARTS * STEPS_PER_START, MOST_DEFAULT_WORK / (balls * cost))
        steps *= steps >= FEWEST_DEFAULT_STEPS
        steps = steps if self._starts is None else self._starts * STEPS_PER_START
        if not self._budget.spent:  # Or else the thinning before has been cut short.
            self._goal = self.work + steps * balls

    @property
    def is_complete(self) -> bool:
        return self.work >= self._goal

    @property
    def is_over(self) -> bool:
        return bool(self._budget.spent) or (self.is_complete and not self._is_timed)

    @property
    def is_nearly_over(self) -> bool:
        return self.is_over or self._budget.remaining < (self._budget.seconds or 0) / 6
