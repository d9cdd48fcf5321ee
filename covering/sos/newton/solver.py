"""Solve a sum-of-squares program by Newton path following."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from covering.algebra.heeding import heedful
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.budget import Budget
from covering.kernels.jit import one_blas_thread
from covering.solvers.barrier import path
from covering.solvers.sdp.forking import in_child
from covering.sos.groups import coupled_identities
from covering.sos.newton.sampled import SampledIdentities, objective_table
from covering.sos.program import Iteration, Program, Samples, Solution
from covering.status import NEARLY, Status

Found = TypeVar("Found")

GAP = 5e-9
"""About the least that double precision reaches on every problem, relative to the objective."""
_QUICK_POINTS = 1000
"""With more, one inner step can take seconds, and only a child process can be stopped in it."""
_LOOSEST_GAP = 1e-3
"""A path whose end rounding spoils is followed again to a looser gap, up to this."""
_RESIDUAL_LIMIT = 1e-8
"""Of a feasible point's identities, relative to their largest term."""

_MESSAGES = {
    Status.SOLVED: "reached a local minimum",
    Status.NEARLY_SOLVED: "rounding errors stopped the last steps, within 100 times the tolerance",
    Status.UNBOUNDED: "the objective falls without bound",
    Status.NO_CERTIFICATE: "no strictly feasible certificate was found; raise the degree",
    Status.STALLED: (
        "rounding errors stopped the steps, and this is the last feasible iterate; "
        "try another degree or start"
    ),
    Status.NUMERICAL_ERROR: "rounding errors spoilt the identities; try another degree or start",
    Status.ITERATION_LIMIT: "ran out of steps; start again from this iterate",
    Status.TIME_LIMIT: "ran out of time; raise the time limit",
    Status.INTERRUPTED: "interrupted",
}


class NewtonSolver:
    """A program, sampled once for any number of starts."""

    def __init__(self, program: Program, typical: Floats) -> None:
        """`typical` are unknowns of the size that the solution is expected to have."""
        self.program = program
        with one_blas_thread():
            coupled = ([program.identities[k] for k in own] for own in coupled_identities(program))
            groups = [group for group in coupled if any(group)]
            cost = len(program.multipliers)
            self._parts = [SampledIdentities(program, g, typical) for g in heedful(groups, cost)]
        self._is_large = any(part.system.barrier.points > _QUICK_POINTS for part in self._parts)
        self._problem = path.PathProblem(
            [part.system for part in self._parts],
            objective_table(program.objective),
            program.nonnegative,
        )

    def stoppably(self, work: Callable[[Budget], Found | None], budget: Budget) -> Found | None:
        """None if a large program has no feasible point yet when the budget is spent."""
        return in_child(work, budget, None) if self._is_large else work(budget)

    def feasible_point(
        self, unknowns: Floats, budget: Budget, contacts: Sequence[Floats] = ()
    ) -> path.PathPoint | None:
        """The analytic centre at these very unknowns, if there is one.

        It is found sooner with `contacts`: for each identity, the points at which it is tight.
        """
        with one_blas_thread():
            duals = [part.dual_at(unknowns, own) for part, own in zip(self._parts, contacts)]
            return path.evaluate(self._problem, unknowns, budget, duals)

    def find_start(self, unknowns: Floats, budget: Budget) -> path.PathPoint | None:
        """A feasible point, by moving the unknowns if need be."""
        point = self.feasible_point(unknowns, budget)
        if point or budget.spent:
            return point
        shift = objective_table(Polynomial.variables(len(unknowns) + 1)[-1])
        with one_blas_thread():
            end = path.find_feasible(self._problem, unknowns, shift, budget)
        if end is None or end.point.objective >= 0:
            return None
        return self.feasible_point(end.point.theta[:-1].copy(), budget)

    def descend(
        self, start: path.PathPoint, budget: Budget, settings: path.PathSettings
    ) -> tuple[Solution, path.PathPoint]:
        """The solution, and its point of the path, from which a later call can go on.

        Where rounding spoils the identities near the end of the path, this stops earlier on it.
        """
        solution, point = self._follow(start, budget, settings)
        looser = gap = settings.gap
        while not solution.feasible and looser < _LOOSEST_GAP and not budget.spent:
            looser *= NEARLY
            solution, point = self._follow(start, budget, replace(settings, gap=looser))
            if solution.status in (Status.SOLVED, Status.NEARLY_SOLVED):
                is_near = solution.status == Status.SOLVED and looser <= NEARLY * gap
                status = Status.NEARLY_SOLVED if is_near else Status.STALLED
                solution = replace(solution, status=status, message=_MESSAGES[status])
        return solution, point

    def _follow(
        self, start: path.PathPoint, budget: Budget, settings: path.PathSettings
    ) -> tuple[Solution, path.PathPoint]:
        history: list[Iteration] = []

        def observe(point: path.PathPoint) -> None:
            states = (centering.state for centering in point.centerings)
            residual = max(
                abs(np.einsum("kp,kp->p", s.generators, s.samples)).max() for s in states
            )
            history.append(Iteration(point.objective, float(residual), point.steps))
            budget.report("newton", iteration=len(history), objective=point.objective)

        observe(start)
        with one_blas_thread():
            end = path.follow(self._problem, start, settings, budget, observe)
            grams: dict[int, Floats] = {}
            samples: list[Samples] = []
            infeasibility = 0.0
            for part, centering, dual in zip(self._parts, end.point.centerings, end.duals):
                found, identities, residual = part.recover(centering, dual)
                grams |= found
                samples += identities
                infeasibility = max(infeasibility, residual)
        feasible = infeasibility < _RESIDUAL_LIMIT
        status = end.status if feasible else Status.NUMERICAL_ERROR
        unused = (np.zeros(multiplier.shape) for multiplier in self.program.multipliers)
        solution = Solution(
            status=status,
            message=_MESSAGES[status],
            feasible=feasible,
            objective=end.point.objective,
            unknowns=end.point.theta,
            grams=tuple(grams.get(k, zero) for k, zero in enumerate(unused)),
            samples=tuple(samples),
            infeasibility=infeasibility,
            stationarity=end.gap,
            history=tuple(history),
        )
        return solution, end.point


def solve(program: Program, start: Floats, budget: Budget, gap: float = GAP) -> Solution:
    """A local minimum, from unknowns `start` that need not be feasible."""
    solver = NewtonSolver(program, start)

    def run(own: Budget) -> Solution | None:
        point = solver.find_start(start, own)
        return None if point is None else solver.descend(point, own, path.PathSettings(gap))[0]

    return solver.stoppably(run, budget) or no_certificate(start, budget)


def no_certificate(unknowns: Floats, budget: Budget) -> Solution:
    status = budget.spent or Status.NO_CERTIFICATE
    return Solution(status, _MESSAGES[status], feasible=False, unknowns=unknowns)
