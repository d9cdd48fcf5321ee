"""The least value of an objective on a union of pieces."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from covering.algebra.definitions import Definition
from covering.algebra.polynomial import Polynomial
from covering.bounds.inequality.decide import decide
from covering.bounds.landscape import Landscape
from covering.bounds.minimum.bracket import (
    Bracket,
    LowPoint,
    ceilings_above,
    confirmed_point,
)
from covering.bounds.minimum.dense import dense_bracket
from covering.bounds.minimum.functions import function_bracket
from covering.bounds.overtime import overtime
from covering.bounds.sparse import SparseProblem, is_sparse
from covering.budget import Budget
from covering.proof.leaf.sparse import SparseBound
from covering.proof.statement import Inequality
from covering.proof.tree.inequality import Means, fits_dense
from covering.regions.piece import Piece

_FEW_VARIABLES, _CLOSE_ENOUGH = 30, 200
"""In more variables, no larger blocks are tried at this many times a gap that meets."""


def find_minimum(
    objective: Polynomial,
    definitions: Sequence[Definition],
    pieces: Sequence[Piece],
    means: Means,
    budget: Budget,
) -> Bracket:
    """Bracket each piece, and then prove the least of the lower bounds on them all."""
    brackets = []
    for piece in pieces:
        if definitions:
            brackets.append(function_bracket(objective, definitions, piece, means, budget))
        else:
            brackets.append(_polynomial_bracket(objective, piece, means, budget))
        if budget.spent:
            break
    if any(bracket.is_unbounded for bracket in brackets):
        return Bracket(is_unbounded=True)
    lowest = min(brackets, key=lambda b: b.point.value if b.point else math.inf, default=Bracket())
    lower = min((b.lower for b in brackets if b.lower is not None), default=None)
    if budget.spent and sum(len(bracket.trees) for bracket in brackets) < len(pieces):
        return Bracket(lowest.point)
    trees, late = [], overtime(budget)
    for piece, bracket in zip(pieces, brackets):
        tree = bracket.trees[0] if bracket.trees and bracket.lower in (None, lower) else None
        if tree is None and lower is not None:
            # A bound that is already proved is not given up because the time has run out.
            own = late if bracket.trees else budget
            tree = decide(Inequality(objective, ">=", lower), definitions, piece, means, own).tree
        if tree is None:
            return Bracket(lowest.point)
        trees.append(tree)
    return replace(lowest, lower=lower, trees=trees)


def _polynomial_bracket(
    objective: Polynomial, piece: Piece, means: Means, budget: Budget
) -> Bracket:
    """By small blocks or by dense identities, and then by the other way if a gap remains."""
    sparse = None
    if is_sparse(objective, piece, means):
        sparse = _sparse_bracket(SparseProblem(objective, piece, means, budget))
        if sparse.meets() or budget.spent or not fits_dense(objective, piece):
            return sparse
    dense = dense_bracket(Landscape(objective, piece, budget), means)
    if sparse is None:
        if not dense.point or piece.rings or dense.meets() or budget.spent:
            return dense
        sparse = _sparse_bracket(SparseProblem(objective, piece, means, budget))
    return _better(dense, sparse)


def _better(dense: Bracket, sparse: Bracket) -> Bracket:
    if not dense.point:
        return dense if dense.trees or dense.is_unbounded else sparse
    points = dense.point, sparse.point or dense.point
    point = min(points, key=lambda own: (not own.is_confirmed, own.value))
    proved = [b for b in (sparse, dense) if b.lower is not None]
    best = max(proved, key=lambda b: b.lower or 0, default=dense)
    return replace(best, point=point, variation=dense.variation)


def _sparse_bracket(problem: SparseProblem) -> Bracket:
    """Try larger blocks until the gap is small enough."""
    objective, variation = problem.polynomial, Fraction(1)
    looser = 1 if objective.dimension <= _FEW_VARIABLES else _CLOSE_ENOUGH
    best: SparseBound | None = None

    def rough_point() -> LowPoint | None:
        place = next(problem.places(), None)
        return LowPoint(objective(place), place, is_confirmed=False) if place else None

    def is_close() -> bool:
        return Bracket(rough_point(), best.bound if best else None, (), variation).meets(looser)

    with problem.budget.abandoning():
        variation = problem.case.objective.variation
        for number, found in enumerate(problem.bounds()):
            best = max(filter(None, [best, found]), key=lambda own: own.bound, default=None)
            if number == 0 and not is_close():
                problem.explore_at_random()
                if not is_close():
                    best = problem.attained() or best
            if is_close():
                break
    if not problem.ends:
        problem.explore_at_random()
    if point := rough_point():
        # Each try is costly in many variables, so only some of the looser ceilings get one.
        ceilings, finest = ceilings_above(point.value, variation)[3::2], problem.finest
        with overtime(problem.budget).abandoning():
            near = list(problem.places()), ceilings, [1e-8 * finest], finest
            point = confirmed_point(objective, problem.piece, *near) or point
    if best is None:
        return Bracket(point)
    step = Fraction(1, 10**15) * Fraction(10) ** len(str(int(abs(best.bound))))
    lower = best.bound if best.bound.denominator < 10**6 else best.bound // step * step
    return Bracket(point, lower, [best.leaf("p0", lower)], variation)
