"""How a covering problem is worked on. Nothing here changes what a right answer is."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from covering.arrays import Floats
from covering.budget import Budget
from covering.parallel import Workers


class Neighbour(NamedTuple):
    """A good layout for another number of copies."""

    centers: Floats
    angles: Floats | None


@dataclass(frozen=True)
class Effort:
    """A field that users can set has the name of its option. Points are in the region's plane."""

    budget: Budget = field(default_factory=Budget)
    workers: Workers = field(default_factory=lambda: Workers(1))
    starts: int | None = None
    """0 only polishes `start`, whatever time is left."""
    seed: int = 0
    start: Floats | None = None
    start_angles: Floats | None = None
    """In radians, if the start has them."""
    proof: bool = True
    gap: float | None = None
    """Work on the lower bound until the gap is at most this."""

    # The sum-of-squares model, if the user has chosen anything about it.
    paper: bool | None = None
    certificate: Any = None
    sos_degree: int | None = None

    # What a run tells its method.
    least_balls: int = 1
    """With a radius, fewer are not tried."""
    extra_points: Floats | None = None
    """Points of the region that the prover found uncovered."""
    neighbours: tuple[Neighbour, ...] = ()
    start_share: float = 1.0
    """Of the starts that are asked for or usual, the share to make."""
    on_improvement: Callable[..., None] | None = None
    """Called with the centres, the radius and any angles of each new best covering."""

    @property
    def options(self) -> list[str]:
        """Those in use that not every method takes."""
        names = ("paper", "certificate", "sos_degree")
        return [name for name in names if getattr(self, name) is not None]

    @property
    def is_timed(self) -> bool:
        """Whether to search until the time is up. With a gap, the lower bound needs that time."""
        return self.budget.seconds is not None and self.starts is None and self.gap is None
