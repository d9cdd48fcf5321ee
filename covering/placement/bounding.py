"""Give a proved covering its lower bounds, in the region's own units and on the ground."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from covering.arrays import Floats
from covering.bounds.radius.grid import without_inexact_pieces
from covering.bounds.radius.question import Draft, Question
from covering.bounds.radius.search import BoundEffort, BoundSearch
from covering.budget import Stopwatch
from covering.placement.outcome import Outcome
from covering.proof.checker import InvalidProof
from covering.proof.document import Claim
from covering.regions.geography import MAX_REACH_KM
from covering.regions.piece import Point
from covering.regions.region import projection_of
from covering.search.radius.covering_radius import covering_radius
from covering.status import Status

BETTER_COVERINGS = 20
"""How often the search for a bound may start again from a better covering."""
NO_RADIUS = 1e-9
"""In unit coordinates. A covering this small is of single points, and its least radius is 0."""
DRAFTS_TRIED = 6
"""If so many of the best drafts do not survive rounding, the weaker ones will not either."""
_CAUSES = {Status.TIME_LIMIT: "the time limit", Status.INTERRUPTED: "an interruption"}


class Bounding:
    """The search for the lower bounds of one run. With `target`, also on the number of balls."""

    def __init__(
        self, best: Outcome, kept: tuple[Point, ...], target: Fraction | None, stopwatch: Stopwatch
    ) -> None:
        self.best, self.target, self.stopwatch = best, target, stopwatch
        self._notes: dict[str, str] = {}
        self._offered: set[int] = set()
        """The numbers of balls for which a covering by fewer has been offered."""
        self._stretch, region = 1.0, best.claim.region
        if projection := projection_of(region):
            places = np.array(kept, dtype=float).reshape(-1, 2)
            if np.linalg.norm(places, axis=1).max(initial=0) > MAX_REACH_KM:
                kept, places = (), places[:0]  # The bound for free balls holds too.
            self._stretch += projection.distortion_with(places)
        with stopwatch.stage("bound"):
            question = without_inexact_pieces(Question(region, kept))
        self._search = BoundSearch(question, len(best.claim.centers))
        self._extent = self._search.question.extent
        self._scale = float(self._extent.frame.scale)
        self._unit_target = float(target or 0) / self._scale * self._stretch

    def narrow(self, effort: BoundEffort, adopt: Callable[[Floats], Outcome] | None) -> None:
        """Improve the drafts. `adopt` gets each better covering, and returns the best so far."""
        ceiling = math.inf
        for _ in range(BETTER_COVERINGS):
            before = self.best
            balls = len(before.claim.centers)
            ceiling = min(ceiling, (before.claim.radius or 0) / self._scale)
            if ceiling < NO_RADIUS:
                self._notes["better"] = "the balls can stand on all the points that were found"
                return
            with self.stopwatch.stage("bound"):
                centers = self._work(balls, ceiling, effort)
            if centers is None:
                return
            self.best = adopt(self._extent.frame.from_unit(centers)) if adopt else before
            if self.best is not before:
                ceiling = math.inf
                self._notes.pop("better", None)
                continue
            needed = covering_radius(self._extent, centers).radius
            ceiling, size = min(ceiling, needed), needed * self._scale
            if not self._search.question.left_out:
                self._notes["better"] = f"centres placed freely cover at about {size:.6g}"

    def finish(self, gap: float | None, stop: Status | None) -> Outcome:
        """The best covering with the best drafts that the checker accepts."""
        claim, balls = self.best.claim, len(self.best.claim.centers)
        with self.stopwatch.stage("bound"):
            claim = self._with_one(claim, self._search.best(balls), 0)
            if self.target is not None:
                drafts = self._search.best(balls, self._unit_target)
                claim = self._with_one(claim, drafts, self.target)
        notes, status = [self.best.message, *self._notes.values()], self.best.status
        if claim.gap is None:
            notes.append("no lower bound: too few exact points of the region were found for one")
        elif gap is not None and claim.gap > gap:
            limit = "the map's distortion" if self._stretch - 1 >= gap else "the limits of a proof"
            cause = _CAUSES[stop] if stop else limit
            notes.append(f"the gap stayed above {gap:g} because of {cause}")
            status = stop or status
        status = Status.INTERRUPTED if stop == Status.INTERRUPTED else status
        return replace(self.best, claim=claim, status=status, message="; ".join(notes))

    def _work(self, balls: int, ceiling: float, effort: BoundEffort) -> Floats | None:
        if self.target is not None:
            covering = self._search.raise_count(balls, self._unit_target, effort)
            if covering is not None and balls not in self._offered:
                self._offered.add(balls)
                return covering
        if effort.gap is not None:
            # The distortion takes its part of the gap. If it takes all, the map's gap is meant.
            on_the_map = 1 - (1 - effort.gap) * self._stretch
            effort = replace(effort, gap=on_the_map if on_the_map > 0 else effort.gap)
        return self._search.raise_radius(balls, ceiling, effort)

    def _with_one(self, claim: Claim, drafts: list[Draft], least: Fraction | int) -> Claim:
        """Rounding can cost a draft its lead, so those that might now beat it are written too."""
        best, reached = claim, 0.0
        for draft in drafts[:DRAFTS_TRIED]:
            if reached and (least or draft.radius <= reached):
                break
            if (data := draft.write()) is None:
                continue
            try:
                bounded = claim.bounded_by(data)
            except InvalidProof as problem:
                self._notes["fault"] = f"the checker refused a bound, by our fault: {problem}"
                continue
            radius = bounded.bounds[-1].radius
            if radius >= least and (in_units := radius * self._stretch / self._scale) > reached:
                best, reached = bounded, in_units
        return best
