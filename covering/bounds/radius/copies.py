"""Copies of any shape and size, as balls that hold them and as volumes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.bounds.radius.body import Unmeasured, bodies
from covering.budget import Budget
from covering.problem import CoveringProblem
from covering.proof import checker
from covering.proof.document import Claim
from covering.proof.family import family_data
from covering.proof.lower_bound import ON_BORDER
from covering.regions.piece import Point
from covering.regions.shapes.shape import Shape

FLOAT_ERROR = 1e-13
"""The share of a radius that is given up for the floats in which it is found."""


def as_balls(problem: CoveringProblem) -> CoveringProblem:
    """Without the options that `Copies` takes care of."""
    ball = Shape.ball(problem.region.dimension)
    return replace(problem, shape=ball, turn=False, angles=(), radii=(), sizes=())


@dataclass(frozen=True, eq=False)
class Copies:
    """Lengths are in the coordinates y of the bound, with x = `axes` y if it has any."""

    stated: CoveringProblem
    members: dict[str, Any]
    """Those that each of its bounds has."""
    body: checker.Body
    largest: float
    """The radius that was asked for, or that of the first covering. No bound needs more."""

    @staticmethod
    def of(claim: Claim, stretch: float, budget: Budget) -> Copies | None:
        """None for equal balls. A map lengthens by `stretch`. Raises Unmeasured."""
        problem, n = claim.problem, claim.problem.region.dimension
        if problem.is_of_equal_balls:
            return None
        choices: list[dict[str, Any]] = [{}]
        if not problem.shape.is_ball:
            choices = [{"turning": problem.turn, "body": body} for body in bodies(problem, budget)]
        try:
            document = family_data(replace(problem, sites=None), claim.turns, checker.THIRD)
            family = checker.read_family(document | {"centers": [*claim.centers]}, n, checker.THIRD)
            measured = [(checker.read_body(own, family, n), own) for own in choices]
        except checker.InvalidProof as fault:
            raise Unmeasured(f"the checker refused the shape, by our fault: {fault}") from None
        body, members = min(measured, key=lambda pair: pair[0].volume)
        if problem.radii and stretch > 1:
            members["widening"] = str(Fraction(repr(stretch * (1 + FLOAT_ERROR))))
        largest = max(claim.radius or 0, float(problem.radius or 0)) * stretch
        return Copies(problem, members, body, largest)

    @cached_property
    def axes(self) -> tuple[Point, ...] | None:
        stretch = checker.read_stretch(self.members, self.stated.region.dimension)
        return tuple(stretch.rows) if stretch else None

    @property
    def is_loose(self) -> bool:
        """Whether some copies do not fill their balls."""
        stated = self.stated
        if stated.turn or stated.radii or stated.sizes or not stated.shape.ellipsoid:
            return True
        return bool(stated.keep) and any(stated.shape.ellipsoid.middle)

    @cached_property
    def _reach(self) -> float:
        """Of the largest copy that has no fixed radius, at the radius 1."""
        own = self.body.farthest if self.stated.keep else self.body.radius
        return float(own) * float(max(self.stated.sizes, default=1)) ** float(self.body.growth)

    def ball_radius(self, radius: float) -> float:
        return float(self._reach * radius ** float(self.body.growth))

    def radius_within(self, ball_radius: float) -> float:
        return float((ball_radius / self._reach) ** float(1 / self.body.growth))

    def filling(self, centers: Floats, ball_radius: float) -> tuple[Floats, float]:
        """The centres and the radius of the ellipsoids that are these balls."""
        ellipsoid = self.stated.shape.ellipsoid
        assert ellipsoid is not None
        shift = ball_radius / self._reach * np.array(ellipsoid.middle, dtype=float)
        return centers @ ellipsoid.axes.matrix.T - shift, self.radius_within(ball_radius)

    def scales(self, radius: float, count: int) -> Floats:
        """By which each of so many copies is larger than the body."""
        stated = self.stated
        fixed = np.array(stated.radii, float) * float(Fraction(self.members.get("widening", 1)))
        sizes = np.array(stated.sizes, float) if stated.sizes else np.ones(count - len(fixed))
        return np.append(fixed, radius * sizes) ** float(self.body.growth)

    def reaches(self, radius: float) -> Floats:
        """Of each kept copy, from its centre."""
        kept = len(self.stated.keep)
        return self.scales(radius, kept)[:kept] * float(self.body.farthest)

    def restated(self, bound: dict[str, Any]) -> dict[str, Any] | None:
        """A bound for balls as one for the copies in them. None if it does not hold for these."""
        ball_radius = float(bound["radius"] * Fraction(bound["unit"]))
        if self.stated.radii and (bound["kept"] < len(self.stated.radii) or ON_BORDER in bound):
            return None
        return self.within_balls(bound, ball_radius)

    def within_balls(self, bound: dict[str, Any], ball_radius: float) -> dict[str, Any]:
        return self.with_radius(bound, self.radius_within(ball_radius * (1 - FLOAT_ERROR)))

    def with_radius(self, bound: dict[str, Any], radius: float) -> dict[str, Any]:
        own = {"format": checker.COPIES_BOUND_FORMAT, "radius": str(Fraction(repr(radius)))}
        return bound | own | self.members
