"""Sets in which no uncovered point of the region can lie: parts of copies, and the outside."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from covering.algebra.polynomial import Polynomial
from covering.arrays import Bools, Floats, Ints
from covering.budget import heed_budget
from covering.proof.cell import Node
from covering.proof.constraints import Constraints, is_equality
from covering.proof.polytope import Homogeneous, linear_of, plane_of
from covering.proof.tree.corners import Curve
from covering.regions.numeric.frame import Frame
from covering.regions.piece import Point
from covering.regions.shapes.shape import Copy, Shape

_DOUBT = 1e-12
"""In unit coordinates, a point this near to a side may be on either side of it."""
_LIKELY_HOLDERS = 3
"""The nearest copies, which are asked whether they hold a vertex of an outline."""
_MOST_PAIRS = 1_000_000
"""Of a vertex and a side, evaluated at once. More would only take memory."""


class Side:
    """A face of degree 1 or less. It is `plane`, and so positive outside its part."""

    __slots__ = ("length", "plane")

    def __init__(self, plane: Homogeneous) -> None:
        self.plane = plane
        self.length = math.isqrt(sum(c * c for c in plane[1:])) or 1

    @property
    def polynomial(self) -> Polynomial:
        return linear_of(self.plane)


class Obstacle(NamedTuple):
    """Within one cell, the points at which these faces are <= 0. Its other faces are so anyway."""

    part: tuple[int, int] | None
    """A copy and one of its parts. None for where a constraint fails, which is an open set."""
    sides: dict[int, Side]
    """By the face's number in the part, as are the curves."""
    curves: dict[int, Curve]
    constraint: tuple[int, str] = (1, "")
    """Without a part: the sign and the name of the constraint that is the one curve."""

    def leaf(self, hull: Node) -> Node:
        """For a polytope on which all faces pass the corner test."""
        if self.part is None:
            return {**hull, "sum": [[str(self.constraint[0]), self.constraint[1]]]}
        return {**hull, "inside": list(self.part)}

    def outside(self, faces: list[int], hull: Node) -> Node:
        """Without its children. All the part's other faces pass the corner test on the polytope."""
        assert self.part is not None
        return {"outside": list(self.part), "faces": faces, "on": hull["hull"]}


def outside_of(constraints: Constraints, frame: Frame, origin: Point) -> list[Obstacle]:
    """Where a piece's constraints fail. `origin` is a point near the piece."""
    return [
        Obstacle(None, {}, {0: Curve(q * sign, frame, origin)}, (sign, name))
        for name, q in constraints.items()
        for sign in ((1, -1) if is_equality(name) else (1,))
        if q.degree > 1 or (q.degree and is_equality(name))  # The others are a cell's faces.
    ]


class Copies:
    """The parts of all the copies, and what floats tell of which are near where."""

    def __init__(self, shape: Shape, copies: Sequence[Copy], frame: Frame) -> None:
        self.frame, self._part_count = frame, len(shape.parts)
        self.known_count = len(copies) if shape.is_single else 0
        """Of the constraints p > 0 that the checker knows at the root."""
        self.parts = [
            self._obstacle((i, j), part, copy.center)
            for i, copy in enumerate(copies)
            for j, part in enumerate(shape.placed(copy))
        ]
        self._centers = [copy.center for copy in copies]

    def _obstacle(self, part: tuple[int, int], faces: Sequence[Polynomial], at: Point) -> Obstacle:
        heed_budget()
        sides = {k: Side(plane_of(face)) for k, face in enumerate(faces) if face.degree <= 1}
        curves = {k: Curve(face, self.frame, at) for k, face in enumerate(faces) if k not in sides}
        return Obstacle(part, sides, curves)

    def reaching(self, corners: Floats) -> list[Obstacle]:
        """All but the parts that have a side between them and these points."""
        heights = self._sides[..., :1] + self._sides[..., 1:] @ corners.T
        is_apart = (heights.min(axis=2) > self._doubts).any(axis=1)
        return [self.parts[k] for k in np.flatnonzero(~is_apart)]

    def holders(self, points: Floats) -> Ints:
        """For each point a part that surely holds it, or -1. Only polytopes are asked."""
        found = np.full(len(points), -1)
        if not self._is_polytope.any():
            return found
        tree, count = KDTree(self.frame.exact_to_unit(self._centers)), self._part_count
        nearest = tree.query(points, range(1, min(_LIKELY_HOLDERS, tree.n) + 1))[1]
        for copies in nearest.T:
            for part in range(count):
                heed_budget()
                left = np.flatnonzero(found < 0)
                parts = copies[left] * count + part
                found[left] = np.where(self._surely_hold(parts, points[left]), parts, -1)
        return found

    def _surely_hold(self, parts: Ints, points: Floats) -> Bools:
        if len(parts) > 1 and len(parts) * self._sides.shape[1] > _MOST_PAIRS:
            halves = map(self._surely_hold, np.array_split(parts, 2), np.array_split(points, 2))
            return np.concatenate(list(halves))
        sides = self._sides[parts]
        heights = sides[..., 0] + np.einsum("psj,pj->ps", sides[..., 1:], points)
        return np.asarray((heights < -self._doubts[parts]).all(axis=1) & self._is_polytope[parts])

    @cached_property
    def _is_polytope(self) -> Bools:
        return np.array([not part.curves for part in self.parts])

    @cached_property
    def _sides(self) -> Floats:
        """Each part's sides in unit coordinates, filled up with −1 <= 0."""
        origin, scale = self.frame.origin, self.frame.scale
        table = np.zeros((len(self.parts), max(len(p.sides) for p in self.parts), len(origin) + 1))
        table[..., 0] = -1
        for rows, part in zip(table, self.parts):
            for row, side in zip(rows, part.sides.values()):
                offset, *normal = side.plane
                at_origin = Fraction(offset + sum(map(mul, normal, origin)))
                row[:] = at_origin / (scale * side.length), *(c / side.length for c in normal)
        return table

    @cached_property
    def _doubts(self) -> Floats:
        return np.asarray(_DOUBT * (1 + np.abs(self._sides[..., 0])))
