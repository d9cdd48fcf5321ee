"""Turn a suspicious place into an exact point of a cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice, product
from operator import mul

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.proof.cell import Cell, named_constraints
from covering.proof.chart import power_of_ten_below, rounded
from covering.proof.polytope import Homogeneous, linear_of, plane_of
from covering.regions.piece import Piece, Point

Constraints = dict[str, Polynomial]
"""By name: h == 0, p > 0, and all others >= 0."""


@dataclass(frozen=True)
class Witness:
    coordinates: tuple[Fraction | str, ...]
    """Fractions; or, on a curve or surface, algebraic numbers as sympy writes them."""
    near: Point


def point_constraints(piece: Piece) -> Constraints:
    """What a point of the piece satisfies. A point that only the closure added does not count."""
    strict = (g for g in piece.inequalities if g in piece.strict)
    return named_constraints(piece) | {f"p_{k}": g for k, g in enumerate(strict)}


def satisfies(constraints: Constraints, point: Point) -> bool:
    return all(
        q(point) == 0 if name[0] == "h" else q(point) > 0 if name[0] == "p" else q(point) >= 0
        for name, q in constraints.items()
    )


def find_witness(cell: Cell, local: Floats) -> Witness | None:
    """A point near these local coordinates, or else a vertex."""
    faces = {name: linear_of(cell.polytope.planes[name]) for name in cell.polytope.faces}
    constraints, vertices = cell.constraints | faces, cell.polytope.points
    middle = cell.chart.locals(vertices).mean(axis=0)
    for guess in (local, middle) if np.abs(local).max() < 2 else (middle,):
        if witness := witness_near(constraints, cell.chart.point(guess), cell.chart.finest):
            return witness
    return next((Witness(v, v) for v in vertices if satisfies(constraints, v)), None)


def witness_near(constraints: Constraints, place: Point, scale: float) -> Witness | None:
    """The simplest point that is found within about `scale` of `place`."""
    if point := next(rational_points_near(constraints, place, scale), None):
        return Witness(point, point)
    flats, curved = _equalities(constraints)
    if len(curved) != 1:
        return None
    *_, nearest = _simplifications(place, scale)
    return _algebraic(constraints, curved[0], flats, _onto_flats(nearest, flats), scale)


def rational_points_near(constraints: Constraints, place: Point, scale: float) -> Iterator[Point]:
    """Points that satisfy the constraints, the simplest first."""
    flats, curved = _equalities(constraints)
    candidates = [_onto_flats(point, flats) for point in _simplifications(place, scale)]
    yield from (point for point in candidates if satisfies(constraints, point))
    if len(curved) == 1:
        equalities = [q for name, q in constraints.items() if name[0] == "h"]
        moved = chain(
            _on_graph(curved[0], candidates), _on_quadric(curved[0], equalities, candidates)
        )
        yield from (point for point in moved if satisfies(constraints, point))


def _equalities(constraints: Constraints) -> tuple[list[Homogeneous], list[Polynomial]]:
    """The linear ones as planes, and the curved ones."""
    equalities = [q for name, q in constraints.items() if name[0] == "h"]
    return [plane_of(h) for h in equalities if h.degree == 1], [
        h for h in equalities if h.degree > 1
    ]


def solved_for(axis: int, equation: Polynomial, point: Point) -> Point:
    """With this coordinate moved to satisfy an equation that is linear in it, if it can."""
    slope = equation.derivative(axis)(point)
    return (*point[:axis], point[axis] - (slope and equation(point) / slope), *point[axis + 1 :])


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


def _line(point: Point, direction: Sequence[Fraction]) -> list[Polynomial]:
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
        along = quadric.compose(_line(base, direction)).terms
        if (2,) in along:
            yield tuple(at - along.get((1,), 0) / along[2,] * d for at, d in zip(base, direction))


def _algebraic(
    constraints: Constraints,
    curved: Polynomial,
    flats: Sequence[Sequence[int]],
    point: Point,
    scale: float,
) -> Witness | None:
    """A root of `curved` on a short segment along which every other constraint holds."""
    slopes = tuple(curved.derivative(axis)(point) for axis in range(len(point)))
    largest, step = max(map(abs, slopes)) or 1, power_of_ten_below(scale)
    direction = tuple(step * round(slope / largest) for slope in slopes)
    direction = _onto_flats(direction, [(0, *flat[1:]) for flat in flats])
    along = curved.compose(_line(point, direction)).normalized()
    roots = np.roots([float(along.terms.get((k,), 0)) for k in range(along.degree, -1, -1)])
    if not len(roots := roots[np.isreal(roots)].real):
        return None
    middle, half = Fraction(roots[np.abs(roots).argmin()]), Fraction(1, 10**9)
    if along([middle - half]) * along([middle + half]) > 0:
        return None
    near = tuple(x + middle * d for x, d in zip(point, direction))
    segment = _line(near, [half * d for d in direction])
    for name, constraint in constraints.items():
        local = constraint.compose(segment)
        if name[0] != "h" and 2 * local.constant_term <= sum(map(abs, local.terms.values())):
            return None
        if name[0] == "h" and constraint is not curved and local:
            return None
    import sympy as sp

    from covering.algebra.symbolic import to_sympy

    exact = sp.real_roots(to_sympy(along, [sp.Symbol("t")]))
    root = next(root for root in exact if middle - half <= root <= middle + half)
    values = [sp.expand(sp.Rational(x) + sp.Rational(d) * root) for x, d in zip(point, direction)]
    return Witness(tuple(Fraction(v.p, v.q) if v.is_Rational else str(v) for v in values), near)
