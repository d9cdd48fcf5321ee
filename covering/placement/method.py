"""What every placement method is given, and what it hands to the prover."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from covering.arrays import Floats
from covering.budget import Budget
from covering.parallel import Workers
from covering.regions.region import Region
from covering.regions.shape import Shape
from covering.sos.certificates.positivstellensatz import Certificate
from covering.sos.program import Solution
from covering.status import Status


@dataclass(frozen=True)
class Request:
    """One call of a method. All points are in the region's plane coordinates."""

    region: Region
    shape: Shape
    balls: int | None
    """With `radius`, the least number to try."""
    radius: float | None = None
    keep: Floats | None = None
    start: Floats | None = None
    centers_inside: bool = False
    starts: int | None = None
    """0 only polishes `start`, whatever time is left."""
    may_end_early: bool = False
    """Whether a time limit only caps the default effort, and need not be used up."""
    seed: int = 0
    certificate: str | Certificate = "putinar"
    sos_degree: int | None = None
    paper: bool = False
    extra_points: Floats | None = None
    """Points of the region that the prover found uncovered."""
    on_improvement: Callable[[Floats, float], None] | None = None
    """Called with the centres and the radius of each new best covering."""
    workers: Workers = field(default_factory=lambda: Workers(1))
    budget: Budget = field(default_factory=Budget)


@dataclass(frozen=True)
class Placement:
    """Centres in the region's own plane coordinates, not yet proved."""

    status: Status
    message: str
    centers: Floats
    radius_squared: float | None
    """The radius that the method vouches for; None if it ended infeasible."""
    solution: Solution | None = None
    """The SOS methods' last iterate. Its history is in the user's units, the rest in unit ones."""
    sos_degree: int | None = None


class Method(Protocol):
    def __call__(self, request: Request) -> Placement: ...
