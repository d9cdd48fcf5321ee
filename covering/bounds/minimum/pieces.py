"""The least value of an objective on a union of pieces."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from covering.algebra.definitions import Definition
from covering.algebra.polynomial import Polynomial
from covering.bounds.inequality.decide import decide
from covering.bounds.landscape import survey
from covering.bounds.minimum.bracket import (
    Bracket,
    LowPoint,
    ceilings_above,
    low_point,
    meet,
    point_beside,
)
from covering.bounds.minimum.dense import dense_bracket
from covering.bounds.minimum.functions import function_bracket
from covering.bounds.sparse import SparseProblem, is_sparse
from covering.budget import Budget
from covering.proof.cell import Node, named_constraints
from covering.proof.leaf.sparse import SparseBound
from covering.proof.statement import Inequality
from covering.proof.tree.inequality import Means, fits_dense
from covering.regions.piece import Piece

_FEW_VARIABLES, _CLOSE_ENOUGH = 30, 200
"""In more variables, no larger blocks are tried at this many times a gap that meets."""


@dataclass(frozen=True)
class Minimum:
    point: LowPoint | None = None
    lower: Fraction | None = None
    trees: Sequence[Node] = ()
    """For each piece, the proof of `lower`; or, where that is None, that the piece is empty."""
    variation: Fraction = Fraction(1)
    is_unbounded: bool = False


def find_minimum(
    objective: Polynomial,
    definitions: Sequence[Definition],
    pieces: Sequence[Piece],
    means: Means,
    budget: Budget,
) -> Minimum:
    """Bracket each piece, and then prove the least of the lower bounds on them all."""
    brackets = [
        function_bracket(objective, definitions, piece, means, budget)
        if definitions
        else _polynomial_bracket(objective, piece, means, budget)
        for piece in pieces
    ]
    if any(bracket.is_unbounded for bracket in brackets):
        return Minimum(is_unbounded=True)
    inhabited = [(b.point, b.variation) for b in brackets if b.point]
    point, variation = min(inhabited, key=lambda own: own[0].value, default=(None, Fraction(1)))
    lower = min((b.lower for b in brackets if b.lower is not None), default=None)
    trees = []
    for piece, bracket in zip(pieces, brackets):
        tree = bracket.tree if bracket.lower in (None, lower) else None
        if tree is None and lower is not None:
            # A bound that is already proved is not given up because the time has run out.
            own = Budget() if bracket.tree and budget.spent else budget
            found = decide(Inequality(objective, ">=", lower), definitions, piece, means, own)
            tree = found if isinstance(found, dict) else None
        if tree is None:
            return Minimum(point)
        trees.append(tree)
    return Minimum(point, lower, trees, variation)


def _polynomial_bracket(
    objective: Polynomial, piece: Piece, means: Means, budget: Budget
) -> Bracket:
    def by_libraries() -> Bracket:
        looser = 1 if objective.dimension <= _FEW_VARIABLES else _CLOSE_ENOUGH
        return _sparse_bracket(SparseProblem.of(objective, piece, means, budget), looser)

    sparse = by_libraries() if is_sparse(objective, piece, means) else None
    if sparse and (
        _meets(sparse, 1) or not fits_dense(named_constraints(piece) | {"p0": objective})
    ):
        return sparse
    dense = dense_bracket(survey(objective, piece, budget), means)
    if sparse is None:
        if dense.is_unbounded or not dense.point or piece.rings or _meets(dense, 1):
            return dense
        sparse = by_libraries()
    return _better(dense, sparse)


def _better(dense: Bracket, sparse: Bracket) -> Bracket:
    if dense.is_unbounded or not dense.point:
        return dense if dense.tree or dense.is_unbounded else sparse
    proved = [b for b in (sparse, dense) if b.lower is not None]
    point = min(
        dense.point, sparse.point or dense.point, key=lambda own: (not own.is_confirmed, own.value)
    )
    best = max(proved, key=lambda b: b.lower or 0, default=dense)
    return replace(best, point=point, variation=dense.variation)


def _sparse_bracket(problem: SparseProblem, looser: int) -> Bracket:
    """Try larger blocks until the gap is within `looser` times one at which the bounds meet."""
    variation = max((abs(c) for m, c in problem.case.objective.items() if m), default=Fraction(1))
    best: SparseBound | None = None

    def bracket() -> Bracket:
        places = list(problem.places())[:1]
        point = LowPoint(problem.polynomial(places[0]), places[0], False) if places else None
        return Bracket(point, best.bound if best else None, variation=variation)

    for number, found in enumerate(problem.bounds()):
        best = max(filter(None, [best, found]), key=lambda own: own.bound, default=None)
        if not number and not _meets(bracket(), looser):
            problem.explore_at_random()
            best = (None if _meets(bracket(), looser) else problem.attained()) or best
        if _meets(bracket(), looser):
            break
    if not problem.ends:
        problem.explore_at_random()
    rough = bracket()
    point = rough.point and _confirmed(problem, rough.point, variation)
    if best is None:
        return Bracket(point)
    step = Fraction(1, 10**15) * Fraction(10) ** len(str(int(abs(best.bound))))
    lower = best.bound if best.bound.denominator < 10**6 else best.bound // step * step
    return Bracket(point, lower, best.leaf("p0", lower), variation)


def _confirmed(problem: SparseProblem, rough: LowPoint, variation: Fraction) -> LowPoint:
    objective, scale = problem.polynomial, float(min(problem.case.scales))
    for ceiling in ceilings_above(rough.value, variation)[3::2]:
        if found := problem.point_below(ceiling):
            return low_point(objective, found, ceiling)
        if point := point_beside(objective, problem.piece, problem.places(), ceiling, scale):
            return point
    return rough


def _meets(bracket: Bracket, looser: int) -> bool:
    if bracket.point is None or bracket.lower is None:
        return False
    return meet(bracket.lower, max(bracket.point.value, bracket.lower), bracket.variation, looser)
