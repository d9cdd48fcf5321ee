"""The centroid of a region, as a short fraction."""

from fractions import Fraction

import numpy as np
import shapely
from scipy.spatial import ConvexHull, HalfspaceIntersection

from covering.arrays import Floats
from covering.budget import clock
from covering.errors import InputError
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.tracing import trace
from covering.regions.piece import Piece, Point
from covering.regions.shapes.ellipsoid import Ellipsoid

NO_INSIDE = "the shape has no inside, so no copies of it cover anything"
_FLAT_ERROR, _TRACED_ERROR, _SAMPLED_ERROR = 1e-12, 2e-5, 1e-3
"""In unit coordinates: of a polytope's centroid, a curved area's, and any other."""
_SAMPLE_BITS = 16


def centroid(extent: Extent) -> Point:
    """Exact for an ellipsoid, and otherwise the simplest point within the error of computing it."""
    piece, *others = extent.original
    is_quadric = not (others or piece.rings) and [g.degree for g in piece.inequalities] == [2]
    if is_quadric and (ellipsoid := Ellipsoid.where_negative(-piece.inequalities[0])):
        return ellipsoid.middle
    unit, error = _approximate(extent)
    frame = extent.frame
    point = (at + frame.scale * Fraction(u) for at, u in zip(frame.origin, unit))
    return tuple(_simplest(x, error * frame.scale) for x in point)


def _approximate(extent: Extent) -> tuple[Floats, float]:
    n, is_flat = extent.locator.dimension, max(extent.locator.degrees) <= 1
    if n == 1:
        ends = np.unique(extent.points)
        middles = (ends[:-1, None] + ends[1:, None]) / 2
        return _mean(middles, np.diff(ends) * extent.locator.contains(middles)), _FLAT_ERROR
    if n == 2:
        areas = shapely.get_parts(trace(extent.pieces).areas)
        centers = shapely.get_coordinates(shapely.centroid(areas))
        return _mean(centers, shapely.area(areas)), _FLAT_ERROR if is_flat else _TRACED_ERROR
    if is_flat and len(extent.pieces) == 1:
        return _of_polytope(extent.pieces[0]), _FLAT_ERROR
    from scipy.stats import qmc  # Slow to load.

    cube = qmc.Sobol(n, seed=0).random_base2(_SAMPLE_BITS)
    points = extent.lower + cube * (extent.upper - extent.lower)
    return _mean(points, 1.0 * extent.locator.contains(points)), _SAMPLED_ERROR


def _of_polytope(piece: Piece) -> Floats:
    """From the cones between an inner point and the facets."""
    with clock:
        from scipy.optimize import linprog

    n = piece.inequalities[0].dimension
    monomials = [*((axis,) for axis in range(n)), ()]
    planes = -np.array([[g.coefficients.get(m, 0) for m in monomials] for g in piece.inequalities])
    planes = planes.astype(float)
    lengths = np.linalg.norm(planes[:, :n], axis=1, keepdims=True)
    rows = np.hstack([planes[:, :n], lengths])
    *inner, inradius = linprog([0] * n + [-1], rows, -planes[:, n], bounds=(None, None)).x
    if inradius < _FLAT_ERROR:
        raise InputError(NO_INSIDE)
    hull = ConvexHull(HalfspaceIntersection(planes, np.array(inner)).intersections)
    edges = hull.points[hull.simplices] - inner
    return inner + _mean(edges.sum(axis=1) / (n + 1), np.abs(np.linalg.det(edges)))


def _mean(points: Floats, weights: Floats) -> Floats:
    if not weights.sum() > 0:
        raise InputError(NO_INSIDE)
    return weights @ points / weights.sum()


def _simplest(x: Fraction, error: float) -> Fraction:
    most = 1
    while abs(x.limit_denominator(most) - x) > error:
        most *= 2
    return x.limit_denominator(most)
