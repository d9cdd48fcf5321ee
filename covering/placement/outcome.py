"""Where a search or a proof stands. `tasks` turns the last one into the public `Result`."""

from dataclasses import dataclass
from fractions import Fraction

from covering.proof.document import Claim
from covering.sos.program import Solution
from covering.status import Status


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
