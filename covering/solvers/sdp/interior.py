"""Conic programs by interior-point libraries, tried in turn until an answer passes the test."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from covering.budget import Budget
from covering.kernels.jit import one_blas_thread
from covering.solvers.sdp.balancing import Scaled, equilibrate
from covering.solvers.sdp.costs import libraries_for
from covering.solvers.sdp.libraries import Library, Point, with_clarabel, with_qics
from covering.solvers.sdp.optimality import ConicSolution, Errors, assess, holds_in_any_units
from covering.solvers.sdp.refinement import Restated, can_refine
from covering.solvers.sdp.standard import ConicProgram
from covering.status import Status

LIBRARIES: dict[str, Library] = {"clarabel": with_clarabel, "qics": with_qics}
INTERIOR_METHODS = ("auto", "interior-point", *LIBRARIES)
"""The first two choose a library by the sizes."""
TOLERANCE = 1e-7

_MARGIN = 1e-2
"""The libraries aim this far below the tolerance, since our test is stricter than theirs."""
_FINEST = 1e-13
_SHIFTS = (1e-4, 1e-7, 1e-10)
"""For the rounds of refinement, in equilibrated units."""
_NOISE = 1e-5
"""On a second try, entries this far below their neighbours have no say in the units."""
_ROUGH = 1e-3
"""A point with larger residuals is not worth refining."""


def solve_conic(
    program: ConicProgram,
    budget: Budget,
    tolerance: float | Errors = TOLERANCE,
    library: str = "auto",
) -> ConicSolution:
    """The best point that the libraries find, with the status that `assess` gives it."""
    limits = tolerance if isinstance(tolerance, Errors) else Errors(tolerance, tolerance, tolerance)
    with one_blas_thread(), np.errstate(all="ignore"):
        if 0 in program.matrix.shape:
            scaled = equilibrate(program)
            return assess(scaled, *_unconstrained(scaled.program), limits)
        names = libraries_for(program, library)
        return in_fitting_units(
            program, lambda scaled: _best_attempt(scaled, budget, limits, names), budget, limits
        )


def in_fitting_units(
    program: ConicProgram, method: Callable[[Scaled], ConicSolution], budget: Budget, limits: Errors
) -> ConicSolution:
    """Run a method on the equilibrated program, and in other units if the answer is in doubt.

    Tiny entries may be noise that has set absurd units, in which a solution looks like a ray.
    """
    scaled = equilibrate(program)
    best = method(scaled)
    if best.status is Status.SOLVED or holds_in_any_units(scaled, best):
        return best
    if budget.spent and not best.is_decided:
        return replace(best, status=budget.spent)
    other = equilibrate(program, _NOISE)
    if not np.array_equal(other.primal, scaled.primal):
        second = replace(best, status=Status.STALLED) if budget.spent else method(other)
        best = second if best.is_decided else _better(best, second, limits)
    return best if best.is_decided else replace(best, status=budget.spent or best.status)


def _best_attempt(
    scaled: Scaled, budget: Budget, limits: Errors, names: list[str]
) -> ConicSolution:
    attempts = _attempts(scaled, budget, limits, names)
    best = next(attempts)
    while not (best.is_decided or budget.spent) and (found := next(attempts, None)):
        best = _better(best, found, limits)
    return best


def _better(first: ConicSolution, second: ConicSolution, limits: Errors) -> ConicSolution:
    return min(first, second, key=lambda one: (not one.is_decided, one.errors.beyond(limits)))


def _attempts(
    scaled: Scaled, budget: Budget, limits: Errors, names: list[str]
) -> Iterator[ConicSolution]:
    """Each library in turn, each followed by refinements of its best answer."""
    program = scaled.program
    aim = max(_FINEST, _MARGIN * min(limits.primal, limits.gap * min(1.0, 1 / scaled.objective)))
    for name in names:
        point = LIBRARIES[name](program, aim, budget)
        best = assess(scaled, *point, limits)
        yield best
        if not (best.errors.primal < _ROUGH and can_refine(program)):
            continue
        for shift in _SHIFTS:
            rough = best.primal / scaled.primal, best.dual / scaled.dual
            restated = Restated(program, rough, shift)
            primal, dual = restated.back(LIBRARIES[name](restated.program, aim, budget))
            for multipliers in dual, rough[1]:  # Often only y was short.
                best = _better(best, assess(scaled, primal, multipliers, limits), limits)
            yield best


def _unconstrained(program: ConicProgram) -> Point:
    """Without rows or without columns, the answer is zero or else a ray along the data."""
    return program.blocks.project(-program.costs), program.right_side
