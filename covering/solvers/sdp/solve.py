"""Linear semidefinite programs by the augmented Lagrangian, with semismooth Newton subproblems."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget, Progress
from covering.kernels.jit import one_blas_thread
from covering.solvers.cones.zero import Zero
from covering.solvers.lagrangian import loop as lagrangian
from covering.solvers.lagrangian.loop import Record, Schedule, State, largest
from covering.solvers.lagrangian.penalized import PenalizedSubproblem
from covering.solvers.nonlinear.settings import check_between
from covering.solvers.nonlinear.solve import GAVE_UP
from covering.solvers.sdp.program import SemidefiniteProgram
from covering.solvers.sdp.scaling import Scaled, equilibrate
from covering.solvers.smooth.functions import Map, Scalar, Stack
from covering.solvers.smooth.minimizers import STEPS_PER_SUBPROBLEM, DirectMinimizer
from covering.solvers.smooth.simple_set import SimpleSet
from covering.status import NEARLY, Status

_NEWTON_VARIABLES = 4000
_PROXIMAL_WEIGHT = 1e-8
_CERTIFICATE_ERROR = 1e-8
_PATIENCE = 15


@dataclass(frozen=True)
class SdpErrors:
    """The relative errors of the DIMACS challenge, for X = Σ xᵢ Fᵢ − F₀."""

    primal: float
    """dist(X, cone) / (1 + ‖F₀‖∞)."""
    dual: float
    """The larger of ‖⟨Fᵢ, Y⟩ − cᵢ‖ and dist(Y, cone), over 1 + ‖c‖∞."""
    gap: float
    """The larger of |cᵀx − ⟨F₀, Y⟩| and |⟨X, Y⟩|, over 1 + |cᵀx| + |⟨F₀, Y⟩|."""

    @property
    def worst(self) -> float:
        return float(np.max([self.primal, self.dual, self.gap]))


@dataclass(frozen=True)
class SdpResult:
    """The best iterate. If the primal is infeasible `dual` is a ray, and if the dual is, x is."""

    status: Status
    objective: float
    """cᵀx: +∞ if the primal is infeasible, and −∞ if the dual is."""
    dual_objective: float
    errors: SdpErrors
    seconds: float
    x: Floats = field(repr=False)
    dual: tuple[Floats, ...] = field(repr=False)
    """The blocks of Y. A diagonal one is a vector."""
    history: tuple[Record, ...] = field(repr=False)
    """In the equilibrated program's units."""


def sdp_errors(program: SemidefiniteProgram, x: Floats, dual: Floats) -> SdpErrors:
    """The errors of x and a packed Y."""
    slack = program.slopes @ x - program.constant
    above, below = program.costs @ x, program.constant @ dual
    misses = program.cone.excess(slack), dual @ program.slopes - program.costs
    outside = np.linalg.norm(program.cone.excess(dual))
    return SdpErrors(
        primal=float(np.linalg.norm(misses[0]) / (1 + largest(program.constant))),
        dual=float(max(np.linalg.norm(misses[1]), outside) / (1 + largest(program.costs))),
        gap=float(max(abs(above - below), abs(slack @ dual)) / (1 + abs(above) + abs(below))),
    )


class _Referee:
    """The stopping rule. The errors must be small in the given units and in equilibrated ones."""

    def __init__(self, program: SemidefiniteProgram, scaled: Scaled, tolerance: float) -> None:
        self._program, self._scaled, self._tolerance = program, scaled, tolerance
        self.best: State | None = None
        self.error = math.inf
        self._fruitless = 0

    def __call__(self, state: State, _: Sequence[Record]) -> Status | None:
        scaled, x, dual = self._scaled, state.x, -state.multipliers
        given = sdp_errors(self._program, scaled.primal * x, scaled.dual * dual)
        error = max(given.worst, sdp_errors(scaled.program, x, dual).worst)
        status = Status.SOLVED if error <= self._tolerance else _ray(scaled.program, x, dual)
        if error < 0.9 * self.error:
            self._fruitless = 0
        elif state.inner_status is not Status.SOLVED:
            self._fruitless += 1
        if status is not None or self.best is None or error < self.error:
            self.best, self.error = state, error
        return status or (Status.STALLED if self._fruitless >= _PATIENCE else None)


def _ray(program: SemidefiniteProgram, x: Floats, dual: Floats) -> Status | None:
    """Farkas's certificates. Each rules out feasible points of norm below 1/_CERTIFICATE_ERROR."""
    if np.linalg.norm(dual @ program.slopes) < _CERTIFICATE_ERROR * (program.constant @ dual):
        return Status.PRIMAL_INFEASIBLE
    outside = np.linalg.norm(program.cone.excess(program.slopes @ x))
    return Status.DUAL_INFEASIBLE if outside < -_CERTIFICATE_ERROR * (program.costs @ x) else None


def _run(program: SemidefiniteProgram, stop: _Referee, budget: Budget) -> lagrangian.Run:
    count = len(program.costs)
    objective = Scalar(Map.affine("the objective", Zero(), program.costs[None, :], np.zeros(1)))
    blocks = program.cone.split(program.slopes, -program.constant)
    constraints = Stack.of([Map.affine(f"block {k}", *block) for k, block in enumerate(blocks, 1)])
    method = "newton" if count <= _NEWTON_VARIABLES else "quasi-newton"
    minimizer = DirectMinimizer(method, SimpleSet(count))
    schedule = Schedule(
        required_decrease=0.3,
        penalty_growth=5.0,
        max_iterations=200,
        steps_per_subproblem=STEPS_PER_SUBPROBLEM[method],
    )

    def advance(state: State) -> State:
        weight = _PROXIMAL_WEIGHT / state.penalty
        problem = PenalizedSubproblem(objective, constraints, minimizer, weight)
        new = lagrangian.step(problem, schedule, state, budget)
        # A larger penalty makes a subproblem harder, and its rounding error larger.
        penalty = new.penalty if new.inner_status is Status.SOLVED else state.penalty
        if new.inner_status is Status.STALLED:
            penalty /= 3.0
        tolerance = max(1e-13, min(0.5 * state.tolerance, 0.1 * new.violation))
        return replace(new, penalty=penalty, tolerance=tolerance)

    start = State(np.zeros(count), np.zeros(program.cone.size), penalty=1.0, tolerance=1e-2)
    return lagrangian.run(advance, schedule, start, stop, budget)


def solve_sdp(
    program: SemidefiniteProgram,
    *,
    tolerance: float = 1e-7,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> SdpResult:
    """Solve until all errors are within `tolerance`. Ctrl-C returns the best iterate."""
    check_between("the tolerance", tolerance, 0, 1)
    with Budget(time_limit, progress) as budget, one_blas_thread(), np.errstate(all="ignore"):
        scaled = equilibrate(program)
        referee = _Referee(program, scaled, tolerance)
        run = _run(scaled.program, referee, budget)
        assert referee.best is not None
        x, dual = scaled.primal * referee.best.x, -scaled.dual * referee.best.multipliers
        errors = sdp_errors(program, x, dual)
        status, above, below = run.status, float(program.costs @ x), float(program.constant @ dual)
        if status in GAVE_UP and referee.error <= NEARLY * tolerance:
            status = Status.NEARLY_SOLVED
        elif status is Status.PRIMAL_INFEASIBLE:
            dual, above, below = dual / below, math.inf, math.inf
        elif status is Status.DUAL_INFEASIBLE:
            x, above, below = x / -above, -math.inf, -math.inf
        blocks = program.cone.unflatten(dual)
        return SdpResult(status, above, below, errors, budget.elapsed, x, blocks, run.history)
