"""A lowered program as its user sees it: Gram entries without √2, and a row for every equation."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from covering.algebra.monomials import Exponent
from covering.arrays import Floats
from covering.kernels.conic.psd import project_blocks, workspace
from covering.solvers.packing import triangle
from covering.sos.first_order.jacobian import Jacobian
from covering.sos.first_order.lowering import Lowered


class PlainArrays:
    """`equations` lists the number of an identity and an exponent for each entry of H."""

    def __init__(self, lowered: Lowered, equations: Sequence[tuple[int, Exponent]]) -> None:
        self.lowered, self.height = lowered, len(equations)
        place = {equation: row for row, equation in enumerate(equations)}
        supports = enumerate(lowered.supports)
        rows = [place[k, tuple(e)] for k, support in supports for e in support.tolist()]
        self.rows = np.array(rows, dtype=np.int64)
        """Of the lowered equations. Lowering drops a monomial that no term has."""
        self.weights = np.ones(lowered.variables)
        """The factors from a plain y to the solvers' packed one."""
        for start, order in zip(*lowered.blocks):
            self.weights[start : start + order * (order + 1) // 2] = triangle(order)[2]

    def padded(self, values: Floats) -> Floats:
        """From one for each lowered equation to one for each entry of H."""
        padded = np.zeros(self.height)
        padded[self.rows] = values
        return padded

    def residuals(self, y: Floats) -> Floats:
        return self.padded(self.lowered.evaluate(self.weights * y)[1])

    def jacobian(self, y: Floats) -> sparse.csr_array:
        return self._jacobian.at(self.lowered.slots(self.weights * y))

    @cached_property
    def _jacobian(self) -> Jacobian:
        return Jacobian(self.lowered.circuit, self.rows, self.height, self.weights)

    def hessian(self, y: Floats, multipliers: Floats) -> sparse.csr_array:
        """Of the Lagrangian. Only the unknowns' rows and columns have entries."""
        lines = self.lowered.curvatures(self.weights * y, multipliers[self.rows])
        upper = []
        for row, line in enumerate(lines):
            columns = row + np.flatnonzero(line[row:])
            upper.append(
                (np.full(len(columns), row), columns, line[columns] * self.weights[columns])
            )
        rows, columns, values = map(np.concatenate, zip(*upper))
        is_off = rows != columns
        places = np.append(rows, columns[is_off]), np.append(columns, rows[is_off])
        return sparse.csr_array((np.append(values, values[is_off]), places), shape=(len(y), len(y)))

    def project(self, y: Floats) -> Floats:
        starts, orders = self.lowered.blocks
        packed = self.weights * y
        project_blocks(packed, starts, orders, workspace(int(orders.max())))
        return packed / self.weights
