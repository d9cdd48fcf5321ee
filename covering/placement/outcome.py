"""What a method hands on, and where a run stands. `tasks` turns the last outcome into a result."""

import math
from dataclasses import dataclass
from fractions import Fraction

from covering.arrays import Floats
from covering.proof.document import Claim
from covering.sos.program import Solution
from covering.status import Status

UNPROVED_TIE = Fraction(1, 10**8)
"""Without a proof, a squared radius this share above the one asked for counts as reaching it."""


@dataclass(frozen=True)
class Placement:
    """Centres in the region's plane, the kept ones first, not yet proved."""

    status: Status
    message: str
    centers: Floats
    radius_squared: float | None
    """The radius that the method vouches for; None if it ended infeasible."""
    solution: Solution | None = None
    """The SOS methods' last iterate. Its history is in the user's units, the rest in unit ones."""
    sos_degree: int | None = None


@dataclass(frozen=True)
class Outcome:
    claim: Claim
    status: Status
    message: str
    unproved_radius: float | None = None
    """The radius that the centres need, in floating point."""
    witness: tuple[float, ...] | None = None
    exact_witness: tuple[Fraction | str, ...] | None = None
    sos_degree: int | None = None
    solution: Solution | None = None

    @property
    def proved(self) -> bool:
        return self.claim.proof is not None

    @property
    def meets_radius(self) -> bool:
        """Whether the radius is within the one that the problem asks for, if it asks for one."""
        square, asked = self.claim.radius_squared, self.claim.problem.radius
        if asked is None:
            return True
        slack = 0 if self.proved else UNPROVED_TIE
        return square is not None and square <= asked**2 * (1 + slack)

    def beats(self, other: "Outcome") -> bool:
        """A proof counts most, then the radius that was asked for, and then a smaller one."""
        return self._rank < other._rank

    @property
    def _rank(self) -> tuple[bool, bool, float]:
        return not self.proved, not self.meets_radius, self.claim.radius or math.inf
