"""The least value, on one piece, of a formula with quotients, roots, abs, min or max."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, product

import numpy as np

from covering.algebra.definitions import Definition, values_at
from covering.algebra.polynomial import Polynomial
from covering.bounds.charts import chart_at
from covering.bounds.inequality.decide import Failing, decide
from covering.bounds.landscape import local_search, survey
from covering.bounds.minimum.bracket import Bracket, LowPoint, bounds_below, ceilings_above
from covering.budget import Budget
from covering.proof.chart import Chart, power_of_ten_below
from covering.proof.statement import Inequality
from covering.proof.tree.inequality import Means
from covering.proof.witness import Witness
from covering.regions.piece import Piece, Point
from covering.sos.certificates.generators import basic_pieces

_STARTS = 6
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
    n, point = definitions[0].axis, None
    starts = list(_starts(piece, n, budget))
    for _ in range(_MAX_DESCENTS):
        found = [
            p for start in starts for p in _descents(objective, definitions, piece, start, budget)
        ]
        if not (point := min(filter(None, [point, *found]), key=lambda p: p.value, default=None)):
            return Bracket()
        simple = point.value.limit_denominator(1000)
        is_simple = 0 <= point.value - simple < Fraction(1, 10**10) * min(1, abs(simple) or 1)
        for bound in [simple] * is_simple + bounds_below(point.value, Fraction(1))[:6:2]:
            outcome = decide(Inequality(objective, ">=", bound), definitions, piece, means, budget)
            if isinstance(outcome, dict):
                return Bracket(point, bound, outcome)
            if isinstance(outcome, Witness):
                starts = [outcome.near]
                break
        else:
            break
    return Bracket(point)


def _starts(piece: Piece, dimension: int, budget: Budget) -> Iterator[Point]:
    """The points of the piece that are nearest to some targets."""
    random, xs = np.random.default_rng(0), Polynomial.variables(dimension)
    targets = [np.ones(dimension), *random.standard_normal((_STARTS, dimension)).round(2) * 2]
    landscape = survey(Polynomial.sum(dimension, ((x - 1) ** 2 for x in xs)), piece, budget)
    yield from (minimum.place for minimum in landscape.minima[:1])
    if landscape.extent:
        yield from map(
            Chart.of_frame(landscape.extent.frame).point,
            random.permutation(landscape.extent.points)[:_STARTS],
        )
        return
    for target in targets:
        yield from (tuple(map(Fraction, own.tolist())) for own in (target, np.abs(target)))


def _descents(
    objective: Polynomial,
    definitions: Sequence[Definition],
    piece: Piece,
    start: Point,
    budget: Budget,
) -> Iterator[LowPoint]:
    """Exact points near the start, and near the local minima of the branches."""
    size, n = objective.dimension, len(start)
    if not (values := values_at(definitions, start, size)) or max(map(abs, values.middles)) > 1e100:
        return
    scales = [
        power_of_ten_below(float(abs(x))) if abs(x) > 1 else Fraction(1) for x in values.middles
    ]
    chart, places = chart_at((Fraction(0),) * size, scales), [start]
    # The branch that holds the start comes first.
    branches = [sorted(d.branches(), key=lambda b: abs(b[1](values.middles))) for d in definitions]
    for part, chosen in islice(product(basic_pieces([piece]), product(*branches)), _MAX_BRANCHES):
        part = part.map_polynomials(lambda g: g.embed(size, range(n)))
        inequalities = (g for own, _ in chosen for g in own if g)
        lifted = Piece(
            (*part.inequalities, *inequalities), (*part.equalities, *(h for _, h in chosen))
        )
        search = local_search(objective, lifted, chart)
        end = search.descend(chart.locals([tuple(values.middles)])[0], budget)
        if end is not None:
            places += [chart.point(inside)[:n] for inside in search.nudged_inside(end)]
    valued = ((values_at(definitions, place, size), place) for place in places)
    ranked = sorted((own.range_of(objective)[1], place) for own, place in valued if own)
    for value, place in ranked:
        for ceiling in ceilings_above(value, Fraction(1))[::2]:
            if found := Failing(piece, n, definitions, "p", ceiling - objective).point_near(place):
                exact = values_at(definitions, found.near, size)
                yield LowPoint(exact.range_of(objective)[1] if exact else ceiling, found.near, True)
                return
