"""The least radius of one net, bracketed by forces from below and by positions from above."""

import numpy as np

from covering.arrays import Floats
from covering.kernels.jit import bare
from covering.kernels.nets.program import Program, advance, start
from covering.kernels.nets.strings import Net, copy_rows, refuted_radius

MOST_STEPS = 60
FINEST = 1e-12
"""The share of a radius to which floats can bracket it."""
SPARE = 4
"""A refutation ends once it has this many times more in hand than there is still to gain."""


@bare
def tighten(
    net: Net, faces: int, program: Program, positions: Floats, radius: float, precision: float
) -> tuple[float, float]:
    """Until `radius` is refuted, or is slack and the least one is known to the share `precision`.

    Leaves the forces of the lower end in `net`, and the positions of the upper end in `positions`.
    """
    strings = net.first_string[faces]
    start(net, faces, program, positions, radius)
    lower, upper, length = 0.0, np.inf, 0.5
    for _ in range(MOST_STEPS):
        length = advance(net, faces, program, length)
        if not length > 0:
            break
        longest = total = 0.0
        for string in range(strings):
            x, y = program.strings[string, 0], program.strings[string, 1]
            longest = max(longest, np.sqrt(x * x + y * y))
            total += x + y
        if not np.isfinite(total):  # `max` would pass over a NaN.
            break
        refuted = refuted_radius(net, faces, net.sides, program.pulls, 0.0)
        if refuted > lower:
            lower = refuted
            copy_rows(program.pulls, net.forces, strings)
        if longest < upper:
            upper = longest
            copy_rows(program.positions, positions, net.balls + faces)
        wanted = precision if upper < radius else 0.0
        if upper - lower < max(wanted * upper, FINEST * upper, (lower - radius) / SPARE):
            break
    return lower, upper
