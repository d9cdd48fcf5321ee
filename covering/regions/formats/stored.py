"""Regions as they stand in result files."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from covering.algebra import limits
from covering.algebra.conditions import MAX_CLAUSES
from covering.algebra.polynomial import Polynomial
from covering.errors import InputError
from covering.regions import outlines
from covering.regions.atlas import MOST_MAPS, PLANE_LIMIT_KM, Atlas, Maps
from covering.regions.formats.features import EMPTY
from covering.regions.formats.gis import wkt
from covering.regions.formats.numbers import read_number
from covering.regions.geography import Projection
from covering.regions.marks import Marks
from covering.regions.named import as_named
from covering.regions.notes import note, refusing_damage
from covering.regions.piece import Piece, Ring
from covering.regions.sets import PointSet
from covering.regions.systems import WGS84, CoordinateSystem

_MAP = "azimuthal equidistant, WGS 84, km"
_ATLAS = f"atlas: {_MAP}"
_MOST_EDGES_REDRAWN = 1000
"""The work can grow as their cube. Only rings that we did not write need to be redrawn."""


def is_result(data: Any) -> bool:
    return isinstance(data, Mapping) and str(data.get("format")).startswith("covering/")


def to_data(points: PointSet, pieces: Any = None) -> dict[str, Any]:
    """`pieces` are those of the file that the set was read from, if it was."""
    pieces = pieces or [
        {
            "inequalities": [polynomial.to_data() for polynomial in piece.inequalities],
            "equalities": [polynomial.to_data() for polynomial in piece.equalities],
            "rings": [[list(map(str, point)) for point in ring] for ring in piece.rings],
        }
        for piece in points.pieces
    ]
    data: dict[str, Any] = {"variables": list(points.variables), "pieces": pieces}
    if points.marks:
        data["marks"] = points.marks.data
    if points.projection:
        data["projection"] = _maps_data(points.projection)
    if points.system and not (points.projection and points.system == WGS84):
        data["crs"] = points.system.definition
    return data


def _maps_data(maps: Maps) -> dict[str, Any]:
    """An atlas has no `origin` of its own, so that older readers cannot take it for one map."""
    if isinstance(maps, Projection):
        return {"kind": _MAP, **_map_data(maps)}
    listed = [
        {**_map_data(own), "shift": list(map(repr, own.shift)), "frame": list(map(repr, frame))}
        for own, frame in zip(maps.maps, maps.frames)
    ]
    return {"kind": _ATLAS, "maps": listed}


def _map_data(projection: Projection) -> dict[str, Any]:
    outline = shapely.to_wkt(projection.outline, rounding_precision=-1)
    return {"origin": list(map(repr, projection.origin)), "outline": outline}


class Stored(NamedTuple):
    points: PointSet
    is_whole: bool
    """Whether its rings needed no redrawing."""
    is_remapped: bool
    """Whether it has a new map. Otherwise it is the set that the checker sees in the file."""


def checked(data: Any) -> Stored:
    with refusing_damage("the region in this result file"):
        variables = tuple(data["variables"])
        if not all(isinstance(name, str) for name in variables):
            raise ValueError
        if len(data["pieces"]) > MAX_CLAUSES:
            raise InputError(f"the region has more pieces than the limit of {MAX_CLAUSES}")
        given = [_piece(piece, len(variables)) for piece in data["pieces"]]
        marks = Marks.from_data(data["marks"], len(variables)) if "marks" in data else None
    pieces, is_whole = [], True
    for piece in given:
        if piece.rings and not _is_plain(piece.rings):
            is_whole = False
            if not (rings := _wound_around(piece.rings)):
                continue
            piece = replace(piece, rings=rings)
        pieces.append(piece)
    if not is_whole:
        fault = "the rings in this result file cross, overlap or run the wrong way"
        note(f"{fault}, and are redrawn as the checker reads them")
    points = as_named(str(data.get("name")), PointSet(variables, tuple(pieces)))
    points = replace(points, marks=marks)
    try:
        points, is_remapped = _located(points, data)
    except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError):
        raise InputError("its map does not match its outline or its coordinate system") from None
    return Stored(points, is_whole, is_remapped)


def read_stored_polynomial(data: Any, dimension: int) -> Polynomial:
    def listed(powers: Any) -> Any:
        """covering/2 may name only the variables that a monomial has."""
        is_short = isinstance(powers, dict) and all(int(key) < dimension for key in powers)
        return [powers.get(str(k), 0) for k in range(dimension)] if is_short else powers

    data = [[value, listed(powers)] for value, powers in data]
    for value, exponent in data:
        whole = all(type(power) is int and power >= 0 for power in exponent)
        if not whole or len(exponent) != dimension or not re.fullmatch(r"-?\d+(/\d+)?", value):
            raise InputError("a polynomial in this result file is damaged")
        if sum(exponent) > limits.MAX_DEGREE:
            raise InputError(f"the degree is above the limit of {limits.MAX_DEGREE}")
    terms = [Polynomial.from_data(dimension, [term]) for term in data]  # Like terms add up.
    return limits.checked(Polynomial.sum(dimension, terms))


def _piece(data: Any, dimension: int) -> Piece:
    inequalities, equalities = (
        tuple(read_stored_polynomial(polynomial, dimension) for polynomial in data.get(key, ()))
        for key in ("inequalities", "equalities")
    )
    rings = tuple(
        tuple((read_number(x), read_number(y)) for x, y in ring) for ring in data.get("rings", ())
    )
    if rings and dimension != 2:
        raise ValueError
    strict = frozenset(inequalities[k] for k in data.get("strict", ()))
    return Piece(inequalities, equalities, rings, strict)


def _is_plain(rings: tuple[Ring, ...]) -> bool:
    """Whether the rings are a valid outline, with shells anticlockwise and holes clockwise."""
    if min(map(len, rings)) < 3:
        return False
    loops = [shapely.LinearRing(np.array(ring, dtype=float)) for ring in rings]
    if not shapely.is_valid(shapely.polygons(loops)).all():
        return False
    area = outlines.geometry_of(rings)
    proper = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))

    def keys(loops: Any) -> list[tuple[bytes, bool]]:
        return sorted(zip(shapely.to_wkb(shapely.normalize(loops)), shapely.is_ccw(loops)))

    return bool(area.is_valid) and keys(proper) == keys(loops)


def _wound_around(rings: tuple[Ring, ...]) -> tuple[Ring, ...]:
    """A valid outline of the points whose winding number is not zero, as the checker has it."""
    loops = [np.array([*ring, ring[0]], dtype=float) for ring in rings if len(ring) > 1]
    if not loops:
        return ()
    starts, ends = np.vstack([p[:-1] for p in loops]), np.vstack([p[1:] for p in loops])
    if len(starts) > _MOST_EDGES_REDRAWN:
        raise InputError("the rings in this result file are tangled, and too long to redraw")
    lines = shapely.union_all([shapely.LineString(loop) for loop in loops])
    faces = shapely.get_parts(shapely.polygonize([lines]))
    kept = []
    for face, point in zip(faces, shapely.get_coordinates(shapely.point_on_surface(faces))):
        turns = np.angle(((ends - point) @ [1, 1j]) * ((starts - point) @ [1, -1j]))
        if abs(turns.sum()) > np.pi:
            kept.append(face)
    return outlines.rings_of(shapely.union_all(kept))


def _located(points: PointSet, data: Any) -> tuple[PointSet, bool]:
    """The checker knows only the plane, so see here that a map shows the outline that it names.

    Older files may have lost a spike on the map. Theirs is drawn again, and the flag says so.
    """
    has_system = "crs" in data and len(points.variables) == 2
    system = CoordinateSystem.named(data["crs"]) if has_system else None
    if "projection" not in data:
        return replace(points, system=system), False
    facts, marks = data["projection"], points.marks and replace(points.marks, weights=None)
    if not points.is_drawn:
        raise ValueError
    mapped = points.outline if points.pieces else shapely.MultiPolygon()
    if facts.get("kind") == _ATLAS:
        atlas = _read_atlas(facts["maps"])
        atlas = atlas.with_marks(marks) if marks else atlas
        if not atlas.is_shown_by(mapped):
            raise ValueError
        return replace(points, projection=atlas, system=system or WGS84), False
    projection = replace(_read_map(facts), marks=marks)
    if facts.get("kind", _MAP) != _MAP:
        raise ValueError
    if is_remapped := not projection.is_shown_by(mapped):
        if not projection.is_shown_by(mapped, but_for_slivers=True):
            raise ValueError
        note("the map in this result file lacks a thin part of its outline, and is drawn again")
        points = PointSet.inside(projection.mapped_outline(), marks=points.marks)
    return replace(points, projection=projection, system=system or WGS84), is_remapped


def _read_map(facts: Any) -> Projection:
    east, north = map(float, facts["origin"])
    drawn = (part for part in wkt.read(facts["outline"]) if part.kind != EMPTY)
    parts = [outlines.polygon_of(part.coordinates) for part in drawn]
    outline = shapely.MultiPolygon(parts)
    is_on_earth = (np.abs(shapely.get_coordinates(outline)) <= [540, 90]).all()
    if not (abs(east) <= 180 and abs(north) <= 90 and is_on_earth and outline.is_valid):
        raise ValueError
    return Projection((east, north), outline)


def _read_atlas(listed: Any) -> Atlas:
    if not 2 <= len(listed) <= MOST_MAPS:
        raise ValueError
    maps, frames = [], []
    for facts in listed:
        x, y = map(float, facts["shift"])
        left, lower, right, upper = map(float, facts["frame"])
        is_near = (np.abs([x, y, left, lower, right, upper]) <= PLANE_LIMIT_KM).all()
        if not (is_near and left < right and lower < upper):
            raise ValueError
        maps.append(replace(_read_map(facts), shift=(x, y)))
        frames.append((left, lower, right, upper))
    atlas = Atlas(tuple(maps), tuple(frames))
    # Gaps between maps are measured from border to border, so no outline may lie within another.
    longitudes = shapely.get_coordinates(atlas.outline)[:, 0]
    if not (atlas.outline.is_valid and (np.abs(longitudes) <= 180).all()):
        raise ValueError
    return atlas
