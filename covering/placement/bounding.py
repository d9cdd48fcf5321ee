"""Give a proved covering its lower bounds, in the region's own units and on the ground."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from covering.arrays import Floats
from covering.bounds.radius.question import Draft, Question
from covering.bounds.radius.search import BoundSearch, Effort
from covering.proof.checker import InvalidProof
from covering.proof.document import Claim
from covering.regions.geography import MAX_REACH_KM
from covering.regions.piece import Point
from covering.regions.region import projection_of
from covering.search.radius.covering_radius import covering_radius

DRAFTS_TRIED = 6
"""If so many of the best drafts do not survive rounding, the weaker ones will not either."""


class Bounding:
    """The search for the lower bounds of one run. With `target`, also for the number of balls."""

    def __init__(self, claim: Claim, kept: tuple[Point, ...], target: Fraction | None) -> None:
        self.stretch, self.target, self.fault = 1.0, target, ""
        if projection := projection_of(claim.region):
            places = np.array(kept, dtype=float).reshape(-1, 2)
            if np.linalg.norm(places, axis=1).max(initial=0) > MAX_REACH_KM:
                kept, places = (), places[:0]  # The bound for free balls holds too.
            self.stretch += projection.distortion_with(places)
        self.search = BoundSearch(Question(claim.region, kept), len(claim.centers))
        self.frame = self.search.question.extent.frame

    def work(self, balls: int, ceiling: float, effort: Effort) -> Floats | None:
        """Improve the drafts for a covering of radius `ceiling`. May return a better covering."""
        covering, scale = None, float(self.frame.scale)
        if self.target is not None:
            covering = self.search.raise_count(balls, self._unit_target, effort)
        if effort.gap is not None:
            # The map's distortion takes its part of the gap. If it takes all, the map's gap is meant.
            on_the_map = 1 - (1 - effort.gap) * self.stretch
            effort = replace(effort, gap=on_the_map if on_the_map > 0 else effort.gap)
        if covering is None:
            covering = self.search.raise_radius(balls, ceiling / scale, effort)
        return None if covering is None else self.frame.from_unit(covering)

    def radius_of(self, centers: Floats) -> float:
        farthest = covering_radius(self.search.question.extent, self.frame.to_unit(centers))
        return farthest.radius * float(self.frame.scale)

    def bounded(self, claim: Claim) -> Claim:
        """The claim with the best drafts that the checker accepts."""
        balls = len(claim.centers)
        claim = self._with_one(claim, self.search.best(balls), 0)
        if self.target is not None:
            claim = self._with_one(claim, self.search.best(balls, self._unit_target), self.target)
        return claim

    @property
    def _unit_target(self) -> float:
        return float((self.target or 0) / self.frame.scale) * self.stretch

    def _with_one(self, claim: Claim, drafts: Iterable[Draft], least: Fraction | int) -> Claim:
        """Rounding can cost a draft its lead, so those that might now beat it are written too."""
        best, reached = claim, 0.0
        for draft in list(drafts)[:DRAFTS_TRIED]:
            if reached and (least or draft.radius <= reached):
                break
            try:
                data = draft.write()
                bounded = claim if data is None else claim.bounded_by(data)
            except InvalidProof as problem:
                self.fault = f"the checker refused a lower bound, by our fault: {problem}"
                continue
            if data is not None and (radius := bounded.bounds[-1].radius) >= least:
                in_units = float(radius / self.frame.scale) * self.stretch
                best, reached = (bounded, in_units) if in_units > reached else (best, reached)
        return best
