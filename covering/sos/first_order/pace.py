"""How μ and the momentum follow the steps of a run.

A step's length is measured in its metric, in units of √μ. Along a flat valley the unknowns move by
about μ times the slope, so that length tells the slope, whatever μ is. If μ fell with every short
step, the steps would add up to little, and the run would come to rest on the valley's side.
"""

import math
from dataclasses import dataclass

import numpy as np

from covering.arrays import Floats

_FIRST_MU, _LARGEST_MU = 0.03, 1.0
STEP = 3.0
"""μ is set so that the last squared step is this many times μ. Longer steps end less accurately."""
REJECTED_STEP = 4 * STEP
_REJECTED_FACTOR = 4.0
_LEAST_FACTOR, _LEAST_LATE_FACTOR, _LARGEST_FACTOR = 0.4, 0.25, 2.0
"""The most that μ falls, above and below `_VALLEY_MU`, and rises, after a step that is kept."""
_GAP_PER_MU = 20.0
"""The objective lay between 3 μ and 16 μ above known minima."""
_VALLEY_MU = 5e-4
"""A valley is followed at this μ. On the benchmark's rows 1e-4 and 4e-3 were no quicker."""
_VALLEY_FACTOR = 3.0
"""μ rises to that by this factor. 10 took more iterations."""
_GAP_PER_SLOPE = 1e-3
"""The gap that is left in a valley, for each unit of the unknowns' squared step. For five balls on
a squircle, it lay between 4e-4 and 2e-3."""
_VALLEY_END = 0.3
"""A valley is left at this share of the gap that is asked for, lest μ hover about its edge."""
_ACCURACY = 0.01
"""Of a subproblem, as a share of √μ."""
_SLOPE_ACCURACY = 0.05
"""It is also at most this share of a step that would count as a slope, which it must not hide."""
_LARGEST_MOMENTUM = 0.95
"""Steps add up over at most twenty iterations, so that a bend of the valley is noticed."""
_LEAST_COSINE = 0.85
"""Momentum ends when a subproblem pulls this far off its course. At 0, the centres and multipliers
of 30 balls circle about the minimum without end."""


@dataclass(frozen=True)
class Pace:
    mu: float = _FIRST_MU
    """Relative to the objective's size, as all gaps here are."""
    is_in_valley: bool = False
    aligned_steps: int = 0
    """How many steps in a row have kept their course, at a small μ."""

    @property
    def gap(self) -> float:
        """An estimate of the distance from a local minimum."""
        return _GAP_PER_MU * (_VALLEY_MU if self.is_in_valley else self.mu)

    @property
    def momentum(self) -> float:
        """Nesterov's share of the last step, by which the next subproblem starts ahead."""
        return min(_LARGEST_MOMENTUM, self.aligned_steps / (self.aligned_steps + 3))

    def after_rejection(self) -> "Pace | None":
        """None if μ can rise no further."""
        mu = _REJECTED_FACTOR * self.mu
        return Pace(mu, self.is_in_valley) if mu <= _LARGEST_MU else None

    def after_step(self, squared: float, pull: Floats, whole: Floats, gap: float) -> "Pace":
        """For a step of this squared length, on the way to `gap`.

        `pull` is the subproblem's step in the unknowns, and `whole` their step with the momentum.
        """
        least = _LEAST_LATE_FACTOR if self.mu <= _VALLEY_MU else _LEAST_FACTOR
        mu = min(_LARGEST_MU, self.mu * min(max(squared / STEP, least), _LARGEST_FACTOR))
        allowed = gap * (_VALLEY_END if self.is_in_valley else 1.0)
        is_in_valley = mu < _VALLEY_MU and _GAP_PER_SLOPE * float(pull @ pull) > allowed
        if is_in_valley:
            mu = min(_VALLEY_MU, _VALLEY_FACTOR * self.mu)
        is_aligned = pull @ whole > _LEAST_COSINE * np.linalg.norm(pull) * np.linalg.norm(whole)
        aligned_steps = self.aligned_steps + 1 if is_aligned and mu <= _VALLEY_MU else 0
        return Pace(mu, is_in_valley, aligned_steps)


def subproblem_accuracy(gap: float) -> float:
    """As a share of √μ, on the way to this gap."""
    return min(_ACCURACY, _SLOPE_ACCURACY * math.sqrt(gap / _GAP_PER_SLOPE))
