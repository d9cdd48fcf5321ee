"""What is known of one start on its way up the ladder of degrees."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from covering.arrays import Floats
from covering.placement.unit_covering import UnitCovering
from covering.sos.ball_model.plan import Plan
from covering.sos.program import Iteration, Solution

TOLERANCE = 2e-6
"""The share of r within which it counts as solved: 1e-6 of a ball's radius."""
_IDLE_GAIN = 0.1
"""A rung that gains less than this share of a track's error has been idle."""


@dataclass(frozen=True)
class Rung:
    plan_for: Callable[[Floats], Plan]
    """The model for a run that starts from these poses."""
    degree: int
    is_asked_for: bool = True
    """False for a rung that only finds starts for the certificate or the degree asked for."""


@dataclass(frozen=True, eq=False)
class Answer:
    """A solution on some rung. Within a track, its history goes back to the start."""

    rung: Rung
    plan: Plan
    solution: Solution
    problem: UnitCovering
    gap: float
    """The share of r within which the solver puts a local minimum of this rung's model."""

    @property
    def poses(self) -> Floats:
        return self.plan.copies.poses(self.solution.unknowns)

    @property
    def needed(self) -> float:
        """The r at which its centres cover the region."""
        return self.problem.size_needed(self.poses) if self.solution.feasible else math.inf

    @property
    def size(self) -> float:
        """The r that has a certificate."""
        return self.solution.objective if self.solution.feasible else math.inf


class Track:
    """One start, and its answers at rising degrees."""

    def __init__(self, problem: UnitCovering, poses: Floats) -> None:
        self.poses = poses
        """Those that need the least r so far. A low degree can lead to worse ones."""
        self._problem = problem
        self.answers: list[Answer] = []
        self.error = math.inf
        """How far the least r is from `needed`, or from the r of the rung before the last."""
        self.idle_rungs = 0
        """How many rungs in a row have gained little on that error."""
        self._history: tuple[Iteration, ...] = ()

    @property
    def needed(self) -> float:
        return self._problem.size_needed(self.poses)

    @property
    def size(self) -> float:
        return min((answer.size for answer in self.answers), default=math.inf)

    @property
    def best(self) -> Answer:
        return least(self.answers)

    @property
    def is_settled(self) -> bool:
        """Whether a second rung, solved to the end, has confirmed its r."""
        is_confirmed = len(self.answers) > 1 and self.answers[-1].gap <= TOLERANCE
        return is_confirmed and self.error <= TOLERANCE * self.needed

    def add(self, answer: Answer) -> None:
        # The samples' bound is far cheaper than `needed`, and as a rule it decides.
        sampled = self._problem.size_on_samples(self.poses)
        before = self.size if self.size < math.inf else sampled
        self._history += answer.solution.history
        self.answers.append(
            replace(answer, solution=replace(answer.solution, history=self._history))
        )
        if answer.needed < sampled or answer.needed < self.needed:
            self.poses = answer.poses
        if answer.solution.feasible:
            self.error = max(self.size - self.needed, abs(answer.size - before))
        is_known = len(self.answers) > 1 and math.isfinite(self.error)
        is_idle = is_known and before - answer.size < _IDLE_GAIN * self.error
        self.idle_rungs = self.idle_rungs + 1 if is_idle else 0


def least(answers: list[Answer]) -> Answer:
    """The one with the least r. A gain far within the tolerance is not worth a higher degree."""
    limit = min(answer.size for answer in answers) * (1 + TOLERANCE / 10)
    close = [answer for answer in answers if answer.size <= limit]
    return min(close, key=lambda answer: (answer.rung.degree, answer.size))
