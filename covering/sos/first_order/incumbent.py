"""Remembers the best feasible iterate of a run, and reports it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from covering.arrays import Floats
from covering.solvers.lagrangian.loop import largest
from covering.sos.first_order.lowering import Lowered
from covering.sos.program import Iteration, Solution
from covering.status import Status

FEASIBLE = 1e-8
"""The largest ‖H‖∞ of a feasible point."""

Repair = Callable[[Floats], Floats | None]
"""Where a client can see that some unknowns have no certificate, it returns better ones."""

_ENDINGS = {
    Status.SOLVED: "the objective has settled at a feasible point",
    Status.NEARLY_SOLVED: "the objective has settled, within 100 times the tolerance",
    Status.STALLED: "progress stopped short of a feasible minimum",
    Status.ITERATION_LIMIT: "ran out of steps",
    Status.TIME_LIMIT: "ran out of time",
    Status.INTERRUPTED: "interrupted",
    Status.NUMERICAL_ERROR: "the iterates overflowed",
    Status.NO_CERTIFICATE: "found no certificate of this degree",
}


def describe(status: Status, feasible: bool) -> str:
    if feasible and status == Status.SOLVED:
        return _ENDINGS[status]
    if feasible:
        return f"{_ENDINGS[status]}; this is the best feasible iterate"
    advice = {Status.TIME_LIMIT: "; raise the time limit", Status.INTERRUPTED: ""}
    return f"{_ENDINGS[status]}; no iterate was feasible{advice.get(status, '; raise the degree')}"


@dataclass(frozen=True)
class Iterate:
    y: Floats
    multipliers: Floats
    objective: float
    infeasibility: float
    stationarity: float
    feasible: bool


class Incumbent:
    """Sees every iterate. `best` is the feasible one with the least objective, if there is one."""

    def __init__(self, lowered: Lowered, repair: Repair | None) -> None:
        self._lowered, self._repair = lowered, repair
        self.history: list[Iteration] = []
        self.best: Iterate | None = None

    def repaired(self, y: Floats) -> Floats:
        """`y` itself, unless the client objects to its unknowns."""
        count = len(self._lowered.program.unknowns)
        unknowns = self._repair(y[:count]) if self._repair else None
        return y if unknowns is None else np.concatenate([unknowns, y[count:]])

    def consider(self, y: Floats, multipliers: Floats, stationarity: float = math.inf) -> Iterate:
        objective, residuals = self._lowered.evaluate(y)
        feasible = largest(residuals) < FEASIBLE and self.repaired(y) is y
        iterate = Iterate(y, multipliers, objective, largest(residuals), stationarity, feasible)
        if feasible and (self.best is None or objective <= self.best.objective):
            self.best = iterate
        return iterate

    def record(
        self,
        y: Floats,
        multipliers: Floats,
        steps: int,
        stationarity: float = math.inf,
        penalty: float | None = None,
    ) -> Iterate:
        """Consider an iterate that also enters the history."""
        self.latest = latest = self.consider(y, multipliers, stationarity)
        norm = float(np.linalg.norm(multipliers))
        self.history.append(Iteration(latest.objective, latest.infeasibility, steps, penalty, norm))
        return latest

    def solution(self, status: Status) -> Solution:
        """The best feasible iterate, or else the latest one."""
        iterate = self.best or self.latest
        return Solution(
            status=status,
            message=describe(status, iterate.feasible),
            feasible=iterate.feasible,
            objective=iterate.objective,
            unknowns=iterate.y[: len(self._lowered.program.unknowns)].copy(),
            grams=self._lowered.grams(iterate.y),
            packed=iterate.y,
            multipliers=iterate.multipliers,
            infeasibility=iterate.infeasibility,
            stationarity=iterate.stationarity,
            history=tuple(self.history),
        )
