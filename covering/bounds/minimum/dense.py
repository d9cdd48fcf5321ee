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
    confirmed_point,
)
from covering.bounds.minimum.valleys import by_valleys
from covering.bounds.overtime import overtime
from covering.budget import heed_budget
from covering.proof.constraints import Constraints
from covering.proof.finding import Finding, first_decided
from covering.proof.short.search import ShortSearch
from covering.proof.tree.cones import ConeEffort, by_cones
from covering.proof.tree.inequality import Means, Step, case_constraints
from covering.proof.witness import line

_MAX_EXACT_TERMS = 50
"""Only a polynomial this short is worth a try at its very minimum, in rational arithmetic."""
_MAX_DESCENTS = 20
"""How often a failed proof may reveal a lower point and start the steps afresh."""
_FAR_OUT = 100
"""Rays to infinity are tried only if some descent has ended this far out in its chart."""


def dense_bracket(landscape: Landscape, means: Means) -> Bracket:
    """Prove a bound just below the lowest point. A failed proof often reveals a lower one."""
    best, budget, minima = Bracket(), landscape.budget, landscape.minima
    with overtime(budget).abandoning():
        landscape.surveyed()
    with budget.abandoning():
        heed_budget()
        # Floats find points in a piece that is empty by a hair.
        is_sure = not landscape.piece.signs or (minima and lowest_point(landscape).is_confirmed)
        if not is_sure and (emptiness := landscape.prover().by_identities(means, {}).tree):
            return Bracket(trees=[emptiness])
        for _ in range(_MAX_DESCENTS if minima else 0):
            if _falls_without_bound(landscape):
                return Bracket(is_unbounded=True)
            tightest = bounds_below(minima[0].value, _variation(landscape))[0]
            for tighter in _climb(landscape, means, best):
                best = tighter
            if minima[0].value >= tightest:
                break
    if minima:
        best = replace(best, point=LowPoint(minima[0].value, minima[0].place, is_confirmed=False))
        with overtime(budget).abandoning():
            best = replace(best, point=lowest_point(landscape), variation=_variation(landscape))
    return best


def _climb(landscape: Landscape, means: Means, best: Bracket) -> Iterator[Bracket]:
    """Ever tighter bounds than `best`, by one step after another, until a much lower point shows.

    A step that fails at the tightest bound is tried at looser ones, so that a time limit finds some
    bound in hand.
    """
    polynomial, lowest, variation = landscape.polynomial, landscape.minima[0], _variation(landscape)
    point = LowPoint(lowest.value, lowest.place, is_confirmed=False)
    if not best.trees:
        best = _attained(landscape, means) or best
        yield best
    bounds, prover = bounds_below(point.value, variation), landscape.prover()
    steps = [
        step
        for step in means.steps(landscape.piece, {"p0": -polynomial})
        if step.kind != "exact" or len(polynomial.coefficients) <= _MAX_EXACT_TERMS
    ]
    for step in sorted(steps, key=_lateness):
        if Bracket(point, best.lower, variation=variation).meets():
            break
        untried = [bound for bound in bounds if best.lower is None or bound > best.lower]
        tightest_then_from_the_loosest = [*untried[:1], *reversed(untried[1:])]
        for bound in tightest_then_from_the_loosest:
            heed_budget()
            landscape.budget.report("bounding", lower=float(bound), upper=float(point.value))
            found = prover.attempt(step, {"p0": bound - polynomial})
            if found.tree:
                best = Bracket(lower=bound, trees=[found.tree])
                yield best
                if bound == bounds[0]:
                    return
                continue
            for chart, starts in prover.suspects(found):
                landscape.explore(chart, starts)
            if landscape.minima[0].value < bounds[0]:
                return
            if bound != bounds[0]:
                break
            is_close = step.kind == "margin" and means.is_free and found.misses
            if is_close and (tree := by_valleys(landscape, prover, step, bound).tree):
                yield Bracket(lower=bound, trees=[tree])
                return


def _lateness(step: Step) -> tuple[bool, bool, bool]:
    """The quick steps come first, and then the boxes. The exact ones come last among their like:
    a bound below the minimum leaves a margin, unless the objective is flat at infinity."""
    return not step.is_quick, step.kind != "boxes", step.kind == "exact"


def _attained(landscape: Landscape, means: Means) -> Bracket | None:
    """The minimum itself may have a certificate, if its point is a simple one or it is about 0."""
    polynomial = landscape.polynomial
    if len(polynomial.coefficients) > _MAX_EXACT_TERMS or landscape.piece.rings:
        return None
    point = lowest_point(landscape)
    is_simple = max(x.denominator for x in point.place) <= 1000
    values = [point.value] if is_simple and point.value == polynomial(point.place) else []
    if 0 < point.value < MEETING * _variation(landscape) or (point.value == 0 and not values):
        values.append(Fraction(0))
    for value in values:
        if tree := _tight_proof(landscape, means, {"p0": value - polynomial}).tree:
            return Bracket(lower=value, trees=[tree])
    return None


def _tight_proof(landscape: Landscape, means: Means, failing: Constraints) -> Finding:
    """After a short identity come cones, which on a line can afford both signs."""
    if means.is_free:
        if tree := ShortSearch(landscape.budget).tree(landscape.piece, failing):
            return Finding(tree)
        effort = ConeEffort.THOROUGH if landscape.polynomial.dimension == 1 else ConeEffort.QUICK
        if found := by_cones(case_constraints(landscape.piece, failing), effort):
            return found
    prover = landscape.prover()
    steps = (s for s in means.steps(landscape.piece, failing) if s.is_quick and s.kind == "exact")
    return first_decided(prover.attempt(step, failing) for step in steps)


def _variation(landscape: Landscape) -> Fraction:
    centred = [] if landscape.extent else landscape.centred_charts()
    chart = (centred + landscape.charts)[0]
    return chart.substituted(landscape.polynomial).variation


def lowest_point(landscape: Landscape) -> LowPoint:
    """An exact point near the lowest minimiser, or else that minimiser itself, unconfirmed."""
    polynomial, low = landscape.polynomial, landscape.minima[0]
    places, ceilings = list(low.places()), ceilings_above(low.value, _variation(landscape))
    point = confirmed_point(polynomial, low.part, places, ceilings, low.scales, low.chart.finest)
    return point or LowPoint(low.value, low.place, is_confirmed=False)


def _falls_without_bound(landscape: Landscape) -> bool:
    """Whether, on some ray, the objective falls for ever and each constraint ends up true."""

    def leading(polynomial: Polynomial, ray: list[Polynomial]) -> tuple[int, Fraction]:
        along = polynomial.compose(ray)
        return along.degree, along.terms.get((along.degree,), Fraction(0))

    lowest, piece = landscape.minima[0], landscape.piece
    if landscape.extent or max(np.abs(m.local).max() for m in landscape.minima) < _FAR_OUT:
        return False
    bases = [lowest.chart.origin, tuple(x.limit_denominator(1000) for x in lowest.place)]
    for direction in landscape.directions():
        heed_budget()
        for base in bases:
            ray = line(base, direction)
            degree, slope = leading(landscape.polynomial, ray)
            if (
                degree > 0 > slope
                and all(leading(g, ray)[1] >= 0 for g in piece.inequalities)
                and all(leading(g, ray)[1] > 0 for g in piece.strict)
                and not any(h.compose(ray) for h in piece.equalities)
            ):
                return True
    return False
