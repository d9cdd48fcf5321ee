"""First-order steps for a fractional set cover: the least Σx with Ax ≥ 1 and x ≥ 0.

This is the primal-dual hybrid gradient method with the diagonal steps of Pock and Chambolle,
reflected and anchored at its start as by Lu and Yang (2024). The dual has a weight for each row.
"""

import numpy as np

from covering.arrays import Floats
from covering.kernels.jit import bare, kernel
from covering.kernels.sites.lists import Lists, length_of, span


@kernel
def relaxation_steps(
    rows: Lists, columns: Lists, shares: Floats, weights: Floats, balance: float, steps: int
) -> int:
    """Improve the columns' `shares` and the rows' `weights`, and return how many entries were read.

    `balance` lengthens the steps of the weights, and shortens those of the shares.
    """
    x, y, first_x, first_y = shares.copy(), weights.copy(), shares.copy(), weights.copy()
    loads, covers, reflected = np.empty(len(x)), np.empty(len(y)), np.empty(len(x))
    x_steps, y_steps = np.empty(len(x)), np.empty(len(y))
    for column in range(len(x)):
        x_steps[column] = 1 / (balance * max(length_of(columns, column), 1))
    for row in range(len(y)):
        y_steps[row] = balance / max(length_of(rows, row), 1)
    work = 0
    for step in range(steps):
        pull = 1 / (step + 2)
        work += _spread(rows, y, loads)
        for column in range(len(x)):
            shares[column] = max(x[column] + x_steps[column] * (loads[column] - 1), 0.0)
            reflected[column] = 2 * shares[column] - x[column]
            x[column] = (1 - pull) * reflected[column] + pull * first_x[column]
        work += _spread(columns, reflected, covers)
        for row in range(len(y)):
            weights[row] = max(y[row] + y_steps[row] * (1 - covers[row]), 0.0)
            y[row] = (1 - pull) * (2 * weights[row] - y[row]) + pull * first_y[row]
    return work


@bare
def _spread(lists: Lists, values: Floats, sums: Floats) -> int:
    """Add each value to the sums of its members. Most values are 0, and cost nothing."""
    for member in range(len(sums)):
        sums[member] = 0.0
    work = len(values)
    for index in range(len(values)):
        value = values[index]
        if value != 0:
            for member in lists.members[span(lists, index)]:
                sums[member] += value
            work += length_of(lists, index)
    return work
