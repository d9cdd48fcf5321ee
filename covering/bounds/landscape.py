"""One polynomial on one piece: good coordinates, its local minima, and exact points there."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import islice, product
from typing import TYPE_CHECKING

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.bounds.charts import (
    balancing_scales,
    centroid_chart,
    chart_at,
    charts_at_minimum,
    charts_between,
)
from covering.budget import Budget, clock, heed_budget
from covering.errors import InputError
from covering.proof.chart import Chart
from covering.proof.constraints import Constraints, point_constraints, satisfies
from covering.proof.leaf.nodes import plain_chart
from covering.proof.tree.inequality import PieceProver
from covering.proof.witness import Witness, witness_near
from covering.regions.convex_parts import basic_pieces
from covering.regions.piece import Piece, Point
from covering.solvers.local_search import LocalSearch

if TYPE_CHECKING:
    from covering.regions.numeric.extent import Extent

_STARTS, _SAMPLES = 6, 200
"""Descents in each chart, and the random points of an unbounded piece that they are chosen from."""
FEW_LOWEST = 4
"""So many of the minima are searched for an exact point."""
_MAX_MEASURED_DIMENSION = 8
"""In more variables, finding a piece's extent takes longer than it saves."""
_MAX_MOVED_TERMS, _MAX_MOVED_IN_FEW = 1000, 400_000
"""A polynomial is expanded about other origins only if that makes at most so many terms. In up to
four variables they collect into few, and the limit admits whatever fits a dense identity."""
_FAR = 4
"""Local coordinates beyond this cost digits at every power."""
_RUN_OFF = 1e5
"""A descent that ends this far out in its chart is on its way to infinity."""
_CORNER_WORK = 2000
"""About the terms that are evaluated in all, along the directions with entries 1, 0 and −1."""


@dataclass(frozen=True, eq=False)
class LocalMinimum:
    value: Fraction
    part: Piece
    """The piece itself, or a convex part of its outline."""
    chart: Chart
    local: Floats
    search: LocalSearch

    @property
    def place(self) -> Point:
        return self.chart.point(self.local)

    def places(self) -> Iterator[Point]:
        """The minimiser, and then points ever further inside the piece."""
        return map(self.chart.point, self.search.nudged_inside(self.local))

    @property
    def scales(self) -> list[float]:
        """How far from those an exact point is sought: a simple one first, and then a close one."""
        return [1e-2 * self.chart.finest, 1e-8 * self.chart.finest]


@dataclass(eq=False)
class Landscape:
    polynomial: Polynomial
    piece: Piece
    budget: Budget
    minima: list[LocalMinimum] = field(default_factory=list)
    """The lowest first. Only `explore` adds to them."""
    _searches: dict[tuple[Piece, Chart], LocalSearch] = field(default_factory=dict)

    @cached_property
    def extent(self) -> Extent | None:
        """None if the piece is empty or unbounded, or has too many variables to measure."""
        n = self.polynomial.dimension
        if not (self.piece.signs or self.piece.rings) or n > _MAX_MEASURED_DIMENSION:
            return None
        with clock:  # It loads numba, which a question about all of space may never need.
            from covering.regions.numeric.extent import extent_of
        try:
            return extent_of((self.piece,), n)
        except InputError:
            return None

    @cached_property
    def charts(self) -> list[Chart]:
        """The most promising first."""
        polynomial, n = self.polynomial, self.polynomial.dimension
        terms = [p.coefficients for p in (polynomial, *(s.polynomial for s in self.piece.signs))]
        charts = [Chart.diagonal((Fraction(0),) * n, balancing_scales(n, terms)), plain_chart(n)]
        if self.extent:
            charts.insert(0, _box_chart(self.extent))
        elif self._is_cheap_to_move and (centroid := centroid_chart(polynomial)):
            charts.insert(len(charts) if self.piece.signs else 0, centroid)
        return list(dict.fromkeys(charts))

    def surveyed(self) -> Landscape:
        """Itself, after a descent from each of its starts."""
        for chart, start in self.starts():
            self.explore(chart, start[None], is_survey=True)
            if self.budget.spent and self.minima:
                break
        return self

    def starts(self) -> Iterator[tuple[Chart, Floats]]:
        """A few points in each chart, half of them low; and last, the lowest minimiser by then."""
        random, n = np.random.default_rng(0), self.polynomial.dimension
        for chart in self.charts[:1] if self.extent else self.charts:
            if self.extent:
                frame = Chart.of_frame(self.extent.frame)
                zero, *units = chart.locals(list(map(frame.point, np.eye(n + 1, n, -1))))
                samples = np.vstack([self.extent.points, *self.extent.landmarks])
                points = samples @ (units - zero) + zero
            else:
                spreads = np.geomspace(0.3, 3, _SAMPLES)
                points = random.standard_normal((_SAMPLES, n)) * spreads[:, None]
            lowest = np.argsort(chart.polynomial(self.polynomial).values(points))[: _STARTS // 2]
            for k in [*lowest, *random.integers(len(points), size=_STARTS // 2)]:
                yield chart, points[k]
        # Equalities make it harder to land on the piece at all.
        for start in 2 * random.standard_normal((_STARTS * min(3, len(self.piece.equalities)), n)):
            if not self.minima:
                yield self.charts[-1], start
        # In a chart about the lowest point, cancellation no longer hides its last digits.
        for chart in self.centred_charts()[:1]:
            yield chart, chart.locals([self.minima[0].place])[0]

    def explore(self, chart: Chart, starts: Floats, is_survey: bool = False) -> None:
        """Descend from these local points, and keep the minima. A survey does not look for any
        that are very near to known ones."""
        for start in starts:
            part = self.piece
            if self.piece.rings:
                place = chart.point(start)
                part = max(self._parts, key=lambda part: _depth(part, place))
            if (part, chart) not in self._searches:
                self._searches[part, chart] = local_search(self.polynomial, part, chart)
            search = self._searches[part, chart]
            known = [m.local for m in self.minima if m.chart is chart]
            end = search.descend(start, self.budget, known if is_survey else ())
            if end is not None and all(np.abs(end - other).max() > 1e-6 for other in known):
                value = self.polynomial(chart.point(end))
                self.minima.append(LocalMinimum(value, part, chart, end, search))
                self.minima.sort(key=lambda minimum: minimum.value)

    @cached_property
    def _parts(self) -> tuple[Piece, ...]:
        return basic_pieces([self.piece])

    @cached_property
    def _is_cheap_to_move(self) -> bool:
        most = _MAX_MOVED_IN_FEW if self.polynomial.dimension <= 4 else _MAX_MOVED_TERMS
        return sum(math.prod(p + 1 for p in exponent) for exponent in self.polynomial.terms) <= most

    def centred_charts(self) -> list[Chart]:
        """About the lowest point, unless that has run off to infinity or would gain too little."""
        if not self.minima or np.abs(self.minima[0].local).max() > _RUN_OFF:
            return []
        lowest = self.minima[0]
        if self._is_cheap_to_move:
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

    def point_where(self, failing: Constraints, count: int = FEW_LOWEST) -> Witness | None:
        """An exact point of the piece, near one of the lowest minima, with these constraints."""
        for minimum in self.minima[:count]:
            constraints = point_constraints(minimum.part) | failing
            if found := witness_near(constraints, minimum.places(), minimum.scales):
                return found
        return None

    def far_point_where(self, failing: Constraints) -> Witness | None:
        """Along simple directions and those of the minima, where floats see too little."""
        constraints = point_constraints(self.piece) | failing
        for size in (1, Fraction(1, 10**6), 10**3, 10**12, 10**60):
            for direction in self.directions():
                heed_budget()
                if satisfies(constraints, point := tuple(size * x for x in direction)):
                    return Witness(point, point)
        return None

    def directions(self) -> Iterator[Point]:
        if self.piece.rings:
            return
        corners = product(map(Fraction, (1, 0, -1)), repeat=self.polynomial.dimension)
        yield from islice(corners, _CORNER_WORK // (10 + len(self.polynomial.coefficients)) + 1)
        for minimum in self.minima[:FEW_LOWEST]:
            place = minimum.place
            largest = max(map(abs, place)) or 1
            for denominator in (12, 1000, 10**6):
                yield tuple((x / largest).limit_denominator(denominator) for x in place)


def _box_chart(extent: Extent) -> Chart:
    """The extent's own frame, unless the piece is much thinner along some axis."""
    frame, halves = Chart.of_frame(extent.frame), (extent.upper - extent.lower) / 2
    if not 0 < 3 * halves.min() < halves.max():
        return frame
    scales = [Fraction(2) ** round(np.log2(half * float(extent.frame.scale))) for half in halves]
    return chart_at(frame.point(extent.lower + halves), scales)


def local_search(objective: Polynomial, piece: Piece, chart: Chart) -> LocalSearch:
    functions = (objective, *piece.inequalities, *piece.equalities)
    local, *constraints = (chart.substituted(q).coefficients for q in functions)
    return LocalSearch(objective.dimension, local, constraints, len(piece.equalities))


def _depth(part: Piece, place: Point) -> Fraction:
    heed_budget()
    return min(g(place) for g in part.inequalities)
