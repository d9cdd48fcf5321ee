"""Cut space into simplices that miss a shape, and others that hold it with little to spare.

A vertex is (w y, w), and w = 0 is a direction. Each face is followed by its Bernstein coefficients
on the simplex, which have the signs of the checker's corner test.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.proof import checker
from covering.regions.shapes.shape import Part

FLOAT_ERROR = 1e-12
"""Of a coefficient, relative to the terms that were added up for it."""
FLAT_PLACES, CURVED_PLACES = 2**40, 2**10
"""Along an edge, for a cut by a plane face, and by a plane just outside a curved one."""
MOST_CUTS = 120
"""On the way to one simplex. The checker allows 150."""
FLAT_MARGIN = 1e-10
"""A cut lies so far outside a plane face. A vertex that is nearer to the cut counts as on it."""
WORK_SHARE = 0.45
"""Of the checker's allowance for any file, which may hold two bounds."""
LEAST_WORK = 200
"""The checker's operations for a simplex of low degree."""


class TooMany(Exception):
    """The simplices or the time ran out."""


@cache
def _exponents(vertices: int, degree: int) -> Ints:
    """Of all the monomials, the pure powers first."""
    listed = combinations_with_replacement(range(vertices), degree)
    ordered = sorted(listed, key=lambda monomial: len(set(monomial)) > 1)
    return np.array([np.bincount(monomial, minlength=vertices) for monomial in ordered])


@cache
def _steps(vertices: int, degree: int, i: int, j: int) -> list[tuple[Ints, Ints]]:
    """De Casteljau's: the monomials with at least 1, 2, ... factors j, and each with one as i."""
    exponents = _exponents(vertices, degree)
    place = {tuple(row): k for k, row in enumerate(exponents.tolist())}
    unit = np.eye(vertices, dtype=np.int64)
    moved = np.array([place.get(tuple(row), 0) for row in (exponents + unit[i] - unit[j]).tolist()])
    chosen = (np.flatnonzero(exponents[:, j] > least) for least in range(degree))
    return [(rows, moved[rows]) for rows in chosen]


@dataclass(frozen=True)
class Face:
    part: int
    index: int
    degree: int
    table: Floats
    """A row for each Bernstein coefficient: its value, and a bound on its rounding error."""

    @staticmethod
    def on_orthant(part: int, index: int, face: Polynomial, signs: tuple[int, ...]) -> Face:
        degree, terms = max(face.degree, 1), face.normalized().terms
        values = [
            float(terms.get(tuple(e[:-1]), 0))
            * math.prod(map(pow, signs, e))
            * (math.prod(map(math.factorial, e)) / math.factorial(degree))
            for e in _exponents(len(signs) + 1, degree).tolist()
        ]
        return Face(part, index, degree, np.column_stack([values, FLOAT_ERROR * np.abs(values)]))

    def replacing(self, vertices: int, i: int, j: int, share: float) -> Face:
        table = self.table.copy()
        for rows, moved in _steps(vertices, self.degree, i, j):
            table[rows] = share * table[rows] + (1 - share) * table[moved]
        return Face(self.part, self.index, self.degree, table)

    def misses(self, cell: Cell) -> bool:
        least = self.table[:, 0] - self.table[:, 1]
        return least.min() >= 0 and least[: len(cell.points)][cell.points[:, -1] > 0].min() > 0

    def plane_below(self, vertices: int) -> tuple[Floats, float]:
        """Its values at the vertices, and how far the face may lie above it."""
        corners = self.table[:vertices, 0]
        if self.degree == 1:
            values = corners - FLAT_MARGIN
            return np.where(np.abs(values) < 0.9 * FLAT_MARGIN, 0, values), 0.0
        above = self.table[:, 0] - _exponents(vertices, self.degree) @ corners / self.degree
        return corners + above.min() - 2 * self.table[:, 1].max(), float(np.ptp(above))


@dataclass(frozen=True)
class Cell:
    points: Floats
    determinant: float
    faces: list[Face]
    """Those that may still cut it, of the parts that it is not known to miss."""
    reasons: tuple[int, ...] = ()
    """For each of the first parts, a face that is positive on it."""
    depth: int = 0

    @property
    def volume(self) -> float:
        weight = self.points[:, -1].prod() * math.factorial(len(self.points) - 1)
        return self.determinant / weight if weight else math.inf

    def replacing(self, i: int, j: int, share: float) -> Cell:
        points = self.points.copy()
        points[j] = (1 - share) * points[i] + share * points[j]
        faces = [face.replacing(len(points), i, j, share) for face in self.faces]
        return Cell(points, self.determinant * share, faces, self.reasons, self.depth + 1)

    def missed_by(self, part: int) -> Face | None:
        return next((f for f in self.faces if f.part == part and f.misses(self)), None)

    def outside(self, face: Face) -> Cell:
        faces = [other for other in self.faces if other.part != face.part]
        return replace(self, faces=faces, reasons=(*self.reasons, face.index))


class Tracing:
    """A tree for each orthant. A curved face is cut off by a plane once that wastes little volume.

    Raises TooMany.
    """

    def __init__(self, parts: list[Part], waste: float, most: float, budget: Budget) -> None:
        self._parts, self._waste, self._budget = len(parts), waste, budget
        self._left, self.volume = most, 0.0
        self.trees = list(map(self._tree, _orthants(parts)))

    def _tree(self, cell: Cell) -> Any:
        if (part := len(cell.reasons)) == self._parts:
            return list(cell.reasons)
        if missing := cell.missed_by(part):
            return self._tree(cell.outside(missing))
        cutting = [face for face in cell.faces if face.part == part and face.table[:, 0].max() > 0]
        if not cutting:
            return self._counted(cell)
        face = max(cutting, key=lambda face: (-face.degree, face.table[:, 0].max()))
        later = [face for face in cell.faces if face.part != part]
        values, bulge = face.plane_below(len(cell.points))
        if bulge and cell.volume * bulge / (np.ptp(values) + bulge) > self._waste:
            return self._halved(replace(cell, faces=cutting + later))
        others = [other for other in cutting if other is not face]
        return self._clipped(replace(cell, faces=others + later), face, values)

    def _counted(self, cell: Cell) -> None:
        if math.isinf(cell.volume):
            raise TooMany
        self.volume += cell.volume

    def _halved(self, cell: Cell) -> Any:
        lengths = np.linalg.norm(cell.points[:, None] - cell.points, axis=2)
        i, j = divmod(int(lengths.argmax()), len(lengths))
        return _cut(i, j, 0.5, *map(self._tree, self._halves(cell, i, j, 0.5)))

    def _clipped(self, cell: Cell, face: Face, values: Floats) -> Any:
        """Cut each edge that crosses a plane, beyond which the face is positive."""
        i, j = int(values.argmin()), int(values.argmax())
        if values[j] <= 0:
            return self._tree(cell)
        if values[i] >= 0:
            return self._tree(cell.outside(face))
        places = FLAT_PLACES if face.degree == 1 else CURVED_PLACES
        share = math.ceil(values[i] / (values[i] - values[j]) * places) / places
        inner, outer = values.copy(), values.copy()
        inner[j] = outer[i] = 0
        if share == 1:
            return self._clipped(cell, face, inner)
        near, far = self._halves(cell, i, j, share)
        return _cut(i, j, share, self._clipped(near, face, inner), self._clipped(far, face, outer))

    def _halves(self, cell: Cell, i: int, j: int, share: float) -> tuple[Cell, Cell]:
        """With vertex i, and with vertex j."""
        self._left -= 1
        if self._left < 0 or cell.depth >= MOST_CUTS or self._budget.spent:
            raise TooMany
        return cell.replacing(i, j, share), cell.replacing(j, i, 1 - share)


def _orthants(parts: list[Part]) -> Iterator[Cell]:
    listed = [(j, k, face) for j, part in enumerate(parts) for k, face in enumerate(part)]
    for signs in product((-1, 1), repeat=parts[0][0].dimension):
        yield Cell(np.diag([*signs, 1.0]), 1.0, [Face.on_orthant(*own, signs) for own in listed])


def simplices_allowed(parts: list[Part]) -> float:
    """Of those that miss a curved shape, by the work of their corner tests."""
    n, degrees = parts[0][0].dimension, (max(face.degree for face in part) for part in parts)
    work = sum(LEAST_WORK + (n + 4) * math.comb(degree + 2 * n, degree) for degree in degrees)
    return WORK_SHARE * checker.BASE_WORK / work


def _cut(i: int, j: int, share: float, first: Any, second: Any) -> dict[str, Any]:
    return {"cut": [i, j, str(Fraction(share)), first, second]}
