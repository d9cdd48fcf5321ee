"""One polynomial on one piece: good coordinates, its local minima, and exact points there."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice, product
from typing import TYPE_CHECKING

import numpy as np

from covering.algebra.monomials import sparse_terms
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.bounds.charts import (
    balancing_scales,
    centroid_chart,
    chart_at,
    charts_at_minimum,
    charts_between,
)
from covering.bounds.local_search import LocalSearch
from covering.budget import Budget, clock
from covering.errors import InputError
from covering.proof.chart import Chart
from covering.proof.tree.inequality import PieceProver, Suspects
from covering.proof.witness import Constraints, Witness, point_constraints, satisfies, witness_near
from covering.regions.piece import Piece, Point
from covering.sos.certificates.generators import basic_pieces

if TYPE_CHECKING:
    from covering.regions.numeric.extent import Extent

_STARTS = 6
_MAX_MEASURED_DIMENSION = 8
"""In more variables, finding a piece's extent takes longer than it saves."""
_MAX_MOVED_TERMS = 1000
"""A polynomial is expanded about other origins only if the result has at most so many terms."""
_FAR = 4
"""Local coordinates beyond this cost digits at every power."""
_RUN_OFF = 1e5
"""A descent that ends this far out in its chart is on its way to infinity."""


@dataclass(frozen=True, eq=False)
class LocalMinimum:
    value: Fraction
    part: Piece
    """The piece itself, or a convex part of its outline."""
    chart: Chart
    local: Floats

    @property
    def place(self) -> Point:
        return self.chart.point(self.local)


@dataclass(eq=False)
class Landscape:
    """Made by `charted` or `survey`. Only `explore` and `follow` add to its minima."""

    polynomial: Polynomial
    piece: Piece
    extent: Extent | None
    """None if the piece is unbounded, or was not measured."""
    charts: list[Chart]
    budget: Budget
    minima: list[LocalMinimum] = field(default_factory=list)
    """The lowest first."""
    _searches: dict[tuple[Piece, Chart], LocalSearch] = field(default_factory=dict)

    def starts(self) -> Iterator[tuple[Chart, Floats]]:
        """A few points in each chart, half of them low; and last, the lowest minimiser by then."""
        random, n = np.random.default_rng(0), self.polynomial.dimension
        for chart in self.charts[: 1 if self.extent else None]:
            if self.extent:
                frame = Chart.of_frame(self.extent.frame)
                zero, *units = chart.locals(list(map(frame.point, np.eye(n + 1, n, -1))))
                points = (
                    np.vstack([self.extent.points, *self.extent.landmarks]) @ (units - zero) + zero
                )
            else:
                points = random.standard_normal((200, n)) * np.geomspace(0.3, 3, 200)[:, None]
            lowest = np.argsort(chart.polynomial(self.polynomial).values(points))[: _STARTS // 2]
            for k in [*lowest, *random.integers(len(points), size=_STARTS // 2)]:
                yield chart, points[k]
        for start in 2 * random.standard_normal((_STARTS * len(self.piece.equalities[:3]), n)):
            yield from [] if self.minima else [(self.charts[-1], start)]
        # In a chart about the lowest point, cancellation no longer hides its last digits.
        for chart in self.centred_charts()[:1]:
            yield chart, chart.locals([self.minima[0].place])[0]

    def explore(self, chart: Chart, starts: Floats) -> None:
        """Descend from these local points, and keep the minima."""
        parts = basic_pieces([self.piece]) if self.piece.rings else (self.piece,)
        for start in starts:
            if self.budget.spent and self.minima:
                break
            place = chart.point(start)
            part = max(parts, key=lambda p: _depth(p, place)) if self.piece.rings else self.piece
            if (part, chart) not in self._searches:
                self._searches[part, chart] = local_search(self.polynomial, part, chart)
            end = self._searches[part, chart].descend(start, self.budget)
            known = (m.local for m in self.minima if m.chart is chart)
            if end is not None and all(np.abs(end - other).max() > 1e-6 for other in known):
                self.minima.append(
                    LocalMinimum(self.polynomial(chart.point(end)), part, chart, end)
                )
        self.minima.sort(key=lambda minimum: minimum.value)

    def follow(self, suspects: Suspects) -> None:
        """Descend from the places where a proof failed."""
        for chart, starts in suspects.places:
            self.explore(chart, starts)

    def centred_charts(self) -> list[Chart]:
        """About the lowest point, unless that has run off to infinity or would gain too little."""
        if not self.minima or np.abs(self.minima[0].local).max() > _RUN_OFF:
            return []
        lowest = self.minima[0]
        if _is_cheap_to_move(self.polynomial):
            return charts_at_minimum(self.polynomial, lowest.place)
        if np.abs(lowest.local).max() <= _FAR and lowest.chart in self.charts:
            return []
        return [chart_at(lowest.place, [row[-1] for row in lowest.chart.axes])]

    def prover(self) -> PieceProver:
        """Its charts start with those about the lowest point, if that is far out in the others."""
        centred = self.centred_charts()
        is_far = centred and np.abs(self.charts[0].locals([self.minima[0].place])).max() > _FAR
        charts = centred + self.charts if is_far else self.charts[:1] + centred + self.charts[1:]
        if centred and not self.extent and self.polynomial.degree > 6:
            charts += charts_between(self.charts[0], self.minima[0].place)
        return PieceProver(self.piece, list(dict.fromkeys(charts)), self.extent, self.budget)

    def point_where(self, failing: Constraints, count: int = 4) -> Witness | None:
        """An exact point of the piece, near one of the lowest minima, with these constraints."""
        for minimum in self.minima[:count]:
            constraints = point_constraints(minimum.part) | failing
            for place in self.places_near(minimum):
                for scale in (1e-2, 1e-8):
                    if found := witness_near(constraints, place, scale * minimum.chart.finest):
                        return found
        return None

    def places_near(self, minimum: LocalMinimum) -> Iterator[Point]:
        """The minimiser, and then points ever further inside the piece."""
        search = self._searches[minimum.part, minimum.chart]
        return map(minimum.chart.point, search.nudged_inside(minimum.local))

    def far_point_where(self, failing: Constraints) -> Witness | None:
        """Along simple directions and those of the minima, where floats see too little."""
        constraints = point_constraints(self.piece) | failing
        for size in (1, Fraction(1, 10**6), 10**3, 10**12, 10**60):
            for direction in self.directions():
                if satisfies(constraints, point := tuple(size * x for x in direction)):
                    return Witness(point, point)
        return None

    def directions(self) -> Iterator[Point]:
        if self.piece.rings:
            return
        corners = product(map(Fraction, (1, 0, -1)), repeat=self.polynomial.dimension)
        yield from islice(corners, 2000 // (10 + len(self.polynomial.terms)) + 1)
        for minimum in self.minima[:4]:
            place = minimum.place
            largest = max(map(abs, place)) or 1
            for denominator in (12, 1000, 10**6):
                yield tuple((x / largest).limit_denominator(denominator) for x in place)


def charted(polynomial: Polynomial, piece: Piece, budget: Budget) -> Landscape:
    """A landscape with charts, and no minima yet."""
    n, extent = polynomial.dimension, _extent(piece, polynomial.dimension)
    zero = (Fraction(0),) * n
    terms = [sparse_terms(p) for p in (polynomial, *(sign.polynomial for sign in piece.signs))]
    charts = [Chart.diagonal(zero, s) for s in (balancing_scales(n, terms), [Fraction(1)] * n)]
    if extent:
        charts.insert(0, _box_chart(extent))
    elif _is_cheap_to_move(polynomial) and (centroid := centroid_chart(polynomial)):
        charts.insert(0 if not piece.signs else len(charts), centroid)
    return Landscape(polynomial, piece, extent, list(dict.fromkeys(charts)), budget)


def survey(polynomial: Polynomial, piece: Piece, budget: Budget) -> Landscape:
    """A landscape after a descent from each of its starts."""
    landscape = charted(polynomial, piece, budget)
    for chart, start in landscape.starts():
        landscape.explore(chart, start[None])
    return landscape


def _box_chart(extent: Extent) -> Chart:
    """The extent's own frame, unless the piece is much thinner along some axis."""
    frame, halves = Chart.of_frame(extent.frame), (extent.upper - extent.lower) / 2
    if not 0 < 3 * halves.min() < halves.max():
        return frame
    scales = [Fraction(2) ** round(np.log2(half * float(extent.frame.scale))) for half in halves]
    return chart_at(frame.point(extent.lower + halves), scales)


def local_search(objective: Polynomial, piece: Piece, chart: Chart) -> LocalSearch:
    varying = chart.substituted(objective)
    functions = [(varying - varying.constant_term).normalized()]
    functions += [chart.polynomial(sign.polynomial) for sign in piece.signs]
    return LocalSearch(objective.dimension, [*map(sparse_terms, functions)], len(piece.equalities))


def _is_cheap_to_move(polynomial: Polynomial) -> bool:
    sizes = (math.prod(p + 1 for p in exponent) for exponent in polynomial.terms)
    return polynomial.dimension <= 4 or sum(sizes) <= _MAX_MOVED_TERMS


def _depth(part: Piece, place: Point) -> Fraction:
    return min(g(place) for g in part.inequalities)


def _extent(piece: Piece, dimension: int) -> Extent | None:
    if not (piece.signs or piece.rings) or dimension > _MAX_MEASURED_DIMENSION:
        return None
    with clock:  # It loads numba, which a question about all of space may never need.
        from covering.regions.numeric.extent import extent_of
    try:
        return extent_of((piece,), dimension)
    except InputError:  # Empty or unbounded.
        return None
