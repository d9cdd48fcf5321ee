"""Floating-point questions about pieces: what is inside, nearby, or locally farthest."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from covering.arrays import Bools, Floats, Ints
from covering.budget import heed_budget
from covering.kernels.geometry.ascent import climb
from covering.kernels.geometry.constraints import Constraints
from covering.regions.numeric.frame import Frame
from covering.regions.piece import Piece

ASCENT_STEPS = 200
_CLIMB_PATIENCE = 70
"""The most steps that a climb may take to bring a point back into its piece."""
_WORK_PER_CALL, _MOST_RIVALS = 200_000_000, 10_000
"""The kernel sees no Ctrl-C, so it gets only as many points as take about this many operations at
worst. Among very many centres, a step is taken to look at only so many."""


class Locator:
    """Answers in the coordinates of `frame`. Each piece is evaluated in its entry of `own_frames`,
    so that a small piece far from the others keeps its digits."""

    def __init__(self, pieces: Sequence[Piece], own_frames: Sequence[Frame], frame: Frame) -> None:
        self.dimension = len(frame.origin)
        formulas = (Piece(piece.inequalities, piece.equalities) for piece in pieces)
        local = list(map(Frame.piece, own_frames, formulas))
        self.table = _tabulate(local, own_frames, frame)
        self.degrees = [max((s.polynomial.degree for s in p.signs), default=0) for p in local]
        self.rings = [[frame.exact_to_unit([*r, r[0]]) for r in piece.rings] for piece in pieces]
        """For each piece, its closed rings."""
        self._outlines: dict[int, Any] = {}

    def pull_in(self, points: Floats, pieces: Ints | int, patience: int = 100) -> Floats:
        """A nearby point that satisfies the polynomials, for each point; NaN if none is found."""
        if not any(self.degrees):  # Outlines alone need not wait for the climb to compile.
            return np.array(points, dtype=float)
        return self._climb(points, pieces, np.zeros((1, self.dimension)), None, 0, 0, patience)[0]

    def climb(
        self,
        points: Floats,
        pieces: Ints | int,
        centers: Floats,
        neighbors: Ints | None = None,
        owners: Ints | int = 0,
        steps: int = ASCENT_STEPS,
    ) -> tuple[Floats, Ints, Floats]:
        """Locally farthest points from the centres, the centres that hold each, and their weights.

        Only the polynomials confine the climb; a point that ends off its outline becomes NaN.
        """
        found = self._climb(points, pieces, centers, neighbors, owners, steps, _CLIMB_PATIENCE)
        found[0][~self.in_outline(found[0], pieces)] = np.nan
        return found

    def _climb(
        self,
        points: Floats,
        pieces: Ints | int,
        centers: Floats,
        neighbors: Ints | None,
        first_owners: Ints | int,
        steps: int,
        patience: int,
    ) -> tuple[Floats, Ints, Floats]:
        points = np.array(points, dtype=float, order="C")
        owners = np.empty((len(points), self.dimension + 1), np.int64)
        owners.T[:] = first_owners
        weights = np.zeros(owners.shape)
        weights[:, 0] = 1
        if neighbors is None:
            neighbors = np.arange(len(centers))[:, None].copy()
        pieces = np.full(len(points), pieces, np.int64)
        centers = np.array(centers, dtype=float, order="C")
        one_step = self.table.factors.size + centers[:_MOST_RIVALS].size
        count = 1 + _WORK_PER_CALL // (one_step * (steps + patience))
        for start in range(0, len(points), count):
            heed_budget()
            part = slice(start, start + count)
            held_by = neighbors, owners[part], weights[part]
            climb(self.table, pieces[part], points[part], centers, *held_by, steps, patience)
        return points, owners, weights

    def satisfies(self, points: Floats, piece: int, slack: float = 1e-13) -> Bools:
        """Whether the polynomials hold, within about the distance `slack`."""
        if not self.degrees[piece]:
            return np.ones(len(points), bool)
        moved = self.pull_in(points, piece, patience=1 if slack <= 1e-14 else 4)
        return np.abs(moved - points).max(axis=1) <= slack

    def contains(self, points: Floats) -> Bools:
        """Whether some piece holds each point, with no slack."""
        inside = np.zeros(len(points), bool)
        for piece in range(len(self.rings)):
            inside |= self.satisfies(points, piece, 0.0) & self.in_outline(points, piece)
        return inside

    def in_outline(self, points: Floats, pieces: Ints | int) -> Bools:
        """True where the point is a number and its piece has no outline, or one that holds it."""
        inside = ~np.isnan(points[:, 0])
        for piece, rings in enumerate(self.rings):
            if rings and (chosen := inside & (pieces == piece)).any():
                import shapely  # Workers on a region without an outline need not load it.

                shapely.prepare(self.outline(piece))
                inside[chosen] = shapely.intersects_xy(self.outline(piece), points[chosen])
        return inside

    def drawn_in(self, inset: float) -> Locator:
        """With each outline's edges moved inwards. A part that would vanish stays as it is."""
        import shapely

        inner = copy.copy(self)
        inner.rings, inner._outlines = [], {}
        for piece, rings in enumerate(self.rings):
            parts = shapely.get_parts(self.outline(piece)) if rings else np.empty(0, object)
            shrunk = shapely.buffer(parts, -inset, join_style="mitre")
            parts = shapely.get_parts(np.where(shapely.is_empty(shrunk), parts, shrunk))
            loops = shapely.get_rings(shapely.orient_polygons(parts))
            inner.rings.append([shapely.get_coordinates(loop) for loop in loops])
        return inner

    def outline(self, piece: int) -> Any:
        """The rings of a piece as a shapely geometry."""
        import shapely

        if piece not in self._outlines:
            loops = shapely.MultiPolygon([shapely.Polygon(ring) for ring in self.rings[piece]])
            # The even-odd rule sorts out shells, holes and islands in holes.
            self._outlines[piece] = shapely.make_valid(loops)
        return self._outlines[piece]


def _tabulate(pieces: Sequence[Piece], own_frames: Sequence[Frame], frame: Frame) -> Constraints:
    signs = [sign for piece in pieces for sign in piece.signs]
    axes = range(len(frame.origin))
    sums = [p for s in signs for p in (s.polynomial, *map(s.polynomial.derivative, axes))]
    terms = [term for polynomial in sums for term in polynomial.coefficients.items()]
    factors = np.zeros((len(terms), 1 + max((p.degree for p in sums), default=0)), np.int64)
    for row, (monomial, _) in zip(factors, terms):
        row[: 1 + len(monomial)] = [len(monomial), *monomial]
    pairs = [(float(value), float(value - Fraction(float(value)))) for _, value in terms]
    frames = [
        [(x - at) / frame.scale for x, at in zip(own.origin, frame.origin)]
        + [frame.scale / own.scale]
        for own in own_frames
    ]
    return Constraints(
        np.cumsum([0, *(len(piece.signs) for piece in pieces)]),
        np.array([sign.relation == "==" for sign in signs], dtype=bool),
        np.cumsum([0, *(len(polynomial.coefficients) for polynomial in sums)]),
        factors,
        np.array(pairs, dtype=float).reshape(-1, 2),
        np.array(frames, dtype=float),
    )
