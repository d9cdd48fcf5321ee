"""The least value, on one piece, of a formula with quotients, roots, abs, min or max."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, product
from typing import Any

import numpy as np

from covering.algebra.definitions import Definition, values_at
from covering.algebra.polynomial import Polynomial
from covering.bounds.inequality.decide import Failing, decide
from covering.bounds.landscape import Landscape, local_search
from covering.bounds.minimum.bracket import Bracket, LowPoint, bounds_below, ceilings_above
from covering.budget import Budget
from covering.proof.chart import Chart, power_of_ten_below
from covering.proof.constraints import Kind
from covering.proof.statement import Inequality
from covering.proof.tree.inequality import Means
from covering.regions.convex_parts import basic_pieces
from covering.regions.piece import Piece, Point

_STARTS = 6
"""Random points from which to descend."""
_MAX_BRANCHES = 16
"""Of the cases of abs, min and max, how many get a descent from each start."""
_MAX_DESCENTS = 6
"""How often a counterexample to the bound may start a new descent."""


def function_bracket(
    objective: Polynomial,
    definitions: Sequence[Definition],
    piece: Piece,
    means: Means,
    budget: Budget,
) -> Bracket:
    """Descend with a variable for each function, and then prove a bound as an inequality."""
    point: LowPoint | None = None
    with budget.abandoning():
        starts = list(_starts(piece, definitions[0].axis, budget))
        for _ in range(_MAX_DESCENTS):
            for start in starts:
                end = _descend(objective, definitions, piece, start, budget)
                point = min(filter(None, [point, end]), key=lambda p: p.value, default=None)
            if point is None:
                break
            for bound in _bounds_to_try(point.value):
                claim = Inequality(objective, ">=", bound)
                found = decide(claim, definitions, piece, means, budget)
                if found.tree:
                    return Bracket(point, bound, [found.tree])
                if found.witness:
                    starts = [found.witness.near]
                    break
            else:
                break
    return Bracket(point)


def _bounds_to_try(value: Fraction) -> list[Fraction]:
    """A simple fraction just below the value, if any; then a tight bound, and two loose ones."""
    bounds = bounds_below(value, Fraction(1))[:6:2]
    simple = value.limit_denominator(1000)
    is_simple = 0 <= value - simple < Fraction(1, 10**10) * min(1, abs(simple) or 1)
    return [simple, *bounds] if is_simple else bounds


def _starts(piece: Piece, dimension: int, budget: Budget) -> Iterator[Point]:
    """The point of the piece that is nearest to (1, ..., 1), and then random ones."""
    random, xs = np.random.default_rng(0), Polynomial.variables(dimension)
    targets = [np.ones(dimension), *random.standard_normal((_STARTS, dimension)).round(2) * 2]
    distance = Polynomial.sum(dimension, ((x - 1) ** 2 for x in xs))
    landscape = Landscape(distance, piece, budget).surveyed()
    if landscape.minima:
        yield landscape.minima[0].place
    if extent := landscape.extent:
        yield from map(
            Chart.of_frame(extent.frame).point, random.permutation(extent.points)[:_STARTS]
        )
        return
    for target in targets:
        yield from (tuple(map(Fraction, own.tolist())) for own in (target, np.abs(target)))


def _branches(definitions: Sequence[Definition], values: Sequence[Fraction]) -> list[Sequence[Any]]:
    """Choices of a branch for each definition. The one that holds at these values comes first.

    Where they are too many, one more stands for the rest. It only keeps abs and max above their
    arguments, and min below, which loses nothing in a sum of distances or the like.
    """
    branches = [sorted(d.branches(), key=lambda b: abs(b[1](values))) for d in definitions]
    if math.prod(map(len, branches)) <= _MAX_BRANCHES:
        return list(product(*branches))
    relaxed = [
        ([-h if d.kind == "min" else h for _, h in own], None) if len(own) > 1 else own[0]
        for d, own in zip(definitions, branches)
    ]
    return [[own[0] for own in branches], relaxed]


def _descend(
    objective: Polynomial,
    definitions: Sequence[Definition],
    piece: Piece,
    start: Point,
    budget: Budget,
) -> LowPoint | None:
    """The lowest exact point near the start, or near the local minimum of some branch."""
    size, n = objective.dimension, len(start)
    if not (values := values_at(definitions, start, size)) or max(map(abs, values.middles)) > 1e100:
        return None
    scales = [power_of_ten_below(max(abs(float(x)), 1.0)) for x in values.middles]
    chart, own_chart = (Chart.diagonal((Fraction(0),) * k, scales[:k]) for k in (size, n))
    places = [start]
    local = np.array([x / scale for x, scale in zip(values.middles, scales)], dtype=float)
    cases = product(basic_pieces([piece]), _branches(definitions, values.middles))
    for part, chosen in islice(cases, _MAX_BRANCHES):
        part = part.map_polynomials(lambda g: g.embed(size, range(n)))
        inequalities = tuple(g for own, _ in chosen for g in own if g)
        equalities = tuple(h for _, h in chosen if h)
        lifted = Piece(part.inequalities + inequalities, part.equalities + equalities)
        search = local_search(objective, lifted, chart)
        if (end := search.descend(local, budget)) is not None:
            places += [own_chart.point(inside[:n]) for inside in search.nudged_inside(end)]
    valued = ((values_at(definitions, place, size), place) for place in dict.fromkeys(places))
    ranked = sorted((own.range_of(objective)[1], place) for own, place in valued if own)
    for value, place in ranked:
        for ceiling in ceilings_above(value, Fraction(1))[::2]:
            below = Failing(piece, definitions, Kind.STRICT, ceiling - objective, n)
            if found := below.point_near(place):
                exact = values_at(definitions, found.near, size)
                upper = exact.range_of(objective)[1] if exact else ceiling
                return LowPoint(upper, found.near, is_confirmed=True)
    return None
