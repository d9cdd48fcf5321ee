"""The distance from a point to one basic piece: dual bounds below, feasible points above."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from covering.algebra.expansion import Expansion, Local
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.bounds.distance.lifting import quadratic_equivalent
from covering.bounds.distance.nearest import ACCURACY, descend, multipliers_at, offset, point_near
from covering.bounds.distance.outline import DistanceBounds
from covering.budget import Budget, heed_budget
from covering.proof.constraints import named_constraints
from covering.proof.witness import rational_points_near
from covering.regions.piece import Piece, Point
from covering.solvers.barrier.dual_bound import DualBound, bound_at, dual_bound

TIGHT = 1e-6
"""The bounds meet when they are within this share of each other."""

_AIM = 1e-9
"""The dual is maximised until it is within this share of the squared upper bound."""
_RANDOM_STARTS, _STARTS_WHILE_GROWING = 12, 8
"""Descents from each kind of random point; and from all kinds together while no point is known."""
_ROUNDS = 16
"""Each is for a smaller ball about a nearer point, or for a larger one."""
_FARTHEST = 1e150
"""Its square is still a float."""
_BLIND = 500
"""The search for a first point ends this many times beyond the lower bound."""


class PieceDistance:
    """A dual bound on the ball of some radius about the point is a bound on the whole piece, up to
    that radius. The radius is just beyond the best point known, and grows while none is known."""

    def __init__(self, piece: Piece, point: Point, budget: Budget) -> None:
        heed_budget()
        self.piece, self.point, self.budget = piece, point, budget
        self.expansion = Expansion(piece.inequalities, piece.equalities, point)
        self.lower = min(self.expansion.exclusion_radius(), _FARTHEST)
        self.nearest: Point | None = None if self.expansion.violated.any() else point
        self.upper = math.inf if self.nearest is None else 0.0
        self._random = np.random.default_rng(0)

    def bounds(self, budget: Budget) -> DistanceBounds:
        """With an upper bound that is sure, if a point of the piece can be shown near `nearest`."""
        if self.nearest is None:
            return DistanceBounds(self.lower)
        sure = None
        with budget.abandoning():
            heed_budget()
            sure = self._sure_point(self.nearest)
        upper, nearest = sure or (self.upper, self.nearest)
        return DistanceBounds(min(self.lower, upper), upper, np.array(nearest, float), bool(sure))

    def _sure_point(self, nearest: Point) -> tuple[float, Point] | None:
        """A point where the constraints cross is confirmed in a small ball; any other, exactly."""
        expansion = Expansion(self.piece.inequalities, self.piece.equalities, nearest)
        if not expansion.violated.any():
            return self.upper, nearest
        for share in (2 * ACCURACY, 1e-9, TIGHT / 10):
            if expansion.at_scale(share * self.upper).surely_has_point():
                return self.upper * (1 + share), nearest
        # A singular point is often a regular one of the face where its tiny coordinates are 0.
        snapped = _snapped(nearest, ACCURACY * self.upper)
        inequalities = _on_face(self.piece.inequalities, snapped)
        expansion = Expansion(inequalities, _on_face(self.piece.equalities, snapped), snapped)
        if 0 in snapped and expansion.at_scale(1e-9 * self.upper).surely_has_point():
            return math.hypot(*offset(snapped, self.point)) * (1 + 2e-9), snapped
        constraints = named_constraints(self.piece)
        for point in rational_points_near(constraints, nearest, 1e-3 * self.upper):
            if (length := math.hypot(*offset(point, self.point))) <= self.upper * (1 + 10 * TIGHT):
                return length * (1 + 1e-15), point
        return None

    def raise_lower(self, lower: float) -> None:
        self.lower = max(self.lower, lower * (1 - 1e-15))
        if self.lower > self.upper:
            # The bound is sure, and the point was only feasible to a tolerance.
            sure = self.nearest and self._sure_point(self.nearest)
            self.upper, self.nearest = sure or (math.inf, None)

    def solve(self, ceiling: float) -> None:
        """A distance beyond `ceiling` is of no interest."""
        radius = 4 * max(self.lower, 1 / _FARTHEST)
        if self.is_open(ceiling):
            self.offer(self.expansion.at_scale(radius), np.zeros(len(self.point)))
        for _ in range(_ROUNDS):
            heed_budget()
            if not self.is_open(ceiling):
                return
            goal = min(self.upper, ceiling)
            radius = 1.01 * goal if goal < math.inf else radius
            local = self.expansion.at_scale(radius)
            bound = self._bound(local, min(1.0, (goal / radius) ** 2 * (1 - _AIM)))
            self.budget.report("distance", lower=self.lower, upper=self.upper)
            if bound is not None and self.is_open(ceiling):
                self._offer_with_zeros(local, bound.minimizer)
            starts = self._starts(bound)
            for start in starts if goal < math.inf else starts[:_STARTS_WHILE_GROWING]:
                if self.is_open(ceiling):
                    self.offer(local, descend(local, start))
            if self.upper < 0.9 * goal:
                continue
            if goal < math.inf or not radius < min(_FARTHEST, _BLIND * self.lower):
                return
            radius *= 8

    def offer(self, local: Local, z: Floats) -> None:
        """Keep the point of the piece near z, if it is the nearest so far."""
        if (found := point_near(self.piece, local, z, self.point)) is None:
            return
        length = math.hypot(*offset(found, self.point)) * (1 + 4 * ACCURACY)
        if self.lower <= length < self.upper:
            self.upper, self.nearest = length, found

    def _offer_with_zeros(self, local: Local, z: Floats) -> None:
        """Newton's method cannot settle on a singular point such as x² = x y = 0 from nearby."""
        point = local.point(z) if np.isfinite(z).all() else ()
        zeroed = _snapped(point, 1e-3 * local.scale)
        if zeroed != point:
            expansion = Expansion(self.piece.inequalities, self.piece.equalities, zeroed)
            self.offer(expansion.at_scale(local.scale), np.zeros(len(z)))

    def is_open(self, ceiling: float) -> bool:
        return self.lower < min(self.upper, ceiling) * (1 - TIGHT / 10)

    def _bound(self, local: Local, enough: float) -> DualBound | None:
        """Raise the lower bound. Returns the barrier's result, if the barrier was needed."""
        if (quadrics := quadratic_equivalent(local)) is None:
            return None
        value, bound = 0.0, None
        if self.nearest is not None and local.degrees.max() <= 2:
            # There is no gap if the point's own multipliers make the Lagrangian convex.
            z = offset(self.nearest, self.point) / local.scale
            value = bound_at(quadrics, multipliers_at(local, z))
        if value < enough:
            bound = dual_bound(quadrics, enough, self.budget)
            value = max(value, bound.value)
        self.raise_lower(local.scale * math.sqrt(min(value, 1.0)))
        return bound

    def _starts(self, bound: DualBound | None) -> Floats:
        """The Lagrangian's minimiser, points to either side of it, and points anywhere."""
        n = len(self.point)
        scattered = self._random.standard_normal((_RANDOM_STARTS, n)) / math.sqrt(n)
        if bound is None or not np.isfinite(bound.spread).all():
            return scattered
        if bound.value >= 1:
            return scattered[:2]
        variances, directions = np.linalg.eigh(bound.spread)
        axes = (directions * np.sqrt(np.abs(variances))).T
        draws = self._random.standard_normal((_RANDOM_STARTS, n)) @ axes
        sides = np.vstack([np.zeros(n), axes[-1], -axes[-1], draws])
        return np.vstack([bound.minimizer + sides, scattered])


def _snapped(point: Point, tiny: float) -> Point:
    return tuple(x if abs(x) > tiny else Fraction(0) for x in point)


def _on_face(polynomials: Sequence[Polynomial], point: Point) -> list[Polynomial]:
    """With the variables set to 0 that are 0 at the point, and without those that then vanish."""
    images = [x if at else x * 0 for x, at in zip(Polynomial.variables(len(point)), point)]
    return [face for q in polynomials if (face := q.compose(images))]
