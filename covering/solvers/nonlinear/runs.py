"""The runs behind one `solve`: the first, and more in other units or from other starts."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.solvers.cones.zero import Zero
from covering.solvers.lagrangian import loop as lagrangian
from covering.solvers.nonlinear.exact_method import ExactMethod
from covering.solvers.nonlinear.model import Model
from covering.solvers.nonlinear.optimality import measure
from covering.solvers.nonlinear.settings import Settings
from covering.solvers.nonlinear.termination import StoppingRule
from covering.solvers.nonlinear.two_level import TwoLevel, first_penalty
from covering.solvers.nonlinear.units import Units
from covering.solvers.smooth.functions import Map, Scalar, Stack, UndefinedError
from covering.solvers.smooth.simple_set import SimpleSet
from covering.status import NEARLY, Status

# The spread of each further start, relative to the first one's size plus 1.
_RESTART_SPREADS = (0.0, 1.0, 1.0, 3.0, 10.0, 10.0, 100.0)
# Multiples of the usual first penalty, for runs from a feasible point.
_RESTART_PENALTIES = (1.0, 1e2, 1e4, 1e6)
_MOST_REFITS = 7
"""Each but the last may be followed by a run, which gains up to the tolerance's digits."""
_SHORT_RUN = 5
"""Iterations, for a point that is solved in fitted units to meet the tolerance in given ones."""
_FINEST = 1e-17
"""A tolerance below rounding, for a run that gets as near to feasible as it can."""
_UNIT_ERROR = 16.0
"""Fitted units are right to about this factor, so a residual in them may be that much larger."""
_ODD_UNITS = 1e4
"""The first run keeps the given units, unless one is off by more than this factor."""
_OTHER_UNITS = 100.0
"""A run that has failed is repeated only in units that differ by more than this factor."""

_GAVE_UP = (Status.STALLED, Status.ITERATION_LIMIT, Status.NUMERICAL_ERROR)


@dataclass(frozen=True)
class End:
    """Where a run has ended."""

    status: Status
    x: Floats
    multipliers: Floats
    objective: float
    error: float
    """The largest residual, in the units in which it was last judged."""
    history: tuple[lagrangian.Record, ...]
    failure: UndefinedError | None = None
    """Set if the run gave up at the edge of a function's domain."""
    message: str | None = None


def run_in_fitting_units(
    model: Model, settings: Settings, start: Floats, guess: Floats | None, budget: Budget
) -> End:
    """Run, and go on in refitted units until a point is solved in the units that fit it."""
    tolerance, allowed = settings.tolerance, _UNIT_ERROR * settings.tolerance
    units = _first_units(model, start, guess, budget)
    first = end = _run_in(units, model, settings, start, guess, budget)
    for refits_left in reversed(range(_MOST_REFITS)):
        if end.status is Status.UNBOUNDED:
            return end
        known = None if end.status is Status.INFEASIBLE else end.multipliers
        used, units = units, units.refitted(model, end.x, known, budget)
        if budget.spent:
            return replace(end, status=budget.spent, failure=None)
        x, multipliers = end.x / units.variables, end.multipliers / units.multipliers
        residuals = measure(units.applied(model), x, multipliers)
        error, is_feasible = residuals.worst(settings.stopping), model.is_feasible(end.x, tolerance)
        is_solved = end.status is Status.SOLVED
        is_stuck = end.status in (Status.STALLED, Status.NEARLY_SOLVED)
        if is_feasible and ((is_solved and error <= allowed) or (is_stuck and error <= tolerance)):
            return replace(end, status=Status.SOLVED, failure=None)
        left = settings.max_iterations - len(end.history)
        if not (refits_left and left > 0 and (is_solved or units.ratio_to(used) > _OTHER_UNITS)):
            break
        rest = replace(settings, penalty=None, max_iterations=left)
        again = _run_in(units, model, rest, end.x, end.multipliers if is_solved else None, budget)
        is_last = refits_left == 1 or again.status in (*_GAVE_UP, Status.NEARLY_SOLVED)
        if is_solved and is_feasible and is_last:  # It stands if the new run bears it out.
            is_same = abs(again.objective - end.objective) <= allowed * units.objective
            is_close = max(again.error, residuals.infeasibility) <= NEARLY * tolerance
            # Where all terms vanish at the solution, the units shrink with the residuals.
            is_zero = abs(end.objective) <= allowed * min(1.0, used.objective)
            has_shrunk = 10 * abs(again.objective) <= abs(end.objective)
            if (is_same and is_close) or (is_zero and (is_same or has_shrunk)):
                return end
        end = replace(again, history=end.history + again.history)
    if end.status in (Status.SOLVED, Status.NEARLY_SOLVED):
        status = Status.NEARLY_SOLVED if error <= NEARLY * tolerance else Status.STALLED
        return replace(end, status=status, error=max(error, end.error))
    return first if first.status is Status.INFEASIBLE else end


def _first_units(model: Model, start: Floats, guess: Floats | None, budget: Budget) -> Units:
    given = Units(np.ones(len(start)), 1.0, np.ones(model.constraints.cone.size))
    if guess is not None:
        return given
    fitted = given.refitted(model, start, None, budget)
    sizes = np.r_[fitted.variables, fitted.objective, fitted.constraints]
    # A far start makes the objective large, and with it all other units. That alone does no harm.
    is_odd = sizes.min() < 1 / _ODD_UNITS or sizes.max() > _ODD_UNITS * max(1.0, fitted.objective)
    return fitted if is_odd else given


def _run_in(
    units: Units,
    model: Model,
    settings: Settings,
    start: Floats,
    guess: Floats | None,
    budget: Budget,
) -> End:
    """The arguments and the answer are in the given units, where it tries to meet the tolerance."""
    fitted, tolerance = units.applied(model), settings.tolerance
    guess = None if guess is None else guess / units.multipliers
    end = _run_with_restarts(fitted, settings, start / units.variables, guess, budget)
    x, multipliers = end.x * units.variables, end.multipliers * units.multipliers
    records = tuple(replace(one, objective=one.objective * units.objective) for one in end.history)
    is_solved = end.status is Status.SOLVED
    # Where slopes are huge, rounding keeps the residuals in the given units large.
    can_meet = is_solved and units.objective < _ODD_UNITS * units.variables.min()
    if can_meet and measure(model, x, multipliers).worst(settings.stopping) > tolerance:
        short = Settings(tolerance=tolerance, stopping=settings.stopping, max_iterations=_SHORT_RUN)
        last = _run(model, short, x, multipliers, budget)
        if last.status is Status.SOLVED:
            return replace(last, history=records + last.history)
    if is_solved and not model.is_feasible(x, tolerance):
        finest = Settings(tolerance=_FINEST, max_iterations=_SHORT_RUN)
        closest = _run(_aimless(fitted, len(x)), finest, end.x, 0 * multipliers, budget)
        x = closest.x * units.variables
    objective = model.objective.evaluate(x)[0]
    return replace(end, x=x, multipliers=multipliers, objective=objective, history=records)


def _run_with_restarts(
    model: Model, settings: Settings, start: Floats, guess: Floats | None, budget: Budget
) -> End:
    """Try harder before curved constraints count as infeasible, or a domain's edge as the end."""
    end = _run(model, settings, start, guess, budget)
    maps = model.constraints.maps
    if end.failure is not None and not all(part.kept for part in maps):
        model, settings = _with_bounds_kept(model, len(start)), replace(settings, method="standard")
    elif end.status is not Status.INFEASIBLE or all(part.slope is not None for part in maps):
        return end
    feasible = _feasible_point(model, settings, start, budget)
    if feasible is None:
        return end
    for factor in _RESTART_PENALTIES:  # They keep the run ever nearer to the feasible set.
        firmer = replace(settings, penalty=factor * first_penalty(model, feasible))
        end = _run(model, firmer, feasible, None, budget)
        if end.failure is None and end.status is not Status.INFEASIBLE:
            return end
    return replace(
        end,
        status=Status.STALLED,
        message="x is feasible, but every descent from it ended at an infeasible point",
        x=feasible,
        multipliers=np.zeros(model.constraints.cone.size),
        objective=model.objective.evaluate(feasible)[0],
    )


def _with_bounds_kept(model: Model, count: int) -> Model:
    """A penalty lets the iterates cross a bound, but beyond it a function may be undefined."""
    bounds = SimpleSet(count)
    maps = [
        replace(part, kept=True) if bounds.admit(part, cones_too=False) else part
        for part in model.constraints.maps
    ]
    return replace(model, constraints=Stack.of(maps))


def _aimless(model: Model, count: int) -> Model:
    flat = Map.affine("the objective", Zero(), np.zeros((1, count)), np.zeros(1))
    return replace(model, objective=Scalar(flat))


def _feasible_point(
    model: Model, settings: Settings, first: Floats, budget: Budget
) -> Floats | None:
    """From the first start and seeded random ones, without the objective, which may lead astray."""
    aimless, random = _aimless(model, len(first)), np.random.default_rng(0)
    for spread in _RESTART_SPREADS:
        if budget.spent:
            break
        start = first + spread * (1 + np.abs(first)) * random.normal(size=len(first))
        with contextlib.suppress(UndefinedError):
            x = _run(aimless, replace(settings, method="standard"), start, None, budget).x
            model.objective.evaluate(x)  # A run can start only within the objective's domain.
            if model.is_feasible(x, settings.tolerance):
                return x
    return None


def _run(
    model: Model, settings: Settings, start: Floats, guess: Floats | None, budget: Budget
) -> End:
    kind = ExactMethod if settings.method == "exact" else TwoLevel
    method = kind(model, settings, start, guess, budget)
    stop = StoppingRule(model, settings, method)
    run = lagrangian.run(method.advance, method.schedule, method.start, stop, budget)
    best, status = stop.best, run.status
    assert best is not None
    if status in _GAVE_UP and best.error <= NEARLY * settings.tolerance:
        status = Status.NEARLY_SOLVED
    failure = method.direct.failure if status in _GAVE_UP else None
    objective = model.objective.evaluate(best.x)[0]
    return End(status, best.x, best.multipliers, objective, best.error, run.history, failure)
