"""The points and lines that lie within a set of pieces, or outside it."""

from collections.abc import Sequence

import numpy as np
import shapely

from covering.algebra.polynomial import Polynomial, exact, monomial_values
from covering.arrays import Bools, Floats
from covering.budget import heed_budget
from covering.errors import InputError
from covering.regions.marks import Marks, as_geometries, joined, lines_in
from covering.regions.outlines import Geometry, geometry_of
from covering.regions.piece import Piece

_DOUBT = 1e-12
"""Of the size of a polynomial's terms. A value nearer to 0 is worked out exactly."""
_VALUES_AT_ONCE = 10**7

Area = Sequence[Piece] | Geometry
"""Pieces, or a valid outline."""


def in_both(left: Marks | None, left_area: Area, right: Marks | None, area: Area) -> Marks | None:
    """The marks of an intersection. A point that both sides have counts as the first one's."""
    own = _part(left, area, right, inside=True)
    return joined([own, _part(_part(right, left_area, None, inside=True), (), own, inside=False)])


def without(marks: Marks | None, area: Area, others: Marks | None) -> Marks | None:
    """A point on the area's border goes too, but a line keeps the end at which it is cut."""
    return _part(marks, area, others, inside=False)


def beyond(marks: Marks, outline: Geometry) -> Marks | None:
    """Without the points and the whole lines that an outline holds."""
    shapely.prepare(outline)
    are_held = shapely.covers(outline, as_geometries(marks.lines))
    lines = [line for line, is_held in zip(marks.lines, are_held) if not is_held]
    return marks.having(~shapely.intersects_xy(outline, marks.points), lines)


def _part(marks: Marks | None, area: Area, others: Marks | None, *, inside: bool) -> Marks | None:
    if marks is None:
        return None
    if others and (others.lines or (inside and marks.lines)):
        raise InputError(
            "floats cannot tell what lies on a line, so & and - take lines only with an area"
        )
    are_in = _holds(area, marks.points, as_given=not inside)
    if others:
        theirs = set(map(tuple, others.points.tolist()))
        are_in |= np.array([tuple(point) in theirs for point in marks.points.tolist()], bool)
    return marks.having(are_in == inside, _cut(marks.lines, area, inside=inside))


def _cut(lines: Sequence[Floats], area: Area, *, inside: bool) -> Sequence[Floats]:
    if not lines or (isinstance(area, Sequence) and not area):
        return () if inside else lines
    if isinstance(area, Sequence):
        if any(piece.signs or not piece.rings for piece in area):
            raise InputError("a formula cannot cut lines: give the area as an outline")
        area = shapely.union_all([geometry_of(piece.rings) for piece in area])
    shapely.prepare(area)
    kept: list[Floats] = []
    for line, drawn in zip(lines, as_geometries(lines)):
        heed_budget()
        if area.covers(drawn) or not area.intersects(drawn):
            kept += [line] if area.intersects(drawn) == inside else []
        else:
            kept += lines_in(drawn & area if inside else drawn - area)
    return kept


def _holds(area: Area, points: Floats, *, as_given: bool) -> Bools:
    """With `as_given`, a strict sign leaves its border out."""
    if not isinstance(area, Sequence):
        shapely.prepare(area)
        return shapely.intersects_xy(area, points)
    are_in = np.zeros(len(points), bool)
    for piece in area:
        own = np.flatnonzero(~are_in)
        if piece.rings:
            own = own[_holds(geometry_of(piece.rings), points[own], as_given=as_given)]
        for polynomial in piece.inequalities:
            least = 1 if as_given and polynomial in piece.strict else 0
            own = own[_signs(polynomial, points[own]) >= least]
        for polynomial in piece.equalities:
            own = own[_signs(polynomial, points[own]) == 0]
        are_in[own] = True
    return are_in


def _signs(polynomial: Polynomial, points: Floats) -> Floats:
    """Exactly, at the decimals that the points print as."""
    exponents, coefficients = polynomial.normalized().table
    signs, step = np.zeros(len(points)), 1 + _VALUES_AT_ONCE // (1 + len(coefficients))
    for first in range(0, len(points), step):
        with np.errstate(all="ignore"):
            terms = monomial_values(exponents, points[first : first + step]) * coefficients
            values, sizes = terms.sum(axis=1), np.abs(terms).sum(axis=1)
        signs[first : first + step] = np.sign(values)
        for k in first + np.flatnonzero(~(np.abs(values) > _DOUBT * sizes + 1e-200)):
            heed_budget()
            value = polynomial(list(map(exact, points[k].tolist())))
            signs[k] = (value > 0) - (value < 0)
    return signs
