"""The distance from a point to one basic piece: dual bounds below, feasible points above."""

import math
from itertools import compress

import numpy as np

from covering.algebra.expansion import Expansion, Local
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.bounds.distance.lifting import quadratic_equivalent
from covering.bounds.distance.nearest import ACCURACY, descend, multipliers_at, offset, point_near
from covering.bounds.distance.outline import DistanceBounds
from covering.budget import Budget
from covering.proof.cell import named_constraints
from covering.proof.witness import rational_points_near
from covering.regions.piece import Piece, Point
from covering.solvers.barrier.dual_bound import DualBound, bound_at, dual_bound

TIGHT = 1e-6
"""The bounds meet when they are within this share of each other."""

_AIM = 1e-9
_RANDOM_STARTS = 12
_STARTS_WHILE_GROWING = 8
_ROUNDS = 16
_FARTHEST = 1e150
_BLIND = 500
"""The search for a first point ends this many times beyond the lower bound."""


class PieceDistance:
    """A dual bound on the ball of some radius about the point is a bound on the whole piece, up to
    that radius. The radius is just beyond the best point known, and grows while none is known."""

    def __init__(self, piece: Piece, point: Point, budget: Budget) -> None:
        self.piece, self.point, self.budget = piece, point, budget
        self.expansion = Expansion(piece.inequalities, piece.equalities, point)
        self.lower = min(self.expansion.exclusion_radius(), _FARTHEST)
        self.nearest: Point | None = None if self.expansion.violated.any() else point
        self.upper = math.inf if self.nearest is None else 0.0
        self._random = np.random.default_rng(0)

    def bounds(self) -> DistanceBounds:
        """With an upper bound that is sure, if a point of the piece can be shown near `nearest`."""
        if self.nearest is None:
            return DistanceBounds(self.lower)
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
        snapped = tuple(x * (abs(x) > ACCURACY * self.upper) for x in nearest)
        face = self.piece.map_polynomials(lambda q: _on_face(q, snapped))
        inequalities, equalities = (
            [*filter(None, q)] for q in (face.inequalities, face.equalities)
        )
        expansion = Expansion(inequalities, equalities, snapped)
        if 0 in snapped and expansion.at_scale(1e-9 * self.upper).surely_has_point():
            return math.hypot(*offset(snapped, self.point)) * (1 + 2e-9), snapped
        for point in rational_points_near(
            named_constraints(self.piece), nearest, 1e-3 * self.upper
        ):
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
            if not self.is_open(ceiling) or self.budget.spent:
                return
            goal = min(self.upper, ceiling)
            radius = 1.01 * goal if goal < math.inf else radius
            local = self.expansion.at_scale(radius)
            bound = self._bound(local, min(1.0, (goal / radius) ** 2 * (1 - _AIM)))
            self.budget.report("distance", lower=self.lower, upper=self.upper)
            if bound is not None and self.is_open(ceiling):
                self._offer_with_zeros(local, bound.minimizer)
            for start in self._starts(bound)[: None if goal < math.inf else _STARTS_WHILE_GROWING]:
                if self.is_open(ceiling) and not self.budget.spent:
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
        zeroed = tuple(x * (abs(x) > 1e-3 * local.scale) for x in point)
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


def _on_face(polynomial: Polynomial, point: Point) -> Polynomial:
    """With the variables set to 0 that are 0 at the point."""
    terms = {e: c for e, c in polynomial.terms.items() if all(compress(point, e))}
    return Polynomial(polynomial.dimension, terms)
