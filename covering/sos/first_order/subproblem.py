"""The subproblems of the augmented Lagrangian method on a lowered program, solved by SPG."""

from dataclasses import dataclass, field

import numpy as np

from covering.arrays import Bools, Floats
from covering.budget import Budget
from covering.kernels.conic.circuit import Lagrangian, descend, transform_blocks
from covering.kernels.conic.psd import Workspace, workspace
from covering.solvers.smooth.descent import Descent
from covering.solvers.smooth.spg import minimize_spg
from covering.sos.first_order.lowering import Lowered


@dataclass(frozen=True)
class CircuitProblem:
    """Minimise `objective_weight` · f(y) with H(y) = 0, in the variables x of `Lagrangian`."""

    lowered: Lowered
    scales: Floats
    """Positive, and constant on each Gram matrix."""
    held: Bools
    """The variables that keep their values."""
    objective_weight: float = 1.0
    roots: Floats = field(default_factory=lambda: np.zeros(0))

    def to_y(self, x: Floats) -> Floats:
        y = self.scales * x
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
        lagrangian = Lagrangian(
            self.scales,
            np.where(self.held, 0.0, self.scales),
            self.roots,
            multipliers,
            float(self.objective_weight),
            float(penalty),
            *self.lowered.blocks,
        )
        slots = self.lowered.slots(self.to_y(x))
        scratch = (slots, np.zeros_like(slots), self._workspace())
        circuit = self.lowered.circuit
        return minimize_spg(
            lambda state: descend(state, circuit, lagrangian, *scratch),
            x,
            tolerance,
            max_steps,
            budget,
        )

    def evaluate(self, x: Floats) -> tuple[float, Floats]:
        return self.lowered.evaluate(self.to_y(x))

    def excess(self, values: Floats) -> Floats:
        return values
