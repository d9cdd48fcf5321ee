"""Exact convex polytopes, as their vertices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from operator import mul

import numpy as np

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial, Rational
from covering.arrays import Floats
from covering.budget import heed_budget
from covering.regions.piece import Point

Homogeneous = tuple[int, ...]
"""(w, w x) with w > 0 for a point x, and (b, a) for the half-space b + a·x >= 0."""


def homogeneous(values: Sequence[Rational]) -> Homogeneous:
    scale = math.lcm(*(value.denominator for value in values))
    return tuple(value.numerator * scale // value.denominator for value in values)


def plane_of(linear: Polynomial) -> Homogeneous:
    return homogeneous([linear.terms.get(e, 0) for e in monomials(linear.dimension, 1)])


def linear_of(plane: Sequence[Rational]) -> Polynomial:
    return Polynomial(len(plane) - 1, dict(zip(monomials(len(plane) - 1, 1), plane)))


@dataclass(frozen=True)
class Polytope:
    vertices: dict[Homogeneous, frozenset[str]]
    """Each vertex, with the names of the half-spaces on whose boundary it lies."""
    planes: dict[str, Homogeneous]
    """The half-spaces that have cut something off, in order."""

    @staticmethod
    def box(bounds: Sequence[dict[str, Polynomial]]) -> Polytope:
        """From the lower and the upper bound, in this order, on each coordinate."""
        planes = {name: plane_of(bound) for pair in bounds for name, bound in pair.items()}
        vertices = {}
        for names in product(*bounds):
            corner = [Fraction(-planes[k][0], planes[k][1 + axis]) for axis, k in enumerate(names)]
            vertices[homogeneous([1, *corner])] = frozenset(names)
        return Polytope(vertices, planes)

    @staticmethod
    def triangle(corners: Sequence[Homogeneous], names: Sequence[str]) -> Polytope:
        """Side k runs from corner k to the next. Without an area, the triangle is empty."""
        sides = [
            tuple(a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3))
            for a, b in zip(corners, [*corners[1:], corners[0]])
        ]
        area = sum(map(mul, sides[0], corners[2]))
        planes = {k: side if area > 0 else tuple(-c for c in side) for k, side in zip(names, sides)}
        vertices = {v: frozenset((names[k], names[k - 1])) for k, v in enumerate(corners) if area}
        return Polytope(vertices, planes)

    def clip(self, name: str, plane: Homogeneous) -> Polytope:
        values = {vertex: sum(map(mul, plane, vertex)) for vertex in self.vertices}
        lost = [vertex for vertex, value in values.items() if value < 0]
        if not lost:
            return self
        vertices, edge_faces = {}, len(plane) - 2
        for vertex, faces in self.vertices.items():
            if (inside := values[vertex]) == 0:
                vertices[vertex] = faces | {name}
            elif inside > 0:
                vertices[vertex] = faces
                for other in lost:
                    if len(shared := faces & self.vertices[other]) >= edge_faces:
                        heed_budget()
                        point = [inside * b - values[other] * a for a, b in zip(vertex, other)]
                        divisor = math.gcd(*point)
                        vertices[tuple(c // divisor for c in point)] = shared | {name}
        return Polytope(vertices, {**self.planes, name: plane})

    @property
    def faces(self) -> list[str]:
        """Half-spaces that are enough to cut out this polytope, even an empty one."""
        touching = frozenset().union(*self.vertices.values())
        return [name for name in self.planes if name in touching or not self.vertices]

    @property
    def constraints(self) -> dict[str, Polynomial]:
        return {name: linear_of(self.planes[name]) for name in self.faces}

    @property
    def points(self) -> list[Point]:
        return [tuple(Fraction(c, vertex[0]) for c in vertex[1:]) for vertex in self.vertices]

    @property
    def floats(self) -> Floats:
        return np.array([[c / vertex[0] for c in vertex[1:]] for vertex in self.vertices])

    def is_within(self, quadric: Polynomial) -> bool:
        """Whether a polynomial of degree 2 is <= 0 at every vertex."""
        places = ([0, 0, *(axis + 1 for axis in factors)][-2:] for factors in quadric.coefficients)
        terms = list(zip(homogeneous(list(quadric.coefficients.values())), places))
        return all(sum(c * v[i] * v[j] for c, (i, j) in terms) <= 0 for v in self.vertices)
