"""The true outline of a planar region, as shapely geometry.

Interpolating a polynomial between grid points blunts cusps, where its gradient vanishes. So the
grid gives only signs, and each crossing is then found by bisection.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import contourpy
import numpy as np
import shapely
from numpy.polynomial.polynomial import polygrid2d, polyval2d

from covering.algebra.polynomial import Polynomial, exact, monomial_values
from covering.arrays import Bools, Floats
from covering.regions.numeric.frame import Frame
from covering.regions.outlines import Geometry, geometry_of
from covering.regions.piece import Piece

GRID = 500


@dataclass(frozen=True)
class Tracing:
    areas: Geometry
    curves: Geometry
    specks: Floats
    """Points of the parts that are too thin for the grid: isolated points, whiskers."""


def trace(pieces: Sequence[Piece]) -> Tracing:
    if not any(piece.signs for piece in pieces) and all(piece.rings for piece in pieces):
        areas = shapely.union_all([geometry_of(piece.rings) for piece in pieces])
        return Tracing(areas, shapely.MultiLineString(), np.empty((0, 2)))

    from covering.regions.numeric.extent import extent_of  # Plain outlines need no compiled code.

    extent = extent_of(tuple(pieces), 2)
    traced = [
        trace_piece(piece, extent.frame.from_unit(marks))
        for piece, marks in zip(pieces, extent.landmarks)
        if len(marks)
    ]
    parts = shapely.get_parts(shapely.get_parts(traced))
    cell = 2 * float(extent.frame.scale) / GRID
    parts = parts[shapely.length(parts) > 4 * cell]  # Smaller ones show as specks.
    areas, curves = (shapely.union_all(parts[shapely.get_dimensions(parts) == d]) for d in (2, 1))
    points = extent.frame.from_unit(extent.sample(4000).points)
    for drawn in (areas, curves):
        shapely.prepare(drawn)
        points = points[~shapely.dwithin(drawn, shapely.points(points), cell / 2)]
    return Tracing(areas, curves, points)


def trace_piece(piece: Piece, landmarks: Floats) -> Geometry:
    """The part of a piece in a box a little wider than its `landmarks`."""
    lower, upper = landmarks.min(axis=0), landmarks.max(axis=0)
    if not (half := float((upper - lower).max()) / 2):
        return shapely.Point(lower)
    frame = Frame(tuple(map(exact, (lower + upper) / 2)), exact(half))
    marks = frame.to_unit(landmarks)
    # Grid lines through the extreme points run down the middle of a cusp that ends there.
    extremes = marks[[*marks.argmin(axis=0), *marks.argmax(axis=0)]]
    reaches = 1.05 * np.maximum(np.abs(marks).max(axis=0), 1e-6)
    xs, ys = (np.union1d(np.linspace(-r, r, GRID + 1), e) for r, e in zip(reaches, extremes.T))
    whole = box = shapely.box(xs[0], ys[0], xs[-1], ys[-1])
    for polynomial in piece.inequalities:
        whole &= _where_nonnegative(frame.polynomial(polynomial), xs, ys)
    for polynomial in piece.equalities:
        zeros = _where_nonnegative(frame.polynomial(polynomial), xs, ys)
        whole &= shapely.clip_by_rect(zeros.boundary or zeros, *(0.99 * np.array(box.bounds)))
    whole = shapely.make_valid(shapely.transform(whole, frame.from_unit))
    return whole & geometry_of(piece.rings) if piece.rings else whole


def dense_coefficients(polynomial: Polynomial) -> Floats:
    """By their exponents, as numpy takes them, and with the largest ±1."""
    exponents, values = polynomial.normalized().table
    coefficients = np.zeros(exponents.max(axis=0) + 1)
    coefficients[tuple(exponents.T)] = values
    return coefficients


def _where_nonnegative(polynomial: Polynomial, xs: Floats, ys: Floats) -> Geometry:
    if polynomial.degree <= 1:
        return _half_plane(polynomial.normalized(), xs, ys)
    coefficients = dense_coefficients(polynomial)
    signs = polygrid2d(xs, ys, coefficients).T >= 0

    def holds(indices: Floats) -> Bools:
        x, y = located(indices).T
        return polyval2d(x, y, coefficients) >= 0

    def located(indices: Floats) -> Floats:
        pairs = zip(indices.T, (xs, ys))
        return np.column_stack([np.interp(i, np.arange(len(at)), at) for i, at in pairs])

    contours = contourpy.contour_generator(z=signs.astype(float), fill_type="OuterOffset")
    polygons = []
    for indices, offsets in zip(*contours.filled(0.5, 2)):
        shell, *holes = np.split(located(_bisect(np.asarray(indices), holds)), offsets[1:-1])
        polygons.append(shapely.Polygon(shell, holes))
    valid = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
    return shapely.union_all(valid)


def _half_plane(linear: Polynomial, xs: Floats, ys: Floats) -> Geometry:
    """Its part in the grid's box. A straight edge needs no grid, and so has no blur."""
    corners = shapely.get_coordinates(shapely.box(xs[0], ys[0], xs[-1], ys[-1]))
    exponents, coefficients = linear.table
    values = monomial_values(exponents, corners) @ coefficients
    kept = []
    for (start, at_start), (end, at_end) in pairwise(zip(corners, values)):
        if at_start >= 0:
            kept.append(start)
        if at_start * at_end < 0:
            kept.append(start + at_start / (at_start - at_end) * (end - start))
    return shapely.Polygon(kept if len(kept) > 2 else None)


def _bisect(midpoints: Floats, holds: Callable[[Floats], Bools]) -> Floats:
    """Move each midpoint of a grid edge, in grid indices, to where the sign changes on it."""
    low, high = np.floor(midpoints.round(3)), np.ceil(midpoints.round(3))
    at_low = holds(low)
    for _ in range(20):
        middle = (low + high) / 2
        same = (holds(middle) == at_low)[:, None]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return (low + high) / 2
