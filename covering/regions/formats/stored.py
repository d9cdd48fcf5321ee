"""Regions as they stand in result files."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from covering.algebra import limits
from covering.algebra.conditions import MAX_CLAUSES
from covering.algebra.polynomial import Polynomial
from covering.errors import InputError
from covering.regions import outlines
from covering.regions.formats.numbers import read_number
from covering.regions.geography import Projection, outline_in_degrees
from covering.regions.piece import Piece
from covering.regions.sets import PointSet


def is_result(data: Any) -> bool:
    return isinstance(data, Mapping) and str(data.get("format")).startswith("covering/")


def to_data(points: PointSet) -> dict[str, Any]:
    pieces = [
        {
            "inequalities": [polynomial.to_data() for polynomial in piece.inequalities],
            "equalities": [polynomial.to_data() for polynomial in piece.equalities],
            "rings": [[list(map(str, point)) for point in ring] for ring in piece.rings],
        }
        for piece in points.pieces
    ]
    data: dict[str, Any] = {"variables": list(points.variables), "pieces": pieces}
    if points.projection:
        data["projection"] = {
            "kind": "azimuthal equidistant, WGS 84, km",
            "origin": list(map(repr, points.projection.origin)),
            "outline": shapely.to_wkt(points.projection.outline, rounding_precision=-1),
        }
    return data


def from_data(data: Any) -> PointSet:
    try:
        variables = tuple(data["variables"])
        if len(data["pieces"]) > MAX_CLAUSES or not all(isinstance(v, str) for v in variables):
            raise ValueError
        pieces = tuple(_piece(piece, len(variables)) for piece in data["pieces"])
        projection = _projection(data["projection"], pieces) if "projection" in data else None
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError):
        raise InputError("the region in this result file is damaged") from None
    return PointSet(variables, pieces, projection)


def read_stored_polynomial(data: Any, dimension: int) -> Polynomial:
    for value, exponent in data:
        whole = all(type(power) is int and power >= 0 for power in exponent)
        if not whole or len(exponent) != dimension or not re.fullmatch(r"-?\d+(/\d+)?", value):
            raise InputError("a polynomial in this result file is damaged")
        if sum(exponent) > limits.MAX_DEGREE:
            raise InputError(f"the degree is above the limit of {limits.MAX_DEGREE}")
    return limits.checked(Polynomial.from_data(dimension, data))


def _piece(data: Any, dimension: int) -> Piece:
    inequalities, equalities = (
        tuple(read_stored_polynomial(polynomial, dimension) for polynomial in data.get(key, ()))
        for key in ("inequalities", "equalities")
    )
    rings = tuple(
        tuple((read_number(x), read_number(y)) for x, y in ring) for ring in data.get("rings", ())
    )
    if rings:
        # The checker goes by winding numbers, so a ring that runs the wrong way could hide a part.
        area = outlines.merged(outlines.nested(rings)).area
        loops = [shapely.Polygon(np.array(ring, dtype=float)) for ring in rings]
        signed = sum(loop.area if loop.exterior.is_ccw else -loop.area for loop in loops)
        if dimension != 2 or not math.isclose(signed, area, rel_tol=1e-9):
            raise ValueError
    return Piece(inequalities, equalities, rings)


def _projection(data: Any, pieces: tuple[Piece, ...]) -> Projection:
    """The checker knows only the map, so see here that the map shows this outline."""
    (piece,), (east, north) = pieces, map(float, data["origin"])
    if not (abs(east) <= 180 and abs(north) <= 90) or piece.signs:
        raise ValueError
    projection = Projection((east, north), outline_in_degrees(outlines.read_wkt(data["outline"])))
    if not projection.is_shown_by(outlines.geometry_of(piece.rings)):
        raise InputError("the map in this result file does not match its outline in degrees")
    return projection
