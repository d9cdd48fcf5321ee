"""Choose how a statement is lowered and solved: sparse before dense, convex or local."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from covering.budget import Budget
from covering.errors import BEYOND_FLOATS, InputError
from covering.solvers.sdp.balancing import equilibrate
from covering.solvers.sdp.costs import ProgramTooLarge
from covering.solvers.sdp.interior import INTERIOR_METHODS
from covering.solvers.sdp.optimality import objective_floor
from covering.sos.certificates.sparsity import LEVELS
from covering.sos.modelling import sparse
from covering.sos.modelling.convex import TOLERANCE, Ending
from covering.sos.modelling.linear import solve_linear
from covering.sos.modelling.lowering import LoweredStatement, lower
from covering.sos.modelling.moving import well_placed
from covering.sos.modelling.places import Places, locate
from covering.sos.modelling.rounded_data import beside_rounding
from covering.sos.modelling.statement import Statement
from covering.sos.sizes import ModelTooLarge
from covering.status import Status, status_at

METHODS = (*INTERIOR_METHODS, "newton", "spg")


def solve_statement(
    statement: Statement, method: str, budget: Budget
) -> tuple[LoweredStatement | None, Ending]:
    """Without a model if the budget ended before one was built."""
    with budget.abandoning():
        stated = locate(statement)
        moved, places = well_placed(
            statement, stated, needs_monomials=method not in INTERIOR_METHODS
        )
        lowered, ending = _sparse_or_dense(moved.moved, places, method, budget)
        lowered = replace(lowered, move=moved)
        # A term that underflowed is harmless only if pruning left its equation in the program.
        lost = lowered.model.underflowed_rows()
        has_dual = ending.multipliers is not None and not np.isnan(ending.multipliers[lost]).any()
        if len(lost) and not has_dual and ending.status is not budget.spent:
            raise InputError(BEYOND_FLOATS)
        return beside_rounding(lowered, ending, stated, budget)
    return None, Ending.of(budget.spent or Status.TIME_LIMIT)


def _sparse_or_dense(
    statement: Statement, places: Places, method: str, budget: Budget
) -> tuple[LoweredStatement, Ending]:
    """A sparse answer stands if it is certain. Otherwise the dense one does, if there is room."""
    best, bound = None, -math.inf
    for lowered, ending in _sparse_attempts(statement, places, method, budget):
        if ending.status is Status.UNBOUNDED:
            return lowered, ending
        if ending.point is not None and any(ids for ids, _ in statement.objective):
            with budget.abandoning():
                bound = max(bound, sparse.outer_bound(statement, lowered, ending, places, budget))
            ending = _against(bound, lowered, ending)
        elif ending.point is None:
            message = "no sparse certificate was found, and the dense one is too large to try"
            ending = Ending(Status.NO_CERTIFICATE, message)
        if ending.status is Status.SOLVED:
            return lowered, ending
        if best is None or _objective((lowered, ending)) <= _objective(best):
            best = lowered, ending
        if budget.spent:
            return best[0], best[1].within(budget)
    if best is None:
        lowered = lower(statement)
        return lowered, _solve(lowered, places, method, budget)
    with suppress(ModelTooLarge, ProgramTooLarge), budget.abandoning():
        lowered = lower(statement)
        dense = lowered, _solve(lowered, places, method, budget)
        if dense[1].is_decided:
            return dense
        best = min(dense, best, key=_objective)
    return best[0], best[1].within(budget)


def _sparse_attempts(
    statement: Statement, places: Places, method: str, budget: Budget
) -> Iterator[tuple[LoweredStatement, Ending]]:
    sizes = set()
    for level in LEVELS if method in INTERIOR_METHODS else ():
        attempt = None
        with suppress(ModelTooLarge, ProgramTooLarge), budget.abandoning():
            parts = sparse.parts_at(level, statement)
            if parts and (lowered := lower(statement, parts)).model.is_linear:
                if lowered.model.blocks.size in sizes:
                    continue
                sizes.add(lowered.model.blocks.size)
                attempt = lowered, _solve(lowered, places, method, budget)
        if attempt is None:
            return
        yield attempt


def _objective(answer: tuple[LoweredStatement, Ending]) -> float:
    lowered, ending = answer
    return ending.objective(lowered.model)


def _against(bound: float, lowered: LoweredStatement, ending: Ending) -> Ending:
    """The ending of a sparse program, with the status that it earns in the dense one."""
    objective = _objective((lowered, ending))
    gap = abs(objective - bound)
    size = objective_floor(equilibrate(lowered.model.linearized())) + abs(objective)
    excess = gap / (TOLERANCE.gap * size)
    status = status_at(max(excess, ending.infeasibility / TOLERANCE.primal))
    if status is Status.SOLVED:
        return replace(ending, status=status, message="a sparse certificate reaches the optimum")
    if ending.status is not Status.SOLVED:
        return replace(ending, status=status) if ending.status is Status.NEARLY_SOLVED else ending
    gain = f"up to {gap:.2g}" if gap < math.inf else "more"
    message = f"the point has a sparse certificate; a dense one may gain {gain}"
    return replace(ending, status=status, message=message)


def _solve(lowered: LoweredStatement, places: Places, method: str, budget: Budget) -> Ending:
    model = lowered.model
    if model.is_linear and method in INTERIOR_METHODS:
        return solve_linear(lowered, places, budget, method)
    if method in INTERIOR_METHODS and method != "auto":
        named = model.first_product()
        raise InputError(f"{named} are multiplied, so the method {method} does not apply: use auto")
    # The local methods load compiled kernels, which a convex program has no use for.
    from covering.sos.modelling.local import nonconvex

    if method == "auto":
        return nonconvex.solve_nonconvex(lowered, places, budget)
    return nonconvex.solve_by(method, lowered, places, budget)
