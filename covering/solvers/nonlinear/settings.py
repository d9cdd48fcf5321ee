"""What a user can choose."""

import math
from dataclasses import dataclass
from numbers import Real

from covering.errors import InputError
from covering.solvers.cones.base import check_count
from covering.solvers.nonlinear.optimality import CONDITIONS
from covering.solvers.smooth.minimizers import STEPS_PER_SUBPROBLEM


@dataclass(frozen=True, kw_only=True)
class Settings:
    method: str = "standard"
    """Either "standard", for the safeguarded augmented Lagrangian, or "exact"."""
    stopping: str = "trace-akkt"
    """The condition whose residuals must meet the tolerance: "trace-akkt", "akkt" or "r-agp"."""
    tolerance: float = 1e-7
    subproblem: str = "auto"
    """The method: "newton" (semismooth), "quasi-newton", "spg", or "auto"."""
    max_iterations: int = 200
    penalty: float | None = None
    """The first ρ. By default it balances the objective and the infeasibility at the start."""
    penalty_growth: float = 10.0
    """γ."""
    required_decrease: float = 0.5
    """τ: the penalty stays if the violation falls to this fraction."""
    max_multiplier: float = 1e20
    """The safeguard on the multipliers' entries."""
    proximal: bool = True
    """Whether the subproblems have a fading term that holds x near the previous iterate."""

    def __post_init__(self) -> None:
        choices = {
            "method": ["standard", "exact"],
            "stopping": list(CONDITIONS),
            "subproblem": ["auto", *STEPS_PER_SUBPROBLEM],
        }
        for name, allowed in choices.items():
            if getattr(self, name) not in allowed:
                raise InputError(f"{name} must be one of {allowed}, not {getattr(self, name)!r}")
        check_count("max_iterations", self.max_iterations)
        check_between("tolerance", self.tolerance, 0, math.inf)
        check_between("penalty", 1.0 if self.penalty is None else self.penalty, 0, math.inf)
        check_between("penalty_growth", self.penalty_growth, 1, math.inf)
        check_between("required_decrease", self.required_decrease, 0, 1)
        check_between("max_multiplier", self.max_multiplier, 0, math.inf)


def check_between(name: str, value: object, low: float, high: float) -> None:
    if not isinstance(value, Real) or not low < float(value) < high:
        raise InputError(f"{name} must lie strictly between {low} and {high}, not {value!r}")
