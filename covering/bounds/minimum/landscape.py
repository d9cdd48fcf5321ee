"""One polynomial on one piece: good coordinates, its local minima, and exact points there."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, product

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.bounds.local_minima import LocalSearch
from covering.budget import Budget
from covering.errors import InputError
from covering.proof.cell import named_constraints
from covering.proof.chart import Chart, power_of_ten_below, rounded
from covering.proof.leaf.identity import Miss
from covering.proof.tree.inequality import Means, PieceProver
from covering.proof.witness import Witness, satisfies, witness_near
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.piece import Piece, Point
from covering.sos.certificates.generators import basic_pieces

_STARTS = 6
_MAX_MEASURED_DIMENSION = 8


class Landscape:
    def __init__(self, polynomial: Polynomial, piece: Piece, budget: Budget) -> None:
        self.polynomial, self.piece, self.budget = polynomial, piece, budget
        n = polynomial.dimension
        self.extent = _extent(piece, n)
        polynomials = [polynomial, *(sign.polynomial for sign in piece.signs)]
        fitted = [Chart.of_frame(self.extent.frame)] if self.extent else []
        plain = Chart.diagonal((Fraction(0),) * n, [Fraction(1)] * n)
        self.charts = list(dict.fromkeys([*fitted, _balanced_chart(polynomials), plain]))
        self.minima: list[tuple[Fraction, Piece, Chart, Floats]] = []
        """The lowest first: value, the part of the piece, chart and local coordinates."""
        self._searches: dict[tuple[Piece, Chart], LocalSearch] = {}
        self._parts = basic_pieces([piece])
        random = np.random.default_rng(0)
        self._explored = self.charts[: 1 if self.extent else None]
        for chart in self._explored:
            self.explore(chart, self._starts(chart, random))

    def _starts(self, chart: Chart, random: np.random.Generator) -> Floats:
        scattered = random.standard_normal((_STARTS, self.polynomial.dimension))
        if self.extent is None:
            return scattered * np.geomspace(0.3, 3, _STARTS)[:, None]
        points = np.vstack([self.extent.points, *self.extent.landmarks])
        lowest = np.argsort(chart.polynomial(self.polynomial).values(points))[: _STARTS // 2]
        return points[[*lowest, *random.integers(len(points), size=_STARTS // 2)]]

    def explore(self, chart: Chart, starts: Floats) -> None:
        """Descend from these local points, and keep the minima."""
        for start in starts:
            if self.budget.spent and self.minima:
                break
            place = chart.point(start)
            part = (
                max(self._parts, key=lambda part: _depth(part, place))
                if self.piece.rings
                else self.piece
            )
            if (part, chart) not in self._searches:
                varying = chart.substituted(self.polynomial)
                varying = (varying - varying.constant_term).normalized()
                local = part.map_polynomials(chart.polynomial)
                self._searches[part, chart] = LocalSearch(varying, local)
            end = self._searches[part, chart].descend(start)
            if end is not None and all(
                np.abs(end - known[3]).max() > 1e-6 for known in self.minima
            ):
                self.minima.append((self.polynomial(chart.point(end)), part, chart, end))
        self.minima.sort(key=lambda minimum: minimum[0])

    def follow(self, chart: Chart, miss: Miss) -> None:
        """A failed identity's moments locate lower points: at their mean, or to either side."""
        if np.isfinite(miss.covariance).all():
            variances, directions = np.linalg.eigh(miss.covariance)
            sides = (directions * np.sqrt(np.abs(variances))).T[-2:]
            self.explore(chart, miss.mean + np.vstack([0 * miss.mean, sides, -sides]))

    def prover(self, means: Means) -> PieceProver:
        """With one more chart if the lowest point is far out in one that was explored."""
        charts = list(self.charts)
        if self.minima and self._lowest_is_far():
            _, _, chart, local = self.minima[0]
            step = power_of_ten_below(chart.finest) / 100
            origin = tuple(rounded(x, step) for x in chart.point(local))
            polynomials = [self.polynomial, *(sign.polynomial for sign in self.piece.signs)]
            moved = Chart.diagonal(origin, [Fraction(1)] * len(origin))
            axes = _balanced_chart(list(map(moved.polynomial, polynomials))).axes
            charts.insert(0, Chart(origin, axes))
        return PieceProver(self.piece, charts, self.extent, means, self.budget)

    def _lowest_is_far(self) -> bool:
        """But not so far that the descent has run off to infinity."""
        _, _, chart, local = self.minima[0]
        places = [other.locals([chart.point(local)]) for other in self._explored]
        return bool(np.abs(local).max() < 1e5 and np.abs([local[None], *places]).max() > 4)

    def point_where(self, failing: dict[str, Polynomial], count: int = 4) -> Witness | None:
        """An exact point of the piece, near one of the lowest minima, with these constraints."""
        for _, part, chart, local in self.minima[:count]:
            constraints = named_constraints(part) | failing
            for inside in self._searches[part, chart].nudged_inside(local):
                for scale in (1e-2, 1e-8) if np.isfinite(inside).all() else ():
                    if found := witness_near(
                        constraints, chart.point(inside), scale * chart.finest
                    ):
                        return found
        return None

    def far_point_where(self, failing: dict[str, Polynomial]) -> Witness | None:
        """Along simple directions and those of the minima, where floats see too little."""
        constraints = named_constraints(self.piece) | failing
        for size in (1, Fraction(1, 10**6), 10**3, 10**12, 10**60):
            for direction in self.directions():
                if satisfies(constraints, point := tuple(size * x for x in direction)):
                    return Witness(point, point)
        return None

    def directions(self) -> Iterator[Point]:
        if self.piece.rings:
            return
        corners = product(map(Fraction, (0, 1, -1)), repeat=self.polynomial.dimension)
        yield from islice(corners, 2000 // (10 + len(self.polynomial.terms)) + 1)
        for _, _, chart, local in self.minima[:4]:
            point = chart.point(local)
            largest = max(map(abs, point)) or 1
            for denominator in (12, 1000, 10**6):
                yield tuple((x / largest).limit_denominator(denominator) for x in point)


def _depth(part: Piece, place: Point) -> Fraction:
    return min(g(place) for g in part.inequalities)


def _extent(piece: Piece, dimension: int) -> Extent | None:
    if not (piece.signs or piece.rings) or dimension > _MAX_MEASURED_DIMENSION:
        return None
    try:
        return extent_of((piece,), dimension)
    except InputError:  # Empty or unbounded.
        return None


def _balanced_chart(polynomials: Sequence[Polynomial]) -> Chart:
    """Scale each variable by the power of ten that best evens out the coefficients."""
    n = polynomials[0].dimension
    rows, sizes = [np.zeros((1, n))], [np.zeros(1)]
    for polynomial in filter(None, polynomials):
        logs = np.log10(np.abs(polynomial.normalized().table[1]) + 1e-300)
        exponents = np.array(list(polynomial.terms))
        rows.append(exponents - exponents.mean(axis=0))
        sizes.append(logs - logs.mean())
    powers = np.linalg.lstsq(np.vstack(rows), -np.concatenate(sizes), rcond=None)[0]
    scales = [Fraction(10) ** (round(power) if abs(power) > 0.8 else 0) for power in powers]
    return Chart.diagonal((Fraction(0),) * n, scales)
