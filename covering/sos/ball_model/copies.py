"""The copies of a shape, as polynomials in x and in the unknowns of a covering model.

The unknowns are r, and then each copy's centre. If the copies turn, a centre has one more entry:
the tangent t of half the angle. Then (cos, sin) = (1 − t², 2t)/(1 + t²), and a face of degree d is
multiplied by (1 + t²)^d, so the model stays polynomial and needs no equation cos² + sin² = 1.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.regions.numeric.frame import Frame
from covering.regions.shapes.shape import Shape
from covering.regions.shapes.turn import Turn
from covering.sos.program import Factor


@dataclass(frozen=True)
class Copies:
    """A copy's *pose* is its centre, followed by its angle if the copies turn."""

    shape: Shape
    count: int
    sizes: tuple[Fraction, ...] = ()
    """Factors of the radius: none, or one for each copy."""
    turns: tuple[Turn, ...] = ()
    """For each copy, where its t is 0. Empty if the copies do not turn."""

    @property
    def width(self) -> int:
        """The length of a pose."""
        return self.shape.dimension + bool(self.turns)

    @property
    def names(self) -> tuple[str, ...]:
        """Of the unknowns."""
        names = ["r"]
        for copy in range(1, self.count + 1):
            names += [f"c_{copy}_{axis + 1}" for axis in range(self.shape.dimension)]
            names += [f"t_{copy}"] if self.turns else []
        return tuple(names)

    def factor(self, copy: int, face: Polynomial) -> Factor:
        """One face of one copy."""
        if self.sizes:
            *others, r = Polynomial.variables(face.dimension)
            face = face.compose([*others, r * self.sizes[copy] ** self.shape.power])
        if self.turns:
            face = _turning(face, self.turns[copy])
        first = 1 + copy * self.width
        return Factor(face, (*range(first, first + self.width), 0))

    def in_frame(self, frame: Frame) -> tuple[Copies, float]:
        """In unit coordinates and with no size above 1, and the factor from their r to this one."""
        shape, factor = self.shape.in_frame(frame)
        largest = max(self.sizes, default=Fraction(1))
        sizes = tuple(size / largest for size in self.sizes) if len(set(self.sizes)) > 1 else ()
        return replace(self, shape=shape, sizes=sizes), float(factor / largest**shape.power)

    def about(self, poses: Floats) -> Copies:
        """With t measured from these angles. A half turn from there would need an infinite t."""
        if not self.turns:
            return self
        return replace(self, turns=tuple(map(Turn.by, poses[:, -1].tolist())))

    def unknowns(self, r: float, poses: Floats) -> Floats:
        if self.turns:
            poses = np.column_stack([poses[:, :-1], np.tan((poses[:, -1] - self.angles) / 2)])
        return np.append(r, poses)

    def poses(self, unknowns: Floats) -> Floats:
        rows = unknowns[1:].reshape(self.count, self.width)
        if not self.turns:
            return rows
        return np.column_stack([rows[:, :-1], self.angles + 2 * np.arctan(rows[:, -1])])

    def sizes_needed(self, points: Floats, poses: Floats) -> Floats:
        """For each point, the least r at which some copy holds it, if copies grow with r."""
        if not (self.sizes or self.turns):
            return self.shape.sizes_needed(points, poses)
        needed = []
        for pose, size in zip(poses, self.sizes or (Fraction(1),) * self.count):
            center, seen = pose[: self.shape.dimension], points
            if self.turns:
                seen = center + (points - center) @ rotation(pose[-1])
            own = self.shape.sizes_needed(seen, center[None])
            needed.append(own / float(size) ** self.shape.power)
        return np.min(needed, axis=0)

    @property
    def angles(self) -> Floats:
        """Of the `turns`."""
        return np.array([turn.angle for turn in self.turns])


def rotation(angle: float) -> Floats:
    """The matrix of an anticlockwise turn."""
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, -sin], [sin, cos]])


def _turning(face: Polynomial, first: Turn) -> Polynomial:
    """In (x, y, cx, cy, t, r): the face turned by `first`, and then by the angle that t gives."""
    x, y, cx, cy, t, r = Polynomial.variables(6)
    cos = (1 - t * t) * first.cos - t * 2 * first.sin
    sin = (1 - t * t) * first.sin + t * 2 * first.cos
    turned_back = [(x - cx) * cos + (y - cy) * sin, (y - cy) * cos - (x - cx) * sin]
    return _homogeneous(face).compose([*turned_back, cx, cy, r, 1 + t * t])


@lru_cache(maxsize=64)
def _homogeneous(face: Polynomial) -> Polynomial:
    """w^degree · face(c + u/w, c, r), in (u, c, r, w)."""
    u, v, cx, cy, r = Polynomial.variables(5)
    terms = face.compose([u + cx, v + cy, cx, cy, r]).terms
    degree = face.degree_in([0, 1])
    return Polynomial(6, {(*e, degree - e[0] - e[1]): value for e, value in terms.items()})
