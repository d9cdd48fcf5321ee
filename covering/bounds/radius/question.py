"""What a lower bound is about."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from covering.algebra.polynomial import exact
from covering.arrays import Floats
from covering.bounds.radius.copies import Copies
from covering.problem import CoveringProblem
from covering.proof import checker
from covering.proof.lower_bound import pieces_as_typed
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.numeric.reach import distances_to
from covering.regions.region import Region, pieces_of, projection_of
from covering.search.radius.demand import Demand

FIXED_CLEARANCE = 0.01
"""The share of a bound's radius by which its points keep clear of a copy with a fixed radius."""
_BEYOND_FIXED = 1 + Fraction(1, 10**5)
"""More than `Demand` leaves of an outline within a fixed circle."""
_MARGINS = 3
"""A point of a map moves by less on its way onto the true outline, even at a corner."""
_ROUNDING_KM = 1e-6


@dataclass(frozen=True, eq=False)
class Question:
    """A problem as the kinds of bound see it. All floats are in the region's unit coordinates."""

    problem: CoveringProblem
    left_out: frozenset[int] = frozenset()
    """Pieces that the bound does without. It then holds all the more for the whole region."""
    copies: Copies | None = None
    """What lies in the problem's balls, if the bound is not about these themselves."""
    stretch: float = 1.0
    """The most by which a map lengthens a distance that matters."""

    @property
    def region(self) -> Region:
        return self.problem.region

    @property
    def margin(self) -> float:
        """By which the polygon on a map is wider than its outline. 0 if there is no map."""
        projection = projection_of(self.region)
        return projection.margin / float(self.extent.frame.scale) if projection else 0.0

    @cached_property
    def extent(self) -> Extent:
        pieces = (p for k, p in enumerate(pieces_of(self.region)) if k not in self.left_out)
        return extent_of(tuple(pieces), self.region.dimension)

    @property
    def stated(self) -> CoveringProblem:
        return self.copies.stated if self.copies else self.problem

    @cached_property
    def widening(self) -> Fraction:
        """Of the fixed radii, so that their circles on a map hold those on the ground."""
        if not (self.stated.radii and self.margins):
            return Fraction(1)
        return exact(self.stretch + _MARGINS * self.margins / float(min(self.stated.radii)))

    @cached_property
    def margins(self) -> float:
        """On a map, the most that a bound loses to those of the region and the sites, in km."""
        if (projection := projection_of(self.region)) is None:
            return 0.0
        sites = self.stated.sites and self.stated.sites.places.marks
        return projection.margin + (sites.margin if sites else 0.0) + _ROUNDING_KM

    @cached_property
    def demand(self) -> Demand:
        """For the kinds that know of marks and sites, which work in its unit coordinates.

        It keeps clear of the fixed balls, as the points of a bound must.
        """
        whole = Demand.of(self.stated)
        if not self.stated.radii or (whole.is_finite and not whole.margin):
            return whole
        factor, margin = self.widening * _BEYOND_FIXED, exact(_MARGINS * self.margins)
        radii = tuple(factor * radius + margin for radius in self.stated.radii)
        return Demand.of(replace(self.stated, radii=radii))

    @cached_property
    def kept(self) -> Floats:
        frame = self.extent.frame
        moved = [
            [(x - at) / frame.scale for x, at in zip(c, frame.origin)] for c in self.problem.keep
        ]
        return np.array(moved, dtype=float).reshape(-1, self.region.dimension)

    @cached_property
    def checked_pieces(self) -> list[checker.Piece]:
        pieces = enumerate(pieces_as_typed(self.region))
        return [piece for k, piece in pieces if k not in self.left_out]

    @cached_property
    def is_solid(self) -> bool:
        """Whether the region has an inside, in two dimensions or more."""
        return self.region.dimension > 1 and not all(p.equalities for p in self.extent.original)

    @property
    def is_curved(self) -> bool:
        return any(degree > 1 for degree in self.extent.locator.degrees)

    @cached_property
    def kept_from_region(self) -> Floats:
        """How far each kept centre is from the region."""
        return distances_to(self.extent, self.kept)

    def distances_to_kept(self, points: Floats) -> Floats:
        """The largest radius of a bound that may use each point."""
        if not (self.copies and self.copies.stated.radii and len(self.kept)):
            return KDTree(self.kept).query(points)[0]
        reaches = self.copies.reaches(1.0)[: len(self.kept)] / float(self.extent.frame.scale)
        gaps = np.full(len(points), np.inf)
        for center, reach in zip(self.kept, reaches):
            gaps = np.minimum(gaps, np.linalg.norm(points - center, axis=1) - reach)
        return np.maximum(gaps, 0) / FIXED_CLEARANCE
