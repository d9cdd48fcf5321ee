"""Redundant inequalities that pin down the cusps and apexes of a region.

At such a tip the region's own inequalities have no useful gradient. If a ball's rim passes through
it, the multipliers grow like a high power of 1/(r − r*), and rounding errors stop both methods
early. A few balls that touch the tip from outside make it an ordinary corner. They are found in
floating point, like the bounding ball, so only the prover's verdict on the centres is certain.
"""

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.linalg import null_space
from scipy.spatial.distance import cdist

from covering.algebra.polynomial import Polynomial, exact
from covering.arrays import Floats
from covering.budget import Budget
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.sampling import spread
from covering.regions.piece import Piece

_SAMPLE = 2000
_CLIMBS = 60
"""Of the sampled points, this many on the boundary start a search for a tip."""
_MOST_TIPS = 6
"""Each cut costs as much as a ball."""
_FLAT = 1e-3
"""A gradient, or the sum of two unit normals, counts as zero below this share of its usual size."""
_SUSPECT = 0.1
"""A lone polynomial has no tip unless some sample's gradient is below this share of the usual."""
_NEIGHBORHOOD = 0.15
"""Lengths are shares of the piece's width."""
_SAME_TIP = 0.01
_CUT_RADII = (0.5, 0.1)
_ANGLES = np.radians(np.arange(85, 5, -10))
"""Between a tip's axis and the way to a cut's centre, the widest first."""
_ON_BOUNDARY = 1e-9


def with_cuts(extent: Extent, budget: Budget) -> tuple[Piece, ...]:
    """The region's pieces in unit coordinates. Once the budget is spent, they get no more cuts."""
    return tuple(
        replace(piece, inequalities=piece.inequalities + _cuts(extent, number))
        if extent.locator.degrees[number] > 1 and not budget.spent
        else piece
        for number, piece in enumerate(extent.pieces)
    )


def _cuts(extent: Extent, number: int) -> tuple[Polynomial, ...]:
    sample, locator = extent.sample(_SAMPLE), extent.locator
    points = sample.points[sample.pieces == number]
    edge = sample.points[(sample.pieces == number) & sample.on_boundary]
    if not len(edge) or locator.dimension == 1:
        return ()
    singularity = _Singularity(extent.pieces[number], edge)
    if len(extent.pieces[number].signs) == 1 and singularity.at(edge).min() > _SUSPECT:
        return ()
    width = float(np.ptp(points, axis=0).max())

    def middle_near(point: Floats) -> Floats:
        return points[cdist(point[None], points)[0] <= _NEIGHBORHOOD * width].mean(axis=0)

    # A tip is where a climb away from the nearby points ends.
    starts = np.vstack([extent.landmarks[number], edge[spread(edge, _CLIMBS)]])
    ends = np.vstack([locator.climb(p[None], number, middle_near(p)[None])[0] for p in starts])
    ends = ends[~np.isnan(ends[:, 0])]
    is_near = cdist(ends, points).min(axis=1) < _NEIGHBORHOOD * width
    ends = ends[is_near & (singularity.at(ends) < _FLAT)]
    found: list[tuple[Polynomial, ...]] = []
    while len(ends) and len(found) < _MOST_TIPS:
        middle = middle_near(ends[0])
        is_same = cdist(ends[:1], ends)[0] < _SAME_TIP * width
        tip = max(ends[is_same], key=lambda end: float(np.linalg.norm(end - middle)))
        ends = ends[~is_same]
        nearby = np.vstack([points, _close_points(extent, number, tip, width)])
        if cuts := _touching_balls(tip, tip - middle, nearby, width):
            found.append(cuts)
    return sum(found, ())


class _Singularity:
    """A measure that is 0 where an active constraint has no gradient, or two have opposite ones."""

    def __init__(self, piece: Piece, edge: Floats) -> None:
        self._polynomials = [sign.polynomial for sign in piece.signs]
        self._usual = np.median(np.linalg.norm(self._gradients(edge), axis=2), axis=1) + 1e-300

    def _gradients(self, points: Floats) -> Floats:
        axes = range(points.shape[1])
        slopes = [[g.derivative(axis).values(points) for axis in axes] for g in self._polynomials]
        return np.array(slopes).transpose(0, 2, 1)

    def at(self, points: Floats) -> Floats:
        values = np.array([g.values(points) for g in self._polynomials])
        is_active = np.abs(values) < _ON_BOUNDARY * self._usual[:, None]
        gradients = self._gradients(points)
        lengths = np.linalg.norm(gradients, axis=2)
        normals = gradients / (lengths[..., None] + 1e-300)
        measures = list(np.where(is_active, lengths / self._usual[:, None], np.inf))
        for i, j in combinations(range(len(values)), 2):
            opening = np.linalg.norm(normals[i] + normals[j], axis=1)
            measures.append(np.where(is_active[i] & is_active[j], opening, np.inf))
        return np.min(measures, axis=0)


def _close_points(extent: Extent, number: int, tip: Floats, width: float) -> Floats:
    """Points of the piece at all small distances from the tip, where the samples are too sparse."""
    random = np.random.default_rng(0)
    count = 200 * len(tip)
    lengths = width * 10 ** random.uniform(-3, -0.5, (count, 1))
    scattered = tip + lengths * random.standard_normal((count, len(tip)))
    points = extent.locator.pull_in(scattered, number)
    return points[extent.locator.in_outline(points, number)]


def _touching_balls(
    tip: Floats, axis: Floats, points: Floats, width: float
) -> tuple[Polynomial, ...]:
    """The outsides of balls through the tip that hold none of the points; or none, if no tip.

    Their centres lean away from the axis to every side, each by one step less than it could.
    """
    axis = axis / (np.linalg.norm(axis) + 1e-300)
    offsets = points - tip
    sides = null_space(axis[None]).T
    cuts = []
    for side in (*sides, *-sides):
        leanings = np.outer(np.cos(_ANGLES), axis) + np.outer(np.sin(_ANGLES), side)
        for radius in width * np.array(_CUT_RADII):
            depths = leanings @ offsets.T - (offsets**2).sum(axis=1) / (2 * radius)
            is_clear = depths.max(axis=1) < _ON_BOUNDARY
            if (safe := np.flatnonzero(is_clear[:-1] & is_clear[1:])).size:
                cuts.append(_outside(tip + radius * leanings[safe[0] + 1], radius - _ON_BOUNDARY))
                break
        else:
            return ()
    return tuple(cuts)


def _outside(center: Floats, radius: float) -> Polynomial:
    axes = Polynomial.variables(len(center))
    squares = ((x - exact(c)) ** 2 for x, c in zip(axes, center.tolist()))
    return (Polynomial.sum(len(center), squares) - exact(radius) ** 2).normalized()
