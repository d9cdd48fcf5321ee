"""Lines that show a shape in three dimensions."""

from functools import reduce
from itertools import combinations

import contourpy
import numpy as np
from numpy.polynomial.polynomial import polygrid3d

from covering.algebra.polynomial import Polynomial, exact
from covering.arrays import Floats
from covering.regions.numeric.stamps import Body
from covering.regions.numeric.tracing import dense_coefficients

_GRID = 120
_MOST_FACES = 30
"""A polyhedron with more is shown by its silhouette, as its edges would only blur it."""


def lines_of(body: Body, points: Floats, view: Floats) -> list[Floats]:
    """Within the reach of `points`. The rows of `view` point right, up and to the eye."""
    (first, *others), is_bounded = body.pieces, body.extent is not None
    if is_bounded and body.is_flat_sided and not others and len(first.inequalities) <= _MOST_FACES:
        return _edges(first.inequalities, float(np.abs(points).max()))
    return _silhouette(body, points, view)


def _edges(faces: tuple[Polynomial, ...], size: float) -> list[Floats]:
    """Three faces meet at a corner, and two along an edge."""
    rows = np.array([[g.coefficients.get(k, 0) for k in ((0,), (1,), (2,), ())] for g in faces])
    rows = rows.astype(float) / np.linalg.norm(rows[:, :3].astype(float), axis=1, keepdims=True)
    triples = np.array(list(combinations(rows, 3)))
    triples = triples[np.abs(np.linalg.det(triples[..., :3])) > 1e-9]
    points = np.linalg.solve(triples[..., :3], -triples[..., 3:])[..., 0]
    depths = (points @ rows[:, :3].T + rows[:, 3]) / size
    corners = {
        frozenset(np.flatnonzero(own < 1e-9).tolist()): point
        for point, own in zip(points, depths)
        if own.min() > -1e-9
    }
    pairs = combinations(corners, 2)
    return [np.array([corners[a], corners[b]]) for a, b in pairs if len(a & b) >= 2]


def _silhouette(body: Body, points: Floats, view: Floats) -> list[Floats]:
    """Where the greatest depth along a line of sight is zero."""
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    steps = view * 1.3 * np.linalg.norm(points - middle, axis=1).max()
    unit, ticks = Polynomial.variables(3), np.linspace(-1, 1, _GRID)
    images = [
        Polynomial.sum(3, [u * exact(step) for u, step in zip(unit, column)]) + exact(at)
        for column, at in zip(steps.T.tolist(), middle.tolist())
    ]
    depths = np.full((_GRID,) * 3, -np.inf)
    for piece in body.pieces:
        faces = (_on_grid(face.compose(images), ticks) for face in piece.inequalities)
        depths = np.maximum(depths, reduce(np.minimum, faces))
    lines = contourpy.contour_generator(ticks, ticks, depths.max(axis=2).T).lines(0)
    return [middle + np.asarray(line) @ steps[:2] for line in lines]


def _on_grid(polynomial: Polynomial, ticks: Floats) -> Floats:
    return polygrid3d(ticks, ticks, ticks, dense_coefficients(polynomial))
