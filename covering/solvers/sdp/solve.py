"""Programs in SDPA's form, by an interior-point library or the augmented Lagrangian."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget, Progress
from covering.display import Block, Displayed, Line, Row, Table
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.solvers.cones.base import joined
from covering.solvers.lagrangian.loop import Record, largest
from covering.solvers.nonlinear.settings import check_between
from covering.solvers.sdp.augmented import solve_augmented
from covering.solvers.sdp.costs import ProgramTooLarge
from covering.solvers.sdp.interior import INTERIOR_METHODS, solve_conic
from covering.solvers.sdp.optimality import ConicSolution
from covering.solvers.sdp.program import SemidefiniteProgram
from covering.solvers.sdp.standard import ConicProgram
from covering.status import Status

METHODS = (*INTERIOR_METHODS, "augmented-lagrangian")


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
class SdpResult(Displayed):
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
    """Of the augmented Lagrangian, in equilibrated units. A library leaves only its last record."""

    def __repr__(self) -> str:
        figures = f"objective {self.objective:.9g}, worst error {self.errors.worst:.1e}"
        return f"<SdpResult {self.status}: {figures}>"

    def _blocks(self) -> Iterator[Block]:
        yield Line(str(self.status), title="SDP result")
        rows: list[Row] = [("objective", f"{self.objective:.9g}")]
        rows.append(("dual objective", f"{self.dual_objective:.9g}"))
        rows += [(f"{name} error", f"{value:.1e}") for name, value in asdict(self.errors).items()]
        yield Table([*rows, ("variables", f"{len(self.x):,}"), ("time", f"{self.seconds:.2f} s")])


def sdp_errors(program: SemidefiniteProgram, x: Floats, dual: Floats) -> SdpErrors:
    """The errors of x and a packed Y."""
    slack = program.slopes @ x - program.constant
    above, below = program.costs @ x, program.constant @ dual
    miss = float(np.linalg.norm(dual @ program.slopes - program.costs))
    return SdpErrors(
        primal=_outside(program, slack) / (1 + largest(program.constant)),
        dual=max(miss, _outside(program, dual)) / (1 + largest(program.costs)),
        gap=float(max(abs(above - below), abs(slack @ dual)) / (1 + abs(above) + abs(below))),
    )


def _outside(program: SemidefiniteProgram, packed: Floats) -> float:
    """The distance from the cone. Eigenvalues alone take a fraction of a projection's time."""
    blocks = (block for block in program.cone.unflatten(packed) if block.any())
    values = joined(np.linalg.eigvalsh(block) if block.ndim == 2 else block for block in blocks)
    return float(np.linalg.norm(np.minimum(values, 0.0)))


def solve_sdp(
    program: SemidefiniteProgram,
    *,
    method: str = "auto",
    tolerance: float = 1e-7,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> SdpResult:
    """Solve until all errors are within `tolerance`. Ctrl-C returns the best iterate.

    "auto" takes Clarabel or QICS, and the augmented Lagrangian where neither has room.
    """
    check_between("the tolerance", tolerance, 0, 1)
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    with Budget(time_limit, progress) as budget, one_blas_thread(), np.errstate(all="ignore"):
        found, history = _solve(program.standard_form(), method, tolerance, budget)
        x, dual = 0.0 - found.dual, found.primal[np.argsort(program.standard_order)]
        errors = sdp_errors(program, x, dual)
    # SDPA's primal is the dual of the standard form.
    status, above, below = found.status, float(program.costs @ x), float(program.constant @ dual)
    if status is Status.DUAL_INFEASIBLE:
        status, above, below = Status.PRIMAL_INFEASIBLE, math.inf, math.inf
    elif status is Status.PRIMAL_INFEASIBLE:
        status, above, below = Status.DUAL_INFEASIBLE, -math.inf, -math.inf
    blocks = program.cone.unflatten(dual)
    return SdpResult(status, above, below, errors, budget.elapsed, x, blocks, history)


def _solve(
    program: ConicProgram, method: str, tolerance: float, budget: Budget
) -> tuple[ConicSolution, tuple[Record, ...]]:
    if method not in INTERIOR_METHODS:
        return solve_augmented(program, budget, tolerance)
    try:
        found = solve_conic(program, budget, tolerance, method)
    except ProgramTooLarge:
        if method != "auto":
            raise
        return solve_augmented(program, budget, tolerance)
    errors, objective = found.errors, -float(program.right_side @ found.dual)
    return found, (Record(objective, errors.dual, errors.gap, errors.primal, found.size, 0.0, 0),)
