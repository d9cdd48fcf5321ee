"""The least value of a polynomial in few variables on one piece."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.bounds.landscape import Landscape
from covering.bounds.minimum.bracket import (
    MEETING,
    Bracket,
    LowPoint,
    bounds_below,
    ceilings_above,
    low_point,
    meet,
    point_beside,
)
from covering.bounds.minimum.valleys import by_valleys
from covering.proof.cell import Node
from covering.proof.tree.cones import ConeEffort, by_cones
from covering.proof.tree.inequality import Means, Step, Suspects, case_constraints
from covering.proof.witness import Constraints

_MAX_EXACT_TERMS = 50
"""Only a polynomial this short is worth a try at its very minimum, in rational arithmetic."""
_MAX_DESCENTS = 20
"""How often a failed proof may reveal a lower point and start the steps afresh."""


def dense_bracket(landscape: Landscape, means: Means) -> Bracket:
    """Prove a bound just below the lowest point. A failed proof often reveals a lower one."""
    piece = landscape.piece
    # Floats find points in a piece that is empty by a hair.
    is_doubtful = piece.signs and not (landscape.minima and lowest_point(landscape).is_confirmed)
    if is_doubtful and (emptiness := _emptiness(landscape, means)):
        return Bracket(tree=emptiness)
    if not landscape.minima:
        return Bracket()
    best = Bracket()
    for _ in range(_MAX_DESCENTS):
        if _falls_without_bound(landscape):
            return Bracket(lowest_point(landscape), is_unbounded=True)
        best, found_lower = _climb(landscape, means, best)
        if not found_lower:
            break
    return replace(best, point=lowest_point(landscape), variation=_variation(landscape))


def _climb(landscape: Landscape, means: Means, best: Bracket) -> tuple[Bracket, bool]:
    """Tighten `best` by one step after another. Stops early, and says so, at a much lower point.

    A step that fails at the tightest bound is tried at looser ones, so that a time limit finds some
    bound in hand.
    """
    polynomial, value, variation = (
        landscape.polynomial,
        landscape.minima[0].value,
        _variation(landscape),
    )
    best = best if best.tree else _attained(landscape, means) or best
    bounds, prover = bounds_below(value, variation), landscape.prover()
    steps = [
        step
        for step in means.steps(landscape.piece, {"p0": -polynomial})
        if step.kind != "exact" or len(polynomial.terms) <= _MAX_EXACT_TERMS
    ]
    for step in sorted(steps, key=_lateness):
        if best.lower is not None and meet(best.lower, max(best.lower, value), variation):
            break
        untried = [bound for bound in bounds if best.lower is None or bound > best.lower]
        for bound in untried[:1] + untried[:0:-1]:
            if landscape.budget.spent:
                return best, False
            landscape.budget.report("bounding", lower=float(bound), upper=float(value))
            outcome = prover.attempt(step, {"p0": bound - polynomial})
            if not isinstance(outcome, Suspects):
                best = Bracket(lower=bound, tree=outcome)
                if bound == bounds[0]:
                    return best, False
                continue
            landscape.follow(outcome)
            if landscape.minima[0].value < bounds[0]:
                return best, True
            if bound != bounds[0]:
                break
            is_close = step.kind == "margin" and means.is_free and outcome.places
            if is_close and (tree := by_valleys(landscape, prover, step, bound)):
                return Bracket(lower=bound, tree=tree), False
    return best, False


def _lateness(step: Step) -> tuple[int, bool]:
    """A bound below the minimum leaves a margin, unless the objective is flat at infinity."""
    return 0 if step.is_quick else 1 if step.kind == "boxes" else 2, step.kind == "exact"


def _attained(landscape: Landscape, means: Means) -> Bracket | None:
    """The minimum itself may have a certificate, if its point is a simple one or it is about 0."""
    polynomial = landscape.polynomial
    if len(polynomial.terms) > _MAX_EXACT_TERMS or landscape.piece.rings:
        return None
    point = lowest_point(landscape)
    is_simple = max(x.denominator for x in point.place) <= 1000
    values = [point.value] if is_simple and point.value == polynomial(point.place) else []
    if 0 < point.value < MEETING * _variation(landscape) or (point.value == 0 and not values):
        values.append(Fraction(0))
    for value in values:
        for tree in _tight_trees(landscape, means, {"p0": value - polynomial}):
            if isinstance(tree, dict):
                return Bracket(lower=value, tree=tree)
    return None


def _tight_trees(landscape: Landscape, means: Means, failing: Constraints) -> Iterator[object]:
    """Cones come first, as they need no solver. On a line they can afford both signs."""
    if means.is_free:
        effort = ConeEffort.THOROUGH if landscape.polynomial.dimension == 1 else ConeEffort.QUICK
        yield by_cones(case_constraints(landscape.piece, failing), landscape.budget, effort)
    prover = landscape.prover()
    for step in means.steps(landscape.piece, failing):
        if step.is_quick and step.kind == "exact":
            yield prover.attempt(step, failing)


def _emptiness(landscape: Landscape, means: Means) -> Node | None:
    prover = landscape.prover()
    steps: list[Step] = [step for step in means.steps(landscape.piece, {}) if step.degree]
    outcomes = (prover.attempt(step, {}) for step in steps)
    return next((outcome for outcome in outcomes if isinstance(outcome, dict)), None)


def _variation(landscape: Landscape) -> Fraction:
    centred = [] if landscape.extent else landscape.centred_charts()
    chart = (centred + landscape.charts)[0]
    local = chart.substituted(landscape.polynomial)
    return max((abs(v) for e, v in local.terms.items() if any(e)), default=Fraction(1))


def lowest_point(landscape: Landscape) -> LowPoint:
    """An exact point near the lowest minimiser, or else that minimiser itself, unconfirmed."""
    polynomial, lowest = landscape.polynomial, landscape.minima[0]
    for ceiling in ceilings_above(lowest.value, _variation(landscape)):
        if found := landscape.point_where({"p0": ceiling - polynomial}, 1):
            return low_point(polynomial, found, ceiling)
        places = landscape.places_near(lowest)
        if point := point_beside(polynomial, lowest.part, places, ceiling, lowest.chart.finest):
            return point
    return LowPoint(lowest.value, lowest.place, False)


def _falls_without_bound(landscape: Landscape) -> bool:
    """Whether, on some ray, the objective falls for ever and each constraint ends up true."""

    def leading(polynomial: Polynomial, ray: list[Polynomial]) -> tuple[int, Fraction]:
        along = polynomial.compose(ray)
        return along.degree, along.terms.get((along.degree,), Fraction(0))

    lowest, piece = landscape.minima[0], landscape.piece
    if landscape.extent or max(np.abs(m.local).max() for m in landscape.minima) < 100:
        return False
    bases = [lowest.chart.origin, tuple(x.limit_denominator(1000) for x in lowest.place)]
    for direction in landscape.directions():
        for base in bases:
            ray = [Polynomial(1, {(0,): x, (1,): d}) for x, d in zip(base, direction)]
            degree, slope = leading(landscape.polynomial, ray)
            if (
                degree > 0 > slope
                and all(leading(g, ray)[1] >= 0 for g in piece.inequalities)
                and all(leading(g, ray)[1] > 0 for g in piece.strict)
                and not any(h.compose(ray) for h in piece.equalities)
            ):
                return True
    return False
