"""The arcs of the unit circle on which the cells meet. Angles are whole, with TURN to the turn."""

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.jit import bare

TURN = 2**32
RADIANS = 2 * np.pi / TURN
WIDEST = TURN // 4
"""The checker knows nothing of where on a wider arc its point lies."""


@bare
def narrow(arcs: Ints, longest_step: int) -> None:
    """The angles rise, by at most `longest_step` each, from 0 to the full turn after the last."""
    for k in range(1, len(arcs)):
        arcs[k, 0] = max(arcs[k, 0], arcs[k - 1, 0])
        arcs[k, 1] = min(arcs[k, 1], arcs[k - 1, 1] + longest_step)
    low = high = TURN
    for k in range(len(arcs) - 1, -1, -1):
        low, high = max(arcs[k, 0], low - longest_step), min(arcs[k, 1], high)
        arcs[k, 0], arcs[k, 1] = low, high


@bare
def as_sides(arcs: Ints, sides: Floats) -> None:
    """Each arc's ends, and the point where the tangents there meet."""
    for k in range(len(arcs)):
        low, high = arcs[k, 0] * RADIANS, arcs[k, 1] * RADIANS
        middle, reach = (low + high) / 2, 1 / np.cos((high - low) / 2)
        sides[k, 0, 0], sides[k, 0, 1] = np.cos(low), np.sin(low)
        sides[k, 1, 0], sides[k, 1, 1] = np.cos(high), np.sin(high)
        sides[k, 2, 0], sides[k, 2, 1] = reach * np.cos(middle), reach * np.sin(middle)


@bare
def widest(arcs: Ints) -> tuple[int, int]:
    """Which, and how wide."""
    best = 0
    for k in range(len(arcs)):
        if arcs[k, 1] - arcs[k, 0] > arcs[best, 1] - arcs[best, 0]:
            best = k
    return best, arcs[best, 1] - arcs[best, 0]
