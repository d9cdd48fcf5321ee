"""Check a stored witness: a point that is said to lie in the region and in no copy."""

import ast
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from covering.algebra.limits import MAX_DEGREE
from covering.algebra.polynomial import Polynomial, exact
from covering.proof.document import Claim
from covering.regions.atlas import Maps
from covering.regions.marks import Marks, exact_along
from covering.regions.numeric.frame import floats_of
from covering.regions.piece import Piece, Point, Ring
from covering.regions.region import Region, points_of, projection_of
from covering.regions.shapes.shape import Copy, Shape
from covering.regions.shapes.turn import UNTURNED

_DIGITS = 80
"""To which an algebraic coordinate is evaluated. An equality must then hold to half as many."""
_LONGEST_TEXT = 20_000
"""Characters of a coordinate that are read, since the file may come from anyone."""
_OPERATIONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def refuting_point(claim: Claim, witness: Sequence[Fraction | str]) -> Point | None:
    """The witness in fractions if it refutes the claim. Text such as sqrt(3)/2 is approximated."""
    if claim.radius_squared is None or len(witness) != claim.problem.region.dimension:
        return None
    point, error = _approximated(witness)
    if projection := projection_of(claim.problem.region):
        return point if _refutes_on_the_ground(claim, projection, point) else None
    whole = points_of(claim.problem.region)
    is_inside = any(_holds(piece, point, error) for piece in whole.pieces)
    is_inside = is_inside or (not error and _is_on(whole.marks, point))
    is_missed = not any(_covers(claim.problem.shape, copy, point) for copy in claim.copies)
    return point if is_inside and is_missed else None


def is_as_typed(region: Region, witness: Sequence[Fraction | str]) -> bool:
    """Whether a point of the closed region is surely none that closing it added.

    Beside a formula, an outline's border may be that of a part that was taken away.
    """
    pieces = points_of(region).pieces
    if not any(piece.strict or (piece.signs and piece.rings) for piece in pieces):
        return True
    point, error = _approximated(witness)

    def has(piece: Piece) -> bool:
        if piece.signs and piece.rings and not _winding(piece.rings, point):
            return False
        is_strict = all(g(point) > _slack(g, point, error) for g in piece.strict)
        return is_strict and _holds(piece, point, error)

    return any(map(has, pieces)) or (not error and _is_on(points_of(region).marks, point))


def _is_on(marks: Marks | None, point: Point) -> bool:
    """Floats keep the order of numbers, so its float lies in the box of any mark that has it."""
    if marks is None:
        return False
    ends, place = marks.ends, floats_of([point])
    near = ends[((ends.min(axis=1) <= place) & (place <= ends.max(axis=1))).all(axis=1)]
    for segment in near:
        first, last = ([exact(x) for x in end] for end in segment)
        share = next(
            ((x - a) / (b - a) for x, a, b in zip(point, first, last) if a != b), Fraction(0)
        )
        if 0 <= share <= 1 and exact_along(segment, share) == point:
            return True
    return False


def _covers(shape: Shape, copy: Copy, point: Point) -> bool:
    if copy.turn != UNTURNED:
        (x, y), (cos, sin) = map(operator.sub, point, copy.center), copy.turn
        point = (x * cos + y * sin + copy.center[0], y * cos - x * sin + copy.center[1])
    values = (*point, *copy.center, shape.r_of(copy.radius_squared))
    return any(all(face(values) <= 0 for face in part) for part in shape.parts)


def _approximated(witness: Sequence[Fraction | str]) -> tuple[Point, Fraction]:
    """The point, and the relative error that a polynomial may have there."""
    point = tuple(_value_of(x) if isinstance(x, str) else x for x in witness)
    is_algebraic = any(isinstance(x, str) for x in witness)
    return point, Fraction(1, 10 ** (_DIGITS // 2)) if is_algebraic else Fraction(0)


def _refutes_on_the_ground(claim: Claim, projection: Maps, point: Point) -> bool:
    degrees = np.array([point], dtype=float)
    if not projection.has_place(degrees[0]):
        return False
    centers = np.array(claim.centers, dtype=float)
    gaps = projection.ground_distances(projection.to_km(degrees)[0], centers)
    squares = np.array([copy.radius_squared for copy in claim.copies], dtype=float)
    return claim.problem.shape.is_ball and bool((gaps**2 > squares * (1 - 1e-9)).all())


def _slack(polynomial: Polynomial, point: Point, error: Fraction) -> Fraction:
    size = Polynomial(len(point), {e: abs(c) for e, c in polynomial.terms.items()})
    return error * size([abs(x) for x in point]) if error else error


def _holds(piece: Piece, point: Point, error: Fraction) -> bool:
    return (
        all(g(point) >= -_slack(g, point, error) for g in piece.inequalities)
        and all(abs(h(point)) <= _slack(h, point, error) for h in piece.equalities)
        and (not piece.rings or is_within(piece.rings, point))
    )


def is_within(rings: Sequence[Ring], point: Point) -> bool:
    """Whether the point lies on an edge, or the rings wind around it."""
    return _winding(rings, point) != 0


def _winding(rings: Sequence[Ring], point: Point) -> int | None:
    """None for a point on an edge."""
    (x, y), winding = point, 0
    for ring in rings:
        for (ax, ay), (bx, by) in zip(ring, ring[1:] + ring[:1]):
            if min(ay, by) <= y <= max(ay, by):
                side = (bx - ax) * (y - ay) - (by - ay) * (x - ax)
                if side == 0 and min(ax, bx) <= x <= max(ax, bx):
                    return None
                if ay <= y < by and side > 0:
                    winding += 1
                elif by <= y < ay and side < 0:
                    winding -= 1
    return winding


def _value_of(text: str) -> Fraction:
    """An algebraic number as sympy prints it. The text is taken apart, and never run."""
    import sympy as sp

    def built(node: ast.expr) -> Any:
        match node:
            case ast.Constant(int(value)):
                return sp.Integer(value)
            case ast.Name():
                return sp.Symbol("t")
            case ast.UnaryOp(ast.USub(), inner):
                return -built(inner)
            case ast.BinOp(ast.Name() | ast.Constant() as base, ast.Pow(), power):
                if (exponent := built(power)).is_Rational and abs(exponent) <= MAX_DEGREE:
                    return built(base) ** exponent
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATIONS:
                return _OPERATIONS[type(sign)](built(left), built(right))
            case ast.Call(ast.Name("sqrt"), [inner]):
                return sp.sqrt(built(inner).evalf(_DIGITS))
            case ast.Call(ast.Name("CRootOf"), [inner, ast.Constant(int(index))]):
                if (polynomial := sp.Poly(built(inner))).degree() <= MAX_DEGREE:
                    return sp.CRootOf(polynomial, index).evalf(_DIGITS)
        raise ValueError(f"{text[:40]!r} is not an algebraic number")

    try:
        value = sp.Rational(built(ast.parse(text[:_LONGEST_TEXT], mode="eval").body).evalf(_DIGITS))
    except (SyntaxError, RecursionError, IndexError, sp.BasePolynomialError):
        raise ValueError(f"{text[:40]!r} is not an algebraic number") from None
    return Fraction(value.p, value.q)
