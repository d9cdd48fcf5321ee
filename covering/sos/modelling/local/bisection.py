"""Find the best level at which a program is feasible, while the other held unknowns stay."""

import math
from collections.abc import Callable
from dataclasses import replace

from covering.arrays import Floats
from covering.sos.modelling.convex import TOLERANCE, Ending
from covering.sos.modelling.local.incumbent import Incumbent
from covering.sos.modelling.local.linearization import Linearizer
from covering.sos.modelling.local.polishing import holds_to_rounding
from covering.sos.modelling.statement import Unknown
from covering.status import Status

_ACCURACY = TOLERANCE.gap / 10
"""The last bracket, relative to the level. Much closer, the convex solves decide nothing."""
_ROUGH_ACCURACY = 0.1
"""Before a guess, which needs an interior point. A good one spares some twenty solves."""
_ABOUT_A_GUESS = (-0.1 * TOLERANCE.gap, 0.8 * TOLERANCE.gap)
"""A bracket within the tolerance. It lies mostly beyond, as Newton's method ends on the inside."""
_LEAST_WIDTH = 1e-15
"""Ends a bracket that closes in on zero, where no relative accuracy can be reached."""
_GROWTH = 4.0
"""Of the steps towards the first level that fails. Seventeen of them pass 10¹⁰."""
_TOWARDS_ZERO = 16.0
"""Divides the other end of a bracket that has an end at zero."""
_LOOKS_BEYOND = [2.0**k for k in (-16, -12, -8, -6, -4, -3, -2, -1, 0, 1, 2, 4, 6)]
"""Distances past the best level, relative to 1 plus its size. Most are near that size, where a
second feasible interval is likeliest to be wide enough to be hit."""
_BRACKETED = "the level is feasible, and the program is infeasible just beyond it"


class Bisection:
    """A *height* is the level, with the sign that makes higher better.

    The feasible heights need not form one interval, and a convex solve may decide nothing. So every
    outcome is kept, and only `infeasible` counts as evidence.
    """

    def __init__(self, level: Unknown, y: Floats, linearizer: Linearizer, best: Incumbent) -> None:
        """y is feasible."""
        self._level, self._linearizer, self._best = level, linearizer, best
        self._place = linearizer.model.places[level].start
        self._sign = better_direction(level, linearizer)
        self.point = y
        """At the greatest feasible height."""
        self._failures: dict[float, Status] = {}
        """The heights above that one which were tried."""
        self._has_interior = self._holds_to_rounding(y)
        """If so, a point that only the tolerance lets pass is taken to be beyond the boundary."""

    def solve(self, guess: Callable[[Floats], Floats | None] | None = None) -> None:
        """Narrow the bracket, and again from any feasible level that turns up beyond it.

        `guess` takes a feasible point to one that may be at the end of its interval, or to None.
        """
        if guess is not None:
            self.narrow(_ROUGH_ACCURACY)
            if not self._must_stop and (end := guess(self.point)) is not None:
                self._try_both_sides(self._sign * float(end[self._place]))
        self.narrow(_ACCURACY if guess is None else TOLERANCE.gap)
        while not self._must_stop and self._finds_more_beyond():
            self.narrow(_ACCURACY)
        if self._must_stop:  # A level that was cut short may be stationary and yet no optimum.
            return
        self._best.offer(self._linearizer.assess(self.point))
        ending = self._best.ending
        if self._has_interior and self._is_bracketed and ending.point is self.point:
            self._best.offer(replace(ending, status=Status.SOLVED, message=_BRACKETED))

    def narrow(self, accuracy: float) -> None:
        """Go up until a height fails, and bisect to this accuracy, relative to the height."""
        step = abs(self._height) or 1.0
        while not self._must_stop and not self._failures:
            self._try(self._height + step)
            step *= _GROWTH
        while not self._must_stop:
            low, high = self._height, min(self._failures)
            if high - low <= max(accuracy * abs(low), _LEAST_WIDTH):
                break
            self._try(_between(low, high))

    @property
    def _height(self) -> float:
        return self._sign * float(self.point[self._place])

    @property
    def _must_stop(self) -> bool:
        return self._best.is_decided or self._linearizer.budget.spent is not None

    @property
    def _edge(self) -> float:
        """The greatest height that is within the tolerance of the feasible one."""
        return self._height + TOLERANCE.gap * (1 + abs(self._height))

    @property
    def _is_bracketed(self) -> bool:
        failures = self._failures.items()
        return any(h <= self._edge and status is Status.INFEASIBLE for h, status in failures)

    def _try_both_sides(self, guess: float) -> None:
        for height in (guess + share * abs(guess) for share in _ABOUT_A_GUESS):
            if height > self._height and not self._must_stop:
                self._try(height)

    def _finds_more_beyond(self) -> bool:
        if not self._is_bracketed and self._try(self._edge):
            return True
        low = self._height
        for share in _LOOKS_BEYOND:
            distance = share * (1 + abs(low))
            is_new = all(not 0.7 < (height - low) / distance < 1.4 for height in self._failures)
            if is_new and not self._must_stop and self._try(low + distance):
                return True
        return False

    def _try(self, height: float) -> bool:
        """Whether the program is feasible at this height."""
        y = self.point.copy()
        y[self._place] = self._sign * height
        is_allowed = self._level.free or y[self._place] >= 0
        ending = self._linearizer.complete(y) if is_allowed else Ending.of(Status.INFEASIBLE)
        if ending.status is not Status.SOLVED or ending.point is None:
            self._failures[height] = ending.status
            return False
        is_interior = self._holds_to_rounding(ending.point)
        if self._has_interior and not is_interior:
            self._failures[height] = Status.STALLED
            return False
        self.point, self._has_interior = ending.point, is_interior
        self._failures = {h: status for h, status in self._failures.items() if h > height}
        self._best.offer_feasible(ending)
        if self._best.has_diverged:
            self._best.offer(Ending.escaping(self.point))
        self._linearizer.budget.report("bisection", level=float(y[self._place]))
        return True

    def _holds_to_rounding(self, y: Floats) -> bool:
        return holds_to_rounding(self._linearizer.model.linearized(y, self._linearizer.held), y)


def better_direction(level: Unknown, linearizer: Linearizer) -> float:
    """1 if the level is to be maximised, and −1 if it is to be minimised."""
    return -math.copysign(1.0, linearizer.model.objective[(level.first,), ()])


def _between(low: float, high: float) -> float:
    """The middle on a logarithmic scale, since the level's order of magnitude is unknown."""
    if low < 0 < high:
        return 0.0
    if low == 0 or high == 0:
        return (low + high) / _TOWARDS_ZERO
    return math.copysign(math.sqrt(abs(low)) * math.sqrt(abs(high)), low)
