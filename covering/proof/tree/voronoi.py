"""Split a cell by the nearest centre, exactly."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.proof.cell import Cell
from covering.proof.polytope import Homogeneous, homogeneous, linear_of
from covering.regions.piece import Point


class Balls:
    def __init__(self, centers: Sequence[Point], radius_squared: Fraction) -> None:
        self.radius_squared = radius_squared
        self.floats: Floats = np.array(centers, dtype=float)
        # |x − c|² − |x|², whose differences are the walls between cells.
        self._affine = [[sum(c * c for c in at), *(-2 * c for c in at)] for at in centers]
        self._whole = [homogeneous([1, *row]) for row in self._affine]

    @cached_property
    def polynomials(self) -> list[Polynomial]:
        n = self.floats.shape[1]
        squares = Polynomial(n, {tuple(2 * p for p in e): 1 for e in monomials(n, 1)[1:]})
        return [squares + linear_of([b - self.radius_squared, *a]) for b, *a in self._affine]

    def wall(self, owner: int, rival: int) -> Homogeneous:
        """The half-space that is nearer to `owner`."""
        (mine, *near), (theirs, *far) = self._whole[owner], self._whole[rival]
        return tuple(mine * b - theirs * a for a, b in zip(near, far))

    def split(self, cell: Cell, listed: Sequence[int]) -> list[Cell]:
        """For each listed ball, the part of `cell` to which none of the others is nearer."""
        centers = self.floats[listed]
        tree, parts = KDTree(centers), []
        count = min(len(listed), 3 * 2 ** min(centers.shape[1] - 1, 3) + 1)
        for owner, near in zip(listed, tree.query(centers, range(1, count + 1))[1].tolist()):
            polytope, seen = cell.polytope, {owner}
            # Floats propose the rivals: first the neighbours, then whoever is nearest to a vertex.
            while rivals := [j for j in dict.fromkeys(listed[k] for k in near) if j not in seen]:
                for rival in rivals:
                    polytope = polytope.clip(f"w{rival}", self.wall(owner, rival))
                seen.update(rivals)
                is_done = len(seen) == len(listed) or not polytope.vertices
                near = [] if is_done else tree.query(polytope.floats)[1].tolist()
            constraints = cell.constraints | {f"p{owner}": self.polynomials[owner]}
            parts.append(replace(cell, polytope=polytope, constraints=constraints, ball=owner))
        return parts
