"""Turn a suspicious place into an exact point of a cell."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice, product
from operator import mul

import numpy as np

from covering.algebra.heeding import heeding_by_timer
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.budget import heed_budget
from covering.proof.cell import Cell
from covering.proof.chart import power_of_ten_below, rounded
from covering.proof.constraints import Constraints, Kind, is_equality, satisfies
from covering.proof.polytope import plane_of
from covering.regions.piece import Point


@dataclass(frozen=True)
class Witness:
    coordinates: tuple[Fraction | str, ...]
    """Fractions; or, on a curve or surface, algebraic numbers as sympy writes them."""
    near: Point

    def text(self, variables: Sequence[str]) -> str:
        return ", ".join(f"{name} = {x}" for name, x in zip(variables, self.coordinates))


def find_witness(cell: Cell, local: Floats) -> Witness | None:
    """A point of the cell near these local coordinates, or near its middle, or else a vertex."""
    constraints, vertices = cell.constraints | cell.polytope.constraints, cell.polytope.points
    middle = cell.chart.locals(vertices).mean(axis=0)
    guesses = (local, middle) if np.abs(local).max() < 2 else (middle,)
    if witness := witness_near(constraints, map(cell.chart.point, guesses), [cell.chart.finest]):
        return witness
    return next((Witness(v, v) for v in vertices if satisfies(constraints, v)), None)


def witness_near(
    constraints: Constraints, places: Iterable[Point], scales: Sequence[float]
) -> Witness | None:
    """The simplest point that is found within about one of the `scales` of one of the `places`."""
    for place in places:
        for scale in scales:
            heed_budget()
            if point := next(rational_points_near(constraints, place, scale), None):
                return Witness(point, point)
            if witness := _algebraic(constraints, place, scale):
                return witness
    return None


def rational_points_near(constraints: Constraints, place: Point, scale: float) -> Iterator[Point]:
    """Points that satisfy the constraints, the simplest first."""
    equalities = list(Kind.EQUALITY.among(constraints).values())
    flats = [plane_of(h) for h in equalities if h.degree == 1]
    curved = [h for h in equalities if h.degree > 1]
    near = [_onto_flats(point, flats) for point in _simplifications(place, scale)]
    candidates: Iterable[Point] = near
    if len(curved) == 1:
        on_graph, on_quadric = _on_graph(curved[0], near), _on_quadric(curved[0], equalities, near)
        candidates = chain(near, on_graph, on_quadric)
    return (point for point in candidates if satisfies(constraints, point))


def solved_for(axis: int, equation: Polynomial, point: Point) -> Point:
    """With this coordinate moved to satisfy an equation that is linear in it, if it can."""
    slope = equation.derivative(axis)(point)
    step = equation(point) / slope if slope else 0
    return (*point[:axis], point[axis] - step, *point[axis + 1 :])


def _on_graph(equation: Polynomial, targets: Sequence[Point]) -> Iterator[Point]:
    axes = (axis for axis in sorted(equation.axes) if equation.degree_in([axis]) == 1)
    return (solved_for(axis, equation, point) for axis, point in product(islice(axes, 3), targets))


def _simplifications(place: Point, scale: float) -> Iterator[Point]:
    for denominator in (1, 12, 1000):
        yield tuple(x.limit_denominator(denominator) for x in place)
    for fineness in (1e-1, 1e-3, 1e-6):
        yield tuple(rounded(x, power_of_ten_below(scale * fineness)) for x in place)


def _onto_flats(point: Point, flats: Sequence[Sequence[Fraction | int]]) -> Point:
    """The orthogonal projection onto the planes (b, a): b + a·x = 0."""
    done: list[list[Fraction]] = []
    for flat in flats:
        plane = list(map(Fraction, flat))
        for other in done:
            share = Fraction(sum(map(mul, plane[1:], other[1:])), sum(c * c for c in other[1:]))
            plane = [a - share * b for a, b in zip(plane, other)]
        if length := sum(map(mul, plane[1:], plane[1:])):
            done.append(plane)
            excess = (plane[0] + sum(map(mul, plane[1:], point))) / length
            point = tuple(x - excess * a for x, a in zip(point, plane[1:]))
    return point


def line(point: Point, direction: Sequence[Fraction]) -> list[Polynomial]:
    """The coordinates of point + t · direction, as polynomials in t."""
    return [Polynomial(1, {(0,): x, (1,): d}) for x, d in zip(point, direction)]


def _on_quadric(
    quadric: Polynomial, equalities: Sequence[Polynomial], targets: Sequence[Point]
) -> Iterator[Point]:
    """A line through one rational point of a quadric meets it again in another."""
    if quadric.degree != 2:
        return
    grid = product(*[[Fraction(k) for k in (0, 1, -1, 2, -2, 3, -3, 5, -5)]] * quadric.dimension)
    bases = (point for point in islice(grid, 1000) if not any(h(point) for h in equalities))
    for base, target in product(islice(bases, 2), targets):
        direction = [x - at for x, at in zip(target, base)]
        along = quadric.compose(line(base, direction)).terms
        if (2,) in along:
            yield tuple(at - along.get((1,), 0) / along[2,] * d for at, d in zip(base, direction))


def _algebraic(constraints: Constraints, place: Point, scale: float) -> Witness | None:
    """A root of the only curved equality, on a short segment where all other constraints hold."""
    equalities = Kind.EQUALITY.among(constraints).values()
    if sum(h.degree > 1 for h in equalities) != 1:
        return None
    curved = next(h for h in equalities if h.degree > 1)
    flats = [plane_of(h) for h in equalities if h.degree == 1]
    *_, nearest = _simplifications(place, scale)
    point = _onto_flats(nearest, flats)
    slopes = tuple(curved.derivative(axis)(point) for axis in range(len(point)))
    largest, step = max(map(abs, slopes)) or 1, power_of_ten_below(scale)
    direction = tuple(step * round(slope / largest) for slope in slopes)
    direction = _onto_flats(direction, [(0, *flat[1:]) for flat in flats])
    along = curved.compose(line(point, direction)).normalized()
    floats = np.array([along.terms.get((k,), 0) for k in range(along.degree, -1, -1)], dtype=float)
    roots = np.roots(np.where(np.abs(floats) > 1e-290, floats, 0.0))  # It divides by the first.
    if not len(roots := roots[np.isreal(roots)].real):
        return None
    middle, half = Fraction(roots[np.abs(roots).argmin()]), Fraction(1, 10**9)
    if along([middle - half]) * along([middle + half]) > 0:
        return None
    near = tuple(x + middle * d for x, d in zip(point, direction))
    segment = line(near, [half * d for d in direction])
    for name, constraint in constraints.items():
        local = constraint.compose(segment)
        is_positive = 2 * local.constant_term > sum(map(abs, local.terms.values()))
        holds = (constraint is curved or not local) if is_equality(name) else is_positive
        if not holds:
            return None
    import sympy as sp

    from covering.algebra.symbolic import to_sympy

    with heeding_by_timer():
        exact = sp.real_roots(to_sympy(along, [sp.Symbol("t")]))
        root = next(root for root in exact if middle - half <= root <= middle + half)
        pairs = zip(point, direction)
        values = [sp.expand(sp.Rational(x) + sp.Rational(d) * root) for x, d in pairs]
        return Witness(tuple(Fraction(v.p, v.q) if v.is_Rational else str(v) for v in values), near)
