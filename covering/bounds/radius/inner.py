"""Boxes that lie a radius deep in those of a bound by volume, where equal disks must overlap."""

from typing import Any

import numpy as np

from covering.arrays import Ints
from covering.bounds.radius.halving import HALVINGS, Halving
from covering.budget import Budget


class Inside:
    """That of the boxes which a tree takes in the plane. Lengths are in units of its grid."""

    def __init__(self, half: Ints, tree: Any) -> None:
        self.half = half
        self._middles, self._halves = _left_out(half, tree)

    def deeper_than(self, reach: int, most: int, budget: Budget) -> Halving | None:
        """Boxes farther than `reach` from all that the tree leaves out. `most` are tried."""
        if int(self.half.min()) - reach < 2**HALVINGS:
            return None
        inner = Halving(self.half - reach, most)
        square = float(reach + 1) ** 2  # The unit pays for the rounding of floats.
        # The pairs of a current box and a left-out one that may be within reach of each other
        own, other = np.zeros(len(self._middles), np.int64), np.arange(len(self._middles))
        while True:
            gaps = np.abs(inner.middles[own] - self._middles[other]) - self._halves[other]
            is_near = _squared_lengths(gaps - inner.half) <= square
            is_wholly_near = _squared_lengths(gaps + inner.half) <= square
            deep = np.bincount(own[is_near], minlength=len(inner.middles)) == 0
            promising = np.bincount(own[is_wholly_near], minlength=len(inner.middles)) == 0
            if not inner.descend(deep, promising, budget):
                return inner if inner.volume else None
            is_halved = promising & ~deep
            goes_on = is_near & is_halved[own]
            lower_halves = 2 * (np.cumsum(is_halved) - 1)[own[goes_on]]
            own, other = np.append(lower_halves, lower_halves + 1), np.tile(other[goes_on], 2)


def _squared_lengths(gaps: Ints) -> np.ndarray:
    """A negative gap along an axis counts as none."""
    apart = np.maximum(gaps, 0.0)
    return np.einsum("ij,ij->i", apart, apart)


def _left_out(half: Ints, tree: Any) -> tuple[Ints, Ints]:
    """The middles and the half sides of the boxes that are marked 0."""
    found = []

    def walk(node: Any, x: int, y: int, dx: int, dy: int, is_along_x: bool) -> None:
        if node == 0:
            found.append((x, y, dx, dy))
        elif node != 1:
            for child, sign in zip(node, (-1, 1)):
                if is_along_x:
                    walk(child, x + sign * (dx // 2), y, dx // 2, dy, False)
                else:
                    walk(child, x, y + sign * (dy // 2), dx, dy // 2, True)

    walk(tree, 0, 0, int(half[0]), int(half[1]), True)
    boxes = np.array(found, np.int64).reshape(-1, 4)
    return boxes[:, :2], boxes[:, 2:]
