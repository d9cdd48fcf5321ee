"""The trees of boxes in a bound by volume. Lengths are in units of its grid."""

import itertools
import math
from typing import Any

import numpy as np

from covering.arrays import Bools, Ints
from covering.budget import Budget

HALVINGS = 12
"""Of each axis at most. The first box is shrunk so that they all come out whole."""


class Halving:
    """A tree that grows by one level at a time, from a box about 0, until `most` are tried."""

    def __init__(self, half: Ints, most: int) -> None:
        self.root_half = half >> HALVINGS << HALVINGS
        self.middles, self.half = np.zeros((1, len(half)), np.int64), self.root_half.copy()
        """Of the boxes of the current level."""
        self.volume = 0
        """Of the boxes that are taken."""
        self._depth, self._left_to_try = 0, most
        self._root: list[Any] = [0]
        self._slots = [(self._root, 0)]  # Where in the tree each of the current boxes stands.

    @property
    def tree(self) -> Any:
        return _pruned(self._root[0])

    def descend(self, taken: Bools, promising: Bools, budget: Budget) -> bool:
        """Take some boxes, and halve the promising others. False if the tree is finished.

        The k-th box that is halved becomes the boxes 2k and 2k + 1.
        """
        n = len(self.half)
        self.volume += int(taken.sum()) * math.prod(self.half.tolist()) * 2**n
        for parent, side in itertools.compress(self._slots, taken):
            parent[side] = 1
        halved = np.flatnonzero(promising & ~taken)
        self._left_to_try -= len(self.middles)
        if not 0 < 2 * len(halved) <= self._left_to_try:
            return False
        if self._depth == HALVINGS * n or budget.spent:
            return False
        pairs = [[0, 0] for _ in halved]
        for k, pair in zip(halved.tolist(), pairs):
            parent, side = self._slots[k]
            parent[side] = pair
        axis = self._depth % n
        self.half[axis] //= 2
        shifts = np.outer([-1, 1], np.where(np.arange(n) == axis, self.half, 0))
        self._slots = [(pair, side) for pair in pairs for side in (0, 1)]
        self.middles = (self.middles[halved, None] + shifts).reshape(-1, n)
        self._depth += 1
        return True


def _pruned(node: Any) -> Any:
    if isinstance(node, int):
        return node
    halves = list(map(_pruned, node))
    return 0 if halves == [0, 0] else halves
