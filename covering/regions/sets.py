"""Unions, intersections and differences of unions of pieces."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

import numpy as np
import shapely

from covering.algebra.conditions import MAX_CLAUSES, Condition, Sign, natural_order
from covering.algebra.polynomial import Polynomial, exact
from covering.errors import InputError
from covering.regions.atlas import Maps, maps_for
from covering.regions.geography import require_degrees
from covering.regions.globe import as_meant, converted, in_one_range
from covering.regions.marks import Marks
from covering.regions.outlines import Geometry, geometry_of, merged, polygons_in, rings_of
from covering.regions.piece import Piece, Ring
from covering.regions.repair import valid_parts
from covering.regions.systems import PLANAR_HINT, WGS84, CoordinateSystem, fit_degrees

Operation = Literal["union", "intersection", "difference"]
PLANE = ("x", "y")


@dataclass(frozen=True)
class PointSet:
    """The union of some pieces and marks. With a projection, they are in kilometres on its map."""

    variables: tuple[str, ...]
    pieces: tuple[Piece, ...]
    projection: Maps | None = None
    system: CoordinateSystem | None = None
    """Without a projection, that of the pieces. With one, that of the file they came from."""
    marks: Marks | None = None
    """Its points and lines, if it has any."""

    @staticmethod
    def where(condition: Condition, variables: Sequence[str]) -> PointSet:
        return PointSet(tuple(variables), tuple(map(Piece.closure_of, condition.clauses)))

    @staticmethod
    def inside(outline: Geometry, system: CoordinateSystem | None = None) -> PointSet:
        """The set within a valid outline, in the outline's own plane."""
        rings = rings_of(outline)
        return PointSet(PLANE, (Piece(rings=rings),) if rings else (), system=system)

    @staticmethod
    def on_map(degrees: Geometry, system: CoordinateSystem | None = None) -> PointSet:
        """The set within a valid outline in longitude and latitude, on its map."""
        area = shapely.MultiPolygon(list(polygons_in(degrees)))
        if area.is_empty:
            return PointSet(PLANE, ())
        return PointSet.shown_on(maps_for(area), system)

    @staticmethod
    def shown_on(projection: Maps, system: CoordinateSystem | None) -> PointSet:
        pieces = (Piece(rings=rings_of(projection.mapped_outline())),)
        return PointSet(PLANE, pieces, projection, system or WGS84)

    @property
    def has_outline(self) -> bool:
        return any(piece.rings for piece in self.pieces)

    @property
    def outline(self) -> Geometry | None:
        """The whole set in its plane, if no formula has a part in it."""
        if not self.pieces or any(piece.signs or not piece.rings for piece in self.pieces):
            return None
        areas = [geometry_of(piece.rings) for piece in self.pieces]
        return areas[0] if len(areas) == 1 else shapely.union_all(areas)

    @property
    def looks_like_degrees(self) -> bool:
        """Whether an outline fits longitude and latitude, and does not lie at the origin as
        drawings do."""
        if (outline := self.outline) is None:
            return False
        box = outline.envelope
        corners = shapely.get_coordinates(box)
        size = float(np.ptp(corners, axis=0).max())
        return fit_degrees(corners) and size < min(180, 4 * box.distance(shapely.Point(0, 0)))

    def on_ground(self) -> PointSet:
        """The same places on a map. An outline with no coordinate system is taken as degrees."""
        if self.projection or not self.pieces:
            return self
        parts, system = self._convertible(), self.system or WGS84
        if system.unit == "degree":
            require_degrees(shapely.get_coordinates(parts), PLANAR_HINT)
            parts = in_one_range([p for part in parts for p in valid_parts(as_meant(part))])
        return PointSet.on_map(merged(converted(parts, system, WGS84)), system)

    def in_plane(self, system: CoordinateSystem) -> PointSet:
        """The same places in the plane of a coordinate system."""
        if self.projection:
            parts = converted(list(polygons_in(self.projection.outline)), WGS84, system)
        elif self.pieces and self.system and self.system != system:
            parts = converted(self._convertible(), self.system, system)
        else:
            return replace(self, system=system)
        return PointSet.inside(merged(parts), system)

    def _convertible(self) -> list[Geometry]:
        if (outline := self.outline) is None:
            raise InputError("a region with a formula cannot change its coordinate system")
        return list(polygons_in(outline))

    def in_variables(self, variables: tuple[str, ...]) -> PointSet:
        """The same conditions in a space with more variables, or with these in another order."""
        if variables == self.variables:
            return self
        if self.has_outline or not set(self.variables) <= set(variables):
            raise InputError(
                f"a region in {', '.join(self.variables)} cannot be used in {', '.join(variables)}"
            )
        axes = [variables.index(name) for name in self.variables]
        pieces = (p.map_polynomials(lambda g: g.embed(len(variables), axes)) for p in self.pieces)
        return PointSet(variables, tuple(pieces))


def combine(left: PointSet, operation: Operation, right: PointSet) -> PointSet:
    """Variables are matched by name. A difference keeps its border, as every region is closed.

    If either side is on the ground, so is the result. Otherwise it is in the first side's
    coordinate system, and a side that has none is taken to be in the other's.
    """
    if left.projection or right.projection:
        outline = getattr(shapely, operation)(_in_degrees(left), _in_degrees(right))
        return PointSet.on_map(outline, left.system if left.system != WGS84 else right.system)
    if system := left.system or right.system:
        right = right.in_plane(system)
    names = natural_order(left.variables + right.variables)
    sides = sorted((left, right), key=lambda side: not side.has_outline)
    variables = next((s.variables for s in sides if len(s.variables) == len(names)), names)
    first, second = (side.in_variables(variables).pieces for side in (left, right))
    if operation == "union":
        pieces = _united(first + second)
    elif operation == "intersection":
        pieces = _united(p for a in first for b in second for p in _meet(a, _signs(b), b.rings))
    else:
        pieces = reduce(_subtract, second, first)
    return PointSet(variables, pieces, system=system if len(variables) == 2 else None)


def _in_degrees(points: PointSet) -> Geometry:
    if points.pieces and not (points.projection or points.system):
        raise InputError(
            "an outline in longitude and latitude combines only with another such outline: "
            "read it with planar=True, or the other with planar=False"
        )
    projection = points.on_ground().projection
    parts = polygons_in(projection.outline) if projection else ()
    return merged(in_one_range(list(parts)))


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
