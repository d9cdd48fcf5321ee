"""What a result of `cover` or `check` knows. `Result` adds the ways to show it and to save it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from covering.arrays import Floats
from covering.proof.document import Claim, rounded_down, rounded_up
from covering.regions.circles import uncovered_area
from covering.regions.piece import Point
from covering.regions.region import Region, points_of, projection_of
from covering.sos.program import Iteration
from covering.status import Status


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """Centres and a radius, in the region's own units: degrees and kilometres for a map."""

    _claim: Claim
    status: Status
    """How the search or the check ended. Whether the balls cover is told by `proved` alone."""
    message: str
    method: str
    seconds: float = 0.0
    unproved_radius: float | None = None
    """The radius that the method reached, or that these centres need, in floating point."""
    witness: tuple[float, ...] | None = None
    """A point of the region that no ball covers, rounded."""
    exact_witness: tuple[Fraction | str, ...] | None = None
    """That point in fractions; on a curve or a surface it may need text such as sqrt(3)/2."""
    sos_degree: int | None = None
    infeasibility: float | None = None
    stationarity: float | None = None
    history: tuple[Iteration, ...] = ()
    """For each iteration of an SOS method, the squared radius and the infeasibility."""
    grams: tuple[Floats, ...] = ()
    multipliers: Floats | None = None
    times: Mapping[str, float] = field(default_factory=dict)
    """The part of `seconds` that each stage took: reading, search, proof and bound."""
    names: tuple[str, ...] = ()
    """Of the centres that were given, if they had any: the kept ones, or all those checked."""

    @property
    def region(self) -> Region:
        return self._claim.problem.region

    @property
    def kept(self) -> int:
        """How many of the centres, from the first, already stood."""
        return len(self._claim.problem.keep)

    @property
    def proved(self) -> bool:
        """Whether the checker accepted a proof that balls of `radius` at `centers` cover."""
        return self._claim.proof is not None

    @property
    def radius(self) -> float | None:
        """Rounded up. None after a run that ended infeasible and was not proved."""
        return self._claim.radius

    @property
    def radius_squared(self) -> float | None:
        """Rounded up. For a shape other than a ball, this is its r."""
        square = self._claim.radius_squared
        return None if square is None else rounded_up(square)

    @property
    def lower_radius(self) -> float | None:
        """Proved and rounded down: no smaller balls, as many and with the same kept ones, cover."""
        bound = self._claim.lower_bound()
        return None if bound is None else rounded_down(bound.radius)

    @property
    def gap(self) -> float | None:
        """1 - lower_radius / radius: how far from optimal the radius can be."""
        return self._claim.gap

    @property
    def lower_balls(self) -> int | None:
        """If a radius was given: fewer balls of that radius are proved not to cover."""
        bound = self._claim.count_bound()
        return None if bound is None else bound.balls + 1

    @property
    def centers(self) -> Floats:
        """One centre a row."""
        centers, projection = np.array(self._claim.centers, dtype=float), projection_of(self.region)
        return projection.to_degrees(centers) if projection else centers

    @property
    def exact(self) -> tuple[tuple[Point, ...], Fraction | None]:
        """The centres and the squared radius that the proof is about; on a map, in kilometres."""
        return self._claim.centers, self._claim.radius_squared

    @cached_property
    def uncovered_share(self) -> float | None:
        """Of a refuted outline's area, the share that no circle covers, in floating point."""
        points = points_of(self.region)
        if not (self.witness and self.radius and self._claim.problem.shape.is_ball):
            return None
        if (area := points.outline) is None:
            return None
        centers = np.array(self._claim.centers, dtype=float)
        return uncovered_area(area, centers, self.radius, points.projection).area / area.area


def claim_of(findings: Findings) -> Claim:
    return findings._claim
