"""The best feasible point so far, which no later failure can take away."""

import math
from dataclasses import replace

from covering.algebra.heeding import heedful
from covering.arrays import Floats
from covering.sos.modelling.convex import TOLERANCE, Ending
from covering.sos.modelling.local.linearization import DIVERGED, FEASIBLE, Linearizer
from covering.status import NEARLY, Status

_NO_POINT = "no feasible point was found, though there may be one; try other starts or degrees"
_UNTESTED = "the point is feasible, but may not be optimal"
_CREDIT = {Status.SOLVED: 1.0, Status.NEARLY_SOLVED: 0.5}
"""In tolerances of the objective. A status only decides between points that are about level."""


class Incumbent:
    """`ending` is what to answer if the work stops now."""

    def __init__(self, linearizer: Linearizer) -> None:
        self._linearizer, self._model = linearizer, linearizer.model
        self.ending = Ending(Status.NO_CERTIFICATE, _NO_POINT)
        self.fallback = self.ending
        """What `ending` was before it became unbounded, in case that is not confirmed."""
        self._first_size: float | None = None
        """Of the objective, at the first feasible point."""
        sizes = [math.fabs(v) for form in self._model.identities for v in heedful(form.values())]
        self._data_spread = max(sizes, default=1.0) / min(filter(None, sizes), default=1.0)

    @property
    def is_decided(self) -> bool:
        return self.ending.is_decided

    def offer(self, ending: Ending) -> None:
        """Take an ending if it is unbounded, or has a point that is no worse."""
        if ending.status is Status.UNBOUNDED:
            self.ending = ending
        elif ending.point is not None and self.ending.status is not Status.UNBOUNDED:
            if self._first_size is None:
                self._first_size = abs(self._objective(ending))
            if self._merit(ending) <= self._merit(self.ending):
                self.ending = self.fallback = ending

    def offer_feasible(self, ending: Ending) -> None:
        """Offer the point of a convex part, whose status and multipliers are only that part's."""
        self.offer(replace(ending, status=Status.STALLED, message=_UNTESTED, multipliers=None))

    def offer_if_feasible(self, y: Floats) -> None:
        """Offer y if it passes the whole program's test of feasibility."""
        infeasibility = self._linearizer.infeasibility(y)
        if infeasibility <= FEASIBLE:
            self.offer(Ending(Status.STALLED, _UNTESTED, y, infeasibility=infeasibility))

    @property
    def has_diverged(self) -> bool:
        """Whether the objective has fallen further than the first point and the data explain."""
        size = (1 + (self._first_size or 0.0)) * self._data_spread
        return self._objective(self.ending) < -DIVERGED * size

    def _objective(self, ending: Ending) -> float:
        return math.inf if ending.point is None else self._model.evaluate(ending.point)[0]

    def _merit(self, ending: Ending) -> float:
        if ending.point is None:
            return math.inf
        objective = self._objective(ending)
        tolerance = TOLERANCE.gap * (abs(objective) + min(self._first_size or 1.0, 1.0))
        # A point that is only nearly feasible may owe a small lead to its residuals.
        handicap = NEARLY if ending.infeasibility > FEASIBLE else 0.0
        return objective + tolerance * (handicap - _CREDIT.get(ending.status, 0.0))
