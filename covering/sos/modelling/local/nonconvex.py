"""Solve a program by the local methods: find a feasible start, then try each until one succeeds."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from covering.algebra.monomials import Monomial
from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.packing import pack
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.convex import TOLERANCE, Ending, solve_convex
from covering.sos.modelling.local.linearization import DIVERGED, Linearizer
from covering.sos.modelling.local.own_methods import Unsupported, run_own_method
from covering.sos.modelling.lowering import LoweredStatement
from covering.sos.sizes import ModelTooLarge
from covering.status import Status

_OTHER_STARTS = 4
"""Random starts for a feasible point, each three times as far out as the one before."""
_FIRST_PROBE = 0.1
"""The first step of `_probe`, as a share of the unknowns' size. Each next is four times as long."""
_RANK = {Status.UNBOUNDED: 0, Status.SOLVED: 1, Status.NEARLY_SOLVED: 2}
_NO_POINT = "no feasible point was found, though there may be one; try other starts or degrees"


def solve_by(method: str, lowered: LoweredStatement, budget: Budget) -> Ending:
    """One of our methods alone, from the user's start."""
    linearizer = Linearizer(lowered.model, budget)  # Later, a spent budget would lose the point.
    ending = run_own_method(method, lowered, _start(lowered.model), budget)
    return _tested(ending, linearizer).within(budget)


def solve_nonconvex(lowered: LoweredStatement, budget: Budget) -> Ending:
    """Newton's method, then sequential convex programming, then SPG, each from the best so far."""
    model = lowered.model
    linearizer, start = Linearizer(model, budget), _start(model)
    first = linearizer.complete(start)
    if first.status is Status.UNBOUNDED:
        return first
    if budget.spent and first.point is None:
        return Ending.of(budget.spent)
    if first.point is None and solve_convex(model.relaxed(), budget).status is Status.INFEASIBLE:
        return Ending.of(Status.INFEASIBLE)
    best = Ending(Status.NO_CERTIFICATE, _NO_POINT)

    def offer(ending: Ending) -> None:
        nonlocal best
        if ending.point is not None or ending.status is Status.UNBOUNDED:
            best = min(best, ending, key=lambda candidate: _merit(candidate, model))

    for point in _feasible_starts(first, start, linearizer):
        offer(linearizer.assess(point))
        if best.point is not None or budget.spent:
            break
    for method in ("newton", "convex steps", "spg"):
        if best.status in (Status.SOLVED, Status.UNBOUNDED) or budget.spent:
            break
        point = start if best.point is None else best.point
        if method == "convex steps":
            offer(_judged_descent(point, linearizer))
            continue
        with suppress(Unsupported, ModelTooLarge), budget.abandoning():
            offer(_tested(run_own_method(method, lowered, point, budget), linearizer))
    if best.point is not None and (lower := _probe(best.point, linearizer)) is not None:
        best = lower
    return best.within(budget)


def _start(model: ArrayModel) -> Floats:
    """The user's starts. Any other unknown starts as the sum of the squares among its monomials."""
    y = np.zeros(model.blocks.size)
    for unknown, place in model.places.items():
        if unknown.start is not None:
            y[place] = unknown.start
        elif not unknown.free:
            y[place] = pack(np.eye(len(unknown.basis)))
        elif unknown.basis.mixing is None:
            y[place] = list(map(_is_square, unknown.basis.monomials))
        else:
            y[place] = 1.0
    return y


def _is_square(monomial: Monomial) -> bool:
    return all(monomial.count(axis) % 2 == 0 for axis in monomial)


def _feasible_starts(first: Ending, start: Floats, linearizer: Linearizer) -> Iterator[Floats]:
    """Points that may be feasible: at the user's start, near it, and near random others."""
    if first.point is not None:
        yield first.point
    yield linearizer.descend(start, optimize=False)
    random = np.random.default_rng(0)
    for count in range(_OTHER_STARTS):
        noise = 3.0**count * (1 + np.abs(start)) * random.normal(size=len(start))
        yield linearizer.descend(linearizer.model.blocks.project(start + noise), optimize=False)


def _merit(ending: Ending, model: ArrayModel) -> tuple[int, float]:
    objective = math.inf if ending.point is None else model.evaluate(ending.point)[0]
    return _RANK.get(ending.status, len(_RANK)), objective


def _tested(ending: Ending, linearizer: Linearizer) -> Ending:
    """A method's ending, with the status that its point earns."""
    if ending.status is Status.UNBOUNDED:
        return Ending.of(Status.UNBOUNDED)
    return ending if ending.point is None else linearizer.assess(ending.point)


def _judged_descent(start: Floats, linearizer: Linearizer) -> Ending:
    ending = linearizer.assess(linearizer.descend(start))
    has_diverged = ending.point is not None and _has_diverged(start, ending.point, linearizer)
    return Ending.of(Status.UNBOUNDED) if has_diverged else ending


def _has_diverged(start: Floats, end: Floats, linearizer: Linearizer) -> bool:
    evaluate = linearizer.model.evaluate
    return evaluate(end)[0] < -DIVERGED * (1 + abs(evaluate(start)[0]))


def _probe(start: Floats, linearizer: Linearizer) -> Ending | None:
    """Move the held unknowns down the objective's slope, in ever longer steps, while that helps.

    Where the Gram matrices are singular, a point can be stationary and yet no minimum.
    """
    model = linearizer.model
    y, length = start, _FIRST_PROBE
    slope = model.linearized(y).costs * model.mask(linearizer.held)
    while slope.any() and not linearizer.budget.spent:
        step = length * (1 + np.abs(start[slope != 0]).max()) * slope / np.abs(slope).max()
        trial = linearizer.complete(model.blocks.project(start - step))
        if trial.status is Status.UNBOUNDED:
            return trial
        if trial.status is not Status.SOLVED or trial.point is None:
            break
        before, after = model.evaluate(y)[0], model.evaluate(trial.point)[0]
        if not after < before - TOLERANCE.gap * (1 + abs(before)):
            break
        y, length = trial.point, 4 * length
        if _has_diverged(start, y, linearizer):
            return Ending.of(Status.UNBOUNDED)
    return None if y is start else _judged_descent(y, linearizer)
