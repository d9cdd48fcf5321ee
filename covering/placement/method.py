"""What every method hands to the prover."""

from dataclasses import dataclass

from covering.arrays import Floats
from covering.sos.program import Solution
from covering.status import Status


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
