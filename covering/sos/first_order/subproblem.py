"""The subproblems of the augmented Lagrangian method on a lowered program, solved by SPG."""

from dataclasses import dataclass, field, replace

import numpy as np

from covering.arrays import Bools, Floats
from covering.budget import Budget
from covering.kernels.conic.batched_psd import Batches, batches
from covering.kernels.conic.circuit import (
    Lagrangian,
    Skyline,
    descend,
    multiply,
    multiply_transposed,
    transform_blocks,
)
from covering.kernels.conic.psd import Workspace, workspace
from covering.solvers.smooth.descent import Descent
from covering.solvers.smooth.spg import minimize_spg
from covering.sos.first_order.lowering import Lowered


def skyline(matrix: Floats) -> Skyline:
    """Of a full square matrix."""
    order = len(matrix)
    return Skyline(matrix.ravel(), order * np.arange(order + 1), np.zeros(order, dtype=np.int64))


def _identity() -> Skyline:
    return skyline(np.zeros((0, 0)))


def _unbatched() -> Batches:
    return batches(*np.zeros((2, 0), dtype=np.int64))


@dataclass(frozen=True)
class CircuitProblem:
    """Minimise `objective_weight` · f(y) with W H(y) = 0. `Lagrangian` explains the fields."""

    lowered: Lowered
    scales: Floats
    """Positive, and constant on each Gram matrix."""
    held: Bools
    """The variables that keep their values."""
    objective_weight: float = 1.0
    roots: Floats = field(default_factory=lambda: np.zeros(0))
    mixing: Skyline = field(default_factory=_identity)
    whitening: Skyline = field(default_factory=_identity)
    proximal_weight: float = 0.0
    """Of the squared distance from the point at which a subproblem starts."""
    margin: float = 0.0
    """The least eigenvalue that a subproblem allows a block of x."""
    batches: Batches = field(default_factory=_unbatched)
    """With the blocks in these, projections are faster and round differently."""

    def to_y(self, x: Floats) -> Floats:
        y = self.scales * x
        multiply(self.mixing, y, np.empty_like(y))
        transform_blocks(y, self.roots, *self.lowered.blocks, self._workspace())
        return y

    def _workspace(self) -> Workspace:
        return workspace(int(self.lowered.blocks[1].max(initial=1)))

    def minimize(
        self,
        x: Floats,
        multipliers: Floats,
        penalty: float,
        tolerance: float,
        max_steps: int,
        budget: Budget,
    ) -> Descent:
        offset = self.margin * self.lowered.identity_blocks
        start = x - offset
        lagrangian = Lagrangian(
            self.scales,
            np.where(self.held, 0.0, self.scales),
            offset,
            self.roots,
            self.mixing,
            self.whitening,
            start if self.proximal_weight else np.zeros(0),
            float(self.proximal_weight),
            multipliers,
            float(self.objective_weight),
            float(penalty),
            *self.lowered.blocks,
        )
        slots = np.ones(len(x) + len(self.lowered.circuit.linear_starts))
        scratch = (slots, np.zeros_like(slots), np.zeros_like(slots), self._workspace())
        circuit = self.lowered.circuit
        descent = minimize_spg(
            lambda state: descend(state, circuit, lagrangian, *scratch, self.batches),
            start,
            tolerance,
            max_steps,
            budget,
        )
        return replace(descent, x=descent.x + offset)

    def evaluate(self, x: Floats) -> tuple[float, Floats]:
        objective, residuals = self.lowered.evaluate(self.to_y(x))
        multiply(self.whitening, residuals, np.empty_like(residuals))
        return objective, residuals

    def plain_multipliers(self, multipliers: Floats) -> Floats:
        """The multipliers of H for those of W H."""
        plain = multipliers.copy()
        multiply_transposed(self.whitening, plain, np.empty_like(plain))
        return plain

    def excess(self, values: Floats) -> Floats:
        return values
