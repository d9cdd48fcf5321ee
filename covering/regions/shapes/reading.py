"""Read a shape: a condition in the centre and r, or any region, which is then scaled."""

import os
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from covering.algebra.formulas import names_in, read_condition, read_polynomial
from covering.algebra.polynomial import Polynomial
from covering.errors import BEYOND_FLOATS, InputError
from covering.regions.convex_parts import basic_pieces
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.piece import Piece, Point
from covering.regions.region import Region, area_of, pieces_of
from covering.regions.shapes.centroid import NO_INSIDE, centroid
from covering.regions.shapes.seams import overlapping, tidied
from covering.regions.shapes.shape import Part, Shape

MAX_FACES = 1000
"""Of all parts together. An outline has about two for each of its vertices, if it is not convex."""
_COMPARISON = re.compile("[<>=≤≥⩽⩾≦≧≠]|\\b(And|Or|Not|Eq|Ne)\\(")


def read_shape(description: Any, variables: Sequence[str]) -> Shape:
    """For a region in these variables."""
    names = [*variables, *(f"c{name}" for name in variables), "r"]
    if _is_a_condition(description, names):
        shape = _from_condition(description, names)
    else:
        shape = _from_region(_region_in(description, tuple(variables)))
    if len(shape.faces) > MAX_FACES:
        raise InputError(_too_many_faces())
    return shape


def located(pieces: Sequence[Piece], dimension: int) -> Extent:
    """Of one copy. Raises InputError if it is empty or unbounded."""
    try:
        return extent_of(tuple(pieces), dimension)
    except InputError as problem:
        raise InputError(str(problem).replace("the region", "the shape")) from None


def _is_a_condition(description: Any, names: list[str]) -> bool:
    """Whether it is a formula that speaks of a centre or of r, or is a bare polynomial."""
    is_text = isinstance(description, str)
    if not (is_text or hasattr(description, "free_symbols")):
        return isinstance(description, int | float)
    if is_text and (os.path.exists(description) or re.fullmatch(r"[A-Za-z]{3,}", description)):
        return False
    try:
        used = set(names_in(description, known=names))
    except InputError:
        return False
    n = len(names) // 2
    if _COMPARISON.search(str(description)):
        return bool(used & (set(names[n:]) - set(names[:n])))
    is_file_name = is_text and re.search(r"\w\.[A-Za-z]{2,}", description)
    return bool(used & set(names)) and not is_file_name


def _from_condition(formula: Any, names: list[str]) -> Shape:
    """In the region's x, y, ..., the centre's cx, cy, ..., and r. A polynomial p means p <= 0."""
    if len(set(names)) < len(names):
        raise InputError("a shape reserves r, and c before a variable's name, for its own use")
    if _COMPARISON.search(str(formula)):
        clauses = read_condition(formula, names).clauses
        parts = _parts_of([Piece.closure_of(clause) for clause in clauses])
    else:
        parts = ((read_polynomial(formula, names),),)
    shape = Shape(parts, name=" ".join(str(formula).split()))
    sized = [face for face in shape.faces if face.degree_in([len(names) - 1])]
    if not sized or not shape.degree:
        raise InputError(
            f"a shape is a region, or a polynomial or a condition in {', '.join(names)} that has r"
        )
    for exponents, coefficients in (face.table for face in sized):
        if not coefficients[exponents[:, -1] > 0].any():
            raise InputError(BEYOND_FLOATS)
    return shape


def _region_in(description: Any, variables: tuple[str, ...]) -> Region:
    """Variables are matched by name, or else in their order."""
    try:
        region = area_of(description, planar=True)
    except InputError as problem:
        raise InputError(f"the shape is wrong: {problem}") from None
    is_formula = not any(piece.rings for piece in pieces_of(region))
    if is_formula and set(region.variables) <= set(variables):
        return Region(region, variables=variables)
    if region.dimension != len(variables):
        raise InputError(
            f"the shape has {region.dimension} dimensions, but the region has {len(variables)}"
        )
    return region


def _from_region(region: Region) -> Shape:
    n, pieces = region.dimension, pieces_of(region)
    if sum(len(ring) for piece in pieces for ring in piece.rings) > MAX_FACES:
        raise InputError(_too_many_faces())
    parts = _parts_of(basic_pieces(pieces))
    extent = located([piece for piece in pieces if not piece.equalities], n)
    center = _origin_if_inside(parts, n) or centroid(extent)
    scaled = tuple(tuple(_scaled(face, center) for face in part) for part in parts)
    shape, ball = Shape(scaled, power=1, name=region.name[:200]), Shape.ball(n)
    return ball if shape.growth == 1 and shape.body == ball.body else shape


def _parts_of(pieces: Sequence[Piece]) -> tuple[Part, ...]:
    """Curves and points are left out: they add nothing to a closed covering's inside."""
    parts = tidied([-g for g in piece.inequalities] for piece in pieces if not piece.equalities)
    if not parts:
        raise InputError(NO_INSIDE if pieces else "the shape is empty")
    if not all(parts):
        raise InputError("the shape is unbounded: add conditions that confine every variable")
    return parts


def _origin_if_inside(parts: Sequence[Part], dimension: int) -> Point | None:
    touching = [part for part in parts if all(face.constant_term <= 0 for face in part)]
    is_inside = any(all(face.constant_term < 0 for face in part) for part in overlapping(touching))
    return (Fraction(0),) * dimension if is_inside else None


def _scaled(face: Polynomial, center: Point) -> Polynomial:
    """r^degree · face(center + (x − c)/r), with largest coefficient ±1 before c is put in."""
    n = face.dimension
    moved = face.compose([x + at for x, at in zip(Polynomial.variables(n), center)]).normalized()
    terms = {(*e, moved.degree - sum(e)): value for e, value in moved.terms.items()}
    *axes, size = Polynomial.variables(2 * n + 1)
    return Polynomial(n + 1, terms).compose([*(x - c for x, c in zip(axes, axes[n:])), size])


def _too_many_faces() -> str:
    return f"the shape has more than the limit of {MAX_FACES:,} sides and inequalities: simplify it"
