"""Unions, intersections and differences of unions of pieces."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from typing import Literal

import shapely

from covering.algebra.conditions import MAX_CLAUSES, Condition, Sign, natural_order
from covering.algebra.polynomial import Polynomial, exact
from covering.errors import InputError
from covering.regions import clipping
from covering.regions.globe import in_one_range
from covering.regions.ground import Ground, marks_in_one_range
from covering.regions.marks import Marks, joined
from covering.regions.outlines import Geometry, geometry_of, merged, polygons_in, rings_of
from covering.regions.piece import Piece, Ring
from covering.regions.sets import PointSet
from covering.regions.systems import WGS84

Operation = Literal["union", "intersection", "difference"]


def combine(left: PointSet, operation: Operation, right: PointSet) -> PointSet:
    """Variables are matched by name. A difference keeps its border, as every region is closed.

    If either side is on the ground, so is the result. Otherwise it is in the first side's
    coordinate system, and a side that has none is taken to be in the other's.
    """
    if left.projection or right.projection:
        ours, theirs = _in_degrees(left), _in_degrees(right)
        outline = getattr(shapely, operation)(ours.outline, theirs.outline)
        marks = _marks_of(ours.marks, ours.outline, operation, theirs.marks, theirs.outline)
        return PointSet.on_map(
            outline, left.system if left.system != WGS84 else right.system, marks
        )
    if system := left.system or right.system:
        right = right.in_plane(system)
    names = natural_order(left.variables + right.variables)
    sides = sorted((left, right), key=lambda side: (not side.has_outline, not side.marks))
    variables = next((s.variables for s in sides if len(s.variables) == len(names)), names)
    left, right = left.in_variables(variables), right.in_variables(variables)
    first, second = left.pieces, right.pieces
    if operation == "union":
        pieces = _united(first + second)
    elif operation == "intersection":
        pieces = _united(p for a in first for b in second for p in _meet(a, _signs(b), b.rings))
    else:
        pieces = reduce(_subtract, second, first)
    marks = _marks_of(left.marks, first, operation, right.marks, second)
    return PointSet(variables, pieces, None, system if len(variables) == 2 else None, marks)


def _marks_of(
    left: Marks | None,
    left_area: clipping.Area,
    operation: Operation,
    right: Marks | None,
    right_area: clipping.Area,
) -> Marks | None:
    """Marks take nothing from an area, as it is closed."""
    if operation == "union":
        return joined([left, right])
    if operation == "intersection":
        return clipping.in_both(left, left_area, right, right_area)
    return clipping.without(left, right_area, right)


def _in_degrees(points: PointSet) -> Ground:
    if not (points.is_empty or points.projection or points.system):
        raise InputError(
            "an outline in longitude and latitude combines only with another such outline: "
            "read it with planar=True, or the other with planar=False"
        )
    ground = points.in_degrees()
    outline = merged(in_one_range(list(polygons_in(ground.outline))))
    return Ground(outline, ground.marks and marks_in_one_range(ground.marks))


def _signs(piece: Piece) -> Condition:
    """As they were given: subtracting the closure of an open set would take too much."""
    strict = (Sign(p, ">") for p in piece.inequalities if p in piece.strict)
    closed = (s for s in piece.signs if s.relation == "==" or s.polynomial not in piece.strict)
    return Condition(((*closed, *strict),))


def _meet(piece: Piece, condition: Condition, rings: tuple[Ring, ...] = ()) -> list[Piece]:
    """The part of a piece where the condition holds, inside the rings if there are any."""
    if piece.rings and rings:
        rings = rings_of(geometry_of(piece.rings) & geometry_of(rings))
        if not rings:
            return []
    clauses = (_signs(piece) & condition).clauses
    return [replace(Piece.closure_of(clause), rings=rings or piece.rings) for clause in clauses]


def _subtract(pieces: tuple[Piece, ...], hole: Piece) -> tuple[Piece, ...]:
    kept = []
    for piece in pieces:
        kept += _meet(piece, ~_signs(hole))
        if hole.rings:
            kept += _outside(piece, geometry_of(hole.rings))
    return _united(kept)


def _outside(piece: Piece, outline: Geometry) -> list[Piece]:
    if piece.rings:
        rings = rings_of(geometry_of(piece.rings) - outline)
        return [replace(piece, rings=rings)] if rings else []
    # Rings bound only finite areas, so the outside is a frame and the four half-planes beyond it.
    west, south, east, north = outline.bounds
    pad = max(east - west, north - south) / 4
    bounds = [west - pad, south - pad, east + pad, north + pad]
    left, bottom, right, top = map(exact, bounds)
    x, y = Polynomial.variables(2)
    beyond = (-(x - left), -(y - bottom), x - right, y - top)
    far = Condition(tuple((Sign(polynomial, ">="),) for polynomial in beyond))
    return [replace(piece, rings=rings_of(shapely.box(*bounds) - outline)), *_meet(piece, far)]


def _united(pieces: Iterable[Piece]) -> tuple[Piece, ...]:
    """Pieces with the same conditions become one."""
    kept: dict[frozenset[Sign], Piece] = {}
    for piece in pieces:
        key = frozenset(_signs(piece).clauses[0])
        twin = kept.setdefault(key, piece)
        if twin.rings != piece.rings:
            both = twin.rings and piece.rings
            rings = rings_of(geometry_of(twin.rings) | geometry_of(piece.rings)) if both else ()
            kept[key] = replace(twin, rings=rings)
        if len(kept) > MAX_CLAUSES:
            raise InputError(f"the region expands to a union of more than {MAX_CLAUSES} pieces")
    return tuple(kept.values())
