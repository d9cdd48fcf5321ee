"""Solve a program with products: find a feasible start, then try each method until one succeeds."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.errors import InputError
from covering.sos.modelling.convex import TOLERANCE, Ending, solve_convex
from covering.sos.modelling.linear import could_hide_an_error
from covering.sos.modelling.local.alternation import Alternation
from covering.sos.modelling.local.bisection import Bisection
from covering.sos.modelling.local.confirming import is_infeasible, is_unbounded
from covering.sos.modelling.local.incumbent import Incumbent
from covering.sos.modelling.local.linearization import DIVERGED, Linearizer
from covering.sos.modelling.local.own_methods import Unsupported, run_own_method
from covering.sos.modelling.local.starts import easier_starts, repaired_starts, stated_start
from covering.sos.modelling.lowering import LoweredStatement
from covering.sos.modelling.places import Places
from covering.sos.sizes import ModelTooLarge
from covering.status import Status

_LEAST_SECONDS, _TIME_SHARE = 2.0, 0.4
"""After bisection or alternation, each local method gets this share of the time so far. There they
finish in a few steps or not at all, and may then go on for minutes."""
_NEWTON_SHARE = 10.0
"""Likewise, to cut a bisection short. The solves that it spares are many, and the slowest."""
_QUICK_ENTRIES = 300
"""Up to this length of y, a whole bisection takes under half a second."""
_FIRST_PROBE = 0.1
"""The first step of `_probe`, as a share of the unknowns' size. Each next is four times as long."""
_UNCONFIRMED = "the objective fell very far, but the exact program did not show it to be unbounded"
_UNTRUSTED = "at this degree, floats cannot tell whether a point with products is feasible"


def solve_by(method: str, lowered: LoweredStatement, places: Places, budget: Budget) -> Ending:
    """One of our methods alone, from the user's start."""
    linearizer = Linearizer(lowered.model, budget)  # Later, a spent budget would lose the point.
    ending = run_own_method(method, lowered, stated_start(lowered.model), budget)
    fallback = Ending(Status.STALLED, _UNCONFIRMED)
    return _confirmed(_tested(ending, linearizer), fallback, lowered, places, linearizer)


def solve_nonconvex(lowered: LoweredStatement, places: Places, budget: Budget) -> Ending:
    """Bisection or alternation if either applies, and then the local methods."""
    return _Search(lowered, places, budget).run()


def _confirmed(
    ending: Ending,
    fallback: Ending,
    lowered: LoweredStatement,
    places: Places,
    linearizer: Linearizer,
) -> Ending:
    """The fallback stands in for an unbounded ending that the exact program does not bear out."""
    budget = linearizer.budget
    if ending.status is Status.UNBOUNDED:
        with suppress(InputError, OverflowError), budget.abandoning():
            start = stated_start(lowered.model)
            path = start, start if ending.escape is None else ending.escape
            if is_unbounded(lowered, places, linearizer.held, path, budget):
                return ending
        ending = replace(fallback, status=Status.STALLED, message=_UNCONFIRMED)
    if ending.point is not None and could_hide_an_error(ending, places.degree_bits):
        ending = replace(ending, status=Status.STALLED, message=_UNTRUSTED)
    return ending.within(budget)


class _Search:
    """Every stage offers its points to one incumbent, and none gives the answer itself."""

    def __init__(self, lowered: LoweredStatement, places: Places, budget: Budget) -> None:
        self._places = places
        self._lowered, self._model, self._budget = lowered, lowered.model, budget
        self._linearizer = Linearizer(lowered.model, budget)
        self._start, self._best = stated_start(lowered.model), Incumbent(self._linearizer)
        self._groups = self._linearizer.groups if self._linearizer.has_objective else None

    def run(self) -> Ending:
        best, budget = self._best, self._budget
        first = self._complete(self._start)
        if not self._linearizer.has_objective:
            best.offer(first)
        if self._needs_a_point:
            seems_so = solve_convex(self._model.relaxed(), budget).status is Status.INFEASIBLE
            if seems_so and is_infeasible(self._lowered, self._places, budget):
                return Ending.of(Status.INFEASIBLE)
            self._find_a_point()
        seconds = math.inf
        if best.ending.point is not None and not best.is_decided:
            with self._keeping_the_best(budget):
                self._use_the_groups(best.ending.point)
            if self._groups is not None:
                seconds = max(_LEAST_SECONDS, _TIME_SHARE * budget.elapsed)
        for method in ("newton", "convex steps", "spg"):
            if not best.is_decided and not budget.spent:
                self._run_local(method, self._at_most(seconds))
        if best.ending.point is not None:
            with self._keeping_the_best(budget):
                self._probe(best.ending.point)
        return _confirmed(best.ending, best.fallback, self._lowered, self._places, self._linearizer)

    @property
    def _needs_a_point(self) -> bool:
        best = self._best
        return best.ending.point is None and not best.is_decided and not self._budget.spent

    def _at_most(self, seconds: float) -> Budget:
        return self._budget if self._budget.remaining <= seconds else self._budget.child(seconds)

    @contextmanager
    def _keeping_the_best(self, budget: Budget) -> Iterator[None]:
        """With a feasible point in hand, a stage that runs out of time or room only ends."""
        try:
            with suppress(Unsupported, ModelTooLarge), budget.abandoning():
                yield
        except (InputError, ArithmeticError, MemoryError, np.linalg.LinAlgError):
            if self._best.ending.point is None:
                raise

    def _complete(self, y: Floats) -> Ending:
        """The point of a convex part is feasible, whatever `assess` would make of its scale."""
        ending = self._linearizer.complete(y)
        if ending.status is Status.UNBOUNDED:
            self._best.offer(ending)
        else:
            self._best.offer_feasible(ending)
        return ending

    def _find_a_point(self) -> None:
        for y in easier_starts(self._start, self._linearizer):
            if self._needs_a_point:
                self._complete(y)
        repaired = repaired_starts(self._start, self._linearizer)
        while self._needs_a_point and (point := next(repaired, None)) is not None:
            self._best.offer_feasible(self._linearizer.assess(point))

    def _use_the_groups(self, y: Floats) -> None:
        """The first feasible point y is tested only afterwards, since it may be stationary and
        yet no optimum, as at a level whose set has shrunk to nothing."""
        groups, linearizer, best = self._groups, self._linearizer, self._best
        if groups is not None and groups.level is not None and not groups.first:
            is_quick = self._model.blocks.size <= _QUICK_ENTRIES
            guess = None if is_quick else self._newton_point
            Bisection(groups.level, y, linearizer, best).solve(guess)
            return
        if groups is not None:
            Alternation(groups, linearizer, best).solve(y)
            if self._budget.spent:
                return
        if best.ending.point is not None:
            best.offer(linearizer.assess(best.ending.point))

    def _newton_point(self, y: Floats) -> Floats | None:
        budget = self._at_most(max(_LEAST_SECONDS, _NEWTON_SHARE * self._budget.elapsed))
        with self._keeping_the_best(budget):
            return run_own_method("newton", self._lowered, y, budget).point
        return None

    def _run_local(self, method: str, budget: Budget) -> None:
        y = self._start if self._best.ending.point is None else self._best.ending.point
        with self._keeping_the_best(budget):
            if method == "convex steps":
                self._descend(y, budget)
            else:
                ending = run_own_method(method, self._lowered, y, budget)
                self._best.offer(_tested(ending, self._linearizer))

    def _descend(self, start: Floats, budget: Budget) -> None:
        ending = self._linearizer.assess(self._linearizer.under(budget).descend(start))
        self._best.offer(ending)
        if ending.point is not None and self._has_diverged(start, ending.point):
            self._best.offer(Ending.escaping(ending.point))

    def _has_diverged(self, start: Floats, end: Floats) -> bool:
        evaluate = self._model.evaluate
        return evaluate(end)[0] < -DIVERGED * (1 + abs(evaluate(start)[0]))

    def _probe(self, start: Floats) -> None:
        """Move the held unknowns down the objective's slope, in ever longer steps, while it helps.

        Where the Gram matrices are singular, a point can be stationary and yet no minimum.
        """
        model, linearizer = self._model, self._linearizer
        y, length = start, _FIRST_PROBE
        slope = model.linearized(y).costs * model.mask(linearizer.held)
        while slope.any() and not self._budget.spent:
            step = length * (1 + np.abs(start[slope != 0]).max()) * slope / np.abs(slope).max()
            trial = linearizer.complete(linearizer.snapped(model.blocks.project(start - step)))
            if trial.status is Status.UNBOUNDED:
                self._best.offer(trial)
                return
            if trial.status is not Status.SOLVED or trial.point is None:
                break
            before, after = model.evaluate(y)[0], model.evaluate(trial.point)[0]
            if not after < before - TOLERANCE.gap * (1 + abs(before)):
                break
            y, length = trial.point, 4 * length
            self._best.offer_feasible(trial)
            if self._has_diverged(start, y):
                self._best.offer(Ending.escaping(y))
                return
        if y is not start:
            self._descend(y, self._budget)


def _tested(ending: Ending, linearizer: Linearizer) -> Ending:
    """A method's ending, with the status that its point earns."""
    if ending.status is Status.UNBOUNDED:
        return Ending.escaping(ending.point)
    return ending if ending.point is None else linearizer.assess(ending.point)
