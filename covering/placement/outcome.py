"""What a method hands on, and what a run knows. `Result` adds ways to show and save that."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely

from covering.arrays import Floats
from covering.budget import clock
from covering.proof.document import Claim, root_rounded_up, rounded_down, rounded_up
from covering.regions.circles import uncovered_area
from covering.regions.numeric.footprints import footprints
from covering.regions.numeric.frame import floats_of
from covering.regions.numeric.stamps import stamps_of
from covering.regions.outlines import Geometry
from covering.regions.piece import Point
from covering.regions.region import Region, points_of, projection_of
from covering.sos.program import Iteration, Solution
from covering.status import Status

if TYPE_CHECKING:
    from covering.search.partial.measure.content import Content, Gaps
    from covering.search.partial.measure.kind import Balls
    from covering.sos.ball_model.covering_model import CoveringModel
    from covering.sos.ball_model.solved import Solved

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
    angles: Floats | None = None
    """Of all the copies, in radians, if they may turn."""
    solved: Solved | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """Where a run stands. Its numbers are in the region's own units, or in degrees and km."""

    claim: Claim
    status: Status
    """How the search or the check ended. Whether the balls cover is told by `proved` alone."""
    message: str
    method: str = ""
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
    solved: Solved | None = None
    """The source of `model`, `y` and `multipliers`."""
    times: Mapping[str, float] = field(default_factory=dict)
    """The part of `seconds` that each stage took: reading, search, proof and bound."""
    names: tuple[str, ...] = ()
    """Of the centres that were given, if they had any: the kept ones, or all those checked."""
    ids: tuple[str, ...] = ()
    """One for each centre: its name, the name or the number of its site, or such as "new 1"."""
    upper_share: float | None = None
    """With a budget: no centres cover more, in floating point. None if nothing is known."""
    unproved_lower_balls: int | None = None
    """With a share: no fewer balls cover it, in floating point."""

    @property
    def region(self) -> Region:
        return self.claim.problem.region

    @property
    def kept(self) -> int:
        """How many of the centres, from the first, already stood."""
        return len(self.claim.problem.keep)

    @property
    def proved(self) -> bool:
        """Whether the checker accepted a proof that balls of `radius` at `centers` cover."""
        return self.claim.proof is not None

    @property
    def radius(self) -> float | None:
        """Rounded up. None after a run that ended infeasible and was not proved."""
        return self.claim.radius

    @property
    def radius_squared(self) -> float | None:
        """Rounded up. For a shape that is a condition, this is its r."""
        square = self.claim.radius_squared
        return None if square is None else rounded_up(square)

    @property
    def lower_radius(self) -> float | None:
        """Proved and rounded down: no smaller balls, as many and with the same kept ones, cover."""
        bound = self.claim.lower_bound()
        return None if bound is None else rounded_down(bound.radius)

    @property
    def gap(self) -> float | None:
        """1 - lower_radius / radius: how far from optimal the radius can be."""
        return self.claim.gap

    @property
    def lower_balls(self) -> int | None:
        """If a radius was given: fewer balls of that radius are proved not to cover."""
        if bound := self.claim.count_bound():
            return max(bound.balls + 1, self.kept)
        is_asked = self.proved and self.claim.problem.radius is not None
        is_asked = is_asked and not self.claim.problem.is_partial
        return self.kept if is_asked and self.kept == len(self.claim.centers) else None

    @property
    def centers(self) -> Floats:
        """One centre a row."""
        return self._centers.copy()

    @cached_property
    def _centers(self) -> Floats:
        centers, projection = floats_of(self.claim.centers), projection_of(self.region)
        return projection.to_degrees(centers) if projection else centers

    @property
    def angles(self) -> Floats | None:
        """How far each copy is turned anticlockwise about its centre, in radians, if they turn."""
        return np.array([turn.angle for turn in self.claim.turns]) if self.claim.turns else None

    @property
    def radii(self) -> Floats | None:
        """Of each copy, rounded up. None if there is no `radius`."""
        if self.claim.radius_squared is None:
            return None
        squares = self.claim.problem.squared_radii(self.claim.radius_squared, len(self._centers))
        roots = {square: root_rounded_up(square) for square in set(squares)}
        return np.array([roots[square] for square in squares])

    @property
    def exact(self) -> tuple[tuple[Point, ...], Fraction | None]:
        """The centres and the squared radius that the proof is about; on a map, in kilometres."""
        return self.claim.centers, self.claim.radius_squared

    @property
    def model(self) -> CoveringModel | None:
        """The very one that newton or spg solved, for the region scaled to unit size."""
        return None if self.solved is None else self.solved.model

    @property
    def y(self) -> Floats | None:
        """Their solution, as the variables of `model`."""
        return None if self.solved is None else self.solved.y

    @property
    def multipliers(self) -> Floats | None:
        """Lagrange's, for the equations of `model`."""
        return None if self.solved is None else self.solved.multipliers

    @cached_property
    def uncovered_share(self) -> float | None:
        """Of a refuted outline's area, the share that no copy covers, in floating point."""
        if not (self.witness and self.radius) or (area := points_of(self.region).outline) is None:
            return None
        return gaps_in(area, self).area / area.area

    @cached_property
    def served(self) -> dict[str, Floats]:
        """For each ball, the "area", "length", "points" and "weight" in it that no nearer one has.

        In floating point, and on the ground in km² and km. Other shapes have none.
        """
        balls = _balls_of(self)
        return content_of(self).served(balls) if balls else {}

    @property
    def covered_shares(self) -> dict[str, float]:
        """Of each kind of thing in the region, in floating point."""
        if self.proved:
            return dict.fromkeys(content_of(self).totals, 1.0)
        return content_of(self).shares(self.served) if self.served else {}

    @property
    def covered_share(self) -> float | None:
        """The mean of `covered_shares`. Only `proved` tells that all is covered."""
        if self.proved:
            return 1.0
        if not self.claim.problem.has_marks and self.uncovered_share is not None:
            return 1 - self.uncovered_share
        shares = self.covered_shares
        return sum(shares.values()) / len(shares) if shares else None


def content_of(outcome: Outcome) -> Content:
    with clock:  # Most results are never measured.
        from covering.search.partial.measure.content import Content

    return Content.of(outcome.region)


def _balls_of(outcome: Outcome) -> Balls | None:
    from covering.search.partial.measure.kind import Balls

    claim = outcome.claim
    if claim.radius_squared is None or not claim.problem.shape.is_ball:
        return None
    squares = claim.problem.squared_radii(claim.radius_squared, len(claim.centers))
    return Balls(floats_of(claim.centers), np.sqrt(np.array(squares, dtype=float)))


def gaps_of(outcome: Outcome) -> Gaps:
    """The area, the stretches of line and the points that no copy covers, in the region's plane."""
    from covering.search.partial.measure.kind import Balls

    content = content_of(outcome)
    if outcome.proved:
        return content.gaps(None)
    if balls := _balls_of(outcome):
        return content.gaps(balls)
    whole = content.gaps(Balls(np.empty((0, content.dimension)), np.empty(0)))
    if outcome.radius is None:
        return whole
    gaps = content.gaps(None)  # Beside other shapes, only the area is measured.
    return gaps._replace(area=whole.area and gaps_in(whole.area, outcome))


def gaps_in(area: Geometry, outcome: Outcome) -> Geometry:
    """The part of an area in the region's plane that no copy covers."""
    claim, radii = outcome.claim, outcome.radii
    if radii is None:
        return area
    if claim.problem.shape.is_ball:
        return uncovered_area(area, floats_of(claim.centers), radii, projection_of(outcome.region))
    stamps = stamps_of(claim.problem.shape, claim.copies)
    return area - shapely.union_all(footprints(stamps, shapely.get_coordinates(area.envelope)))


def meets_radius(outcome: Outcome) -> bool:
    """Whether the radius is within the one that the problem asks for, if it asks for one."""
    square, asked = outcome.claim.radius_squared, outcome.claim.problem.radius
    if asked is None:
        return True
    slack = 0 if outcome.proved else UNPROVED_TIE
    return square is not None and square <= asked**2 * (1 + slack)


def rank(outcome: Outcome) -> tuple[bool, bool, float]:
    """Less is better: a proof counts most, then the radius asked for, and then a smaller one."""
    return not outcome.proved, not meets_radius(outcome), outcome.radius or math.inf
