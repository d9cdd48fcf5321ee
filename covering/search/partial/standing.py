"""Where a new centre may stand, in the region's plane."""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.problem import CoveringProblem
from covering.regions.numeric.extent import frame_of
from covering.regions.numeric.frame import Frame, floats_of
from covering.regions.permitted import Permitted
from covering.regions.region import points_of
from covering.search.local.feasible_set import FeasibleSet
from covering.search.local.feasible_sites import feasible_sites


class Standing:
    def __init__(self, problem: CoveringProblem) -> None:
        self._region = points_of(problem.region)
        inside = Permitted(self._region, self._region) if problem.centers_inside else None
        self._sites = problem.sites or inside
        self.is_anywhere = self._sites is None
        self.listed = self._sites.listed if self._sites else None

    @cached_property
    def tree(self) -> KDTree:
        """Of the listed sites."""
        return KDTree(self.listed)

    @cached_property
    def _feasible(self) -> tuple[FeasibleSet, Frame]:
        assert self._sites
        frame = frame_of(self._region)
        return feasible_sites(self._sites, frame), frame

    def nearest(self, centers: Floats) -> Floats:
        if self.is_anywhere or not len(centers):
            return centers
        if self.listed is not None:
            return self.listed[self.tree.query(centers)[1]]
        feasible, frame = self._feasible
        return frame.from_unit(feasible.nearest(frame.to_unit(centers))[0])

    def settled(self, centers: Floats) -> Floats:
        """Centres that stand where they may, moved so that rounding will leave them there."""
        if self.is_anywhere or self.listed is not None or not len(centers):
            return centers
        feasible, frame = self._feasible
        return frame.from_unit(feasible.well_inside(frame.to_unit(centers)))

    def segments(self) -> Floats:
        """The lines of a region of sites, and the edges of its outlines."""
        assert self._sites
        inner, n = self._sites.inner, len(self._region.variables)
        loops = [floats_of([*ring, ring[0]]) for piece in inner.pieces for ring in piece.rings]
        edges = [np.stack([loop[:-1], loop[1:]], axis=1) for loop in loops]
        return np.concatenate(
            [inner.marks.segments if inner.marks else np.empty((0, 2, n)), *edges]
        )
