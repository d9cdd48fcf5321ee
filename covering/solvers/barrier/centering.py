"""Sampled semidefinite equations with fixed coefficients: their analytic centre."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.kernels.conic import barrier
from covering.kernels.conic.barrier_state import Blocks, Center, new_scratch

_FLOPS_PER_BURST = 2e9  # Between two looks at the budget.
_LONG_STEP = 1e3


@dataclass(frozen=True)
class Centering:
    """Where Newton's method stopped. See `kernels.conic.barrier` for the symbols."""

    outcome: int
    value: float
    decrement: float
    steps: int
    state: Center

    @property
    def feasible(self) -> bool:
        return self.outcome == barrier.CENTERED


class Barrier:
    """The blocks B_k of Σ_k q_k ∘ diag(B_kᵀ X_k B_k) = 0. Not for use by two threads at once."""

    def __init__(self, bases: Sequence[Floats], free: Sequence[bool]) -> None:
        self.bases = bases
        self.blocks = Blocks(
            np.ascontiguousarray(np.concatenate(bases)),
            np.cumsum([0, *map(len, bases)]),
            np.array(free, dtype=bool),
            np.cumsum([0, *(len(b) ** (1 if is_free else 2) for b, is_free in zip(bases, free))]),
        )
        self.rows, self.points = self.blocks.basis.shape
        self.space = new_scratch(self.blocks)
        self._burst = math.ceil(_FLOPS_PER_BURST / (self.points**2 * (self.rows + self.points)))

    def center(
        self,
        generators: Floats,
        budget: Budget,
        *,
        dual: Floats | None = None,
        tolerance: float = 0.25,
        floor: float = -math.inf,
        max_steps: int = 250,
    ) -> Centering:
        state = Center(
            generators,
            dual=np.zeros(self.points) if dual is None else dual.copy(),
            step=np.zeros(self.points),
            scaled=np.empty_like(self.blocks.basis),
            free_values=np.empty(self.rows),
            samples=np.zeros_like(generators),
            cholesky=np.empty((self.points, self.points)),
            balance=np.empty(self.points),
            order=np.empty(self.points, dtype=np.int32),
        )
        steps = 0
        while True:
            burst = min(max(2, self._burst), max_steps - steps)
            outcome, value, decrement, taken = barrier.find_center(
                self.blocks, state, self.space, tolerance, floor, burst
            )
            steps += taken
            if outcome != barrier.UNFINISHED or steps >= max_steps or budget.spent:
                return Centering(outcome, value, decrement, steps, state)

    def largest_multiple(self, generators: Floats, dual: Floats) -> float:
        """Of this λ, at which no S_k has a negative eigenvalue; or infinity."""
        blocks = zip(self.bases, generators, self.blocks.free)
        changes = ((basis * (q * dual)) @ basis.T for basis, q, is_free in blocks if not is_free)
        least = min(np.linalg.eigvalsh(change)[0] for change in changes)
        return -1 / least if least < 0 else math.inf

    def inverses(self, centering: Centering) -> list[Floats]:
        """Like `solution`, for X = S⁻¹, which exists even where the equations have no solution."""
        state, starts = centering.state, self.blocks.starts
        return [
            state.free_values[a:b] if is_free else state.scaled[a:b] @ basis.T
            for basis, is_free, a, b in zip(self.bases, self.blocks.free, starts, starts[1:])
        ]

    def roots(self, centering: Centering) -> Floats:
        """The solution's squares and free terms at the sample points: see `find_roots`."""
        state = centering.state
        # The rounding error grows with the last step, so that step must be a short one.
        if (length := np.abs(state.step).max()) > _LONG_STEP:
            dual, tolerance = state.dual + state.step, _LONG_STEP * centering.decrement / length
            refined = self.center(
                state.generators, Budget(), dual=dual, tolerance=tolerance, max_steps=6
            )
            state = refined.state if refined.decrement < centering.decrement else state
        roots = np.zeros_like(state.scaled)
        barrier.find_roots(self.blocks, state, self.space, roots)
        return roots

    def solution(self, centering: Centering) -> list[Floats]:
        """For each block a factor R with X = RᵀR, or the vector t if it is free."""
        parts = np.split(self.roots(centering), self.blocks.starts[1:-1])
        return [
            basis @ rows.sum(axis=0) if is_free else rows @ basis.T
            for rows, basis, is_free in zip(parts, self.bases, self.blocks.free)
        ]
