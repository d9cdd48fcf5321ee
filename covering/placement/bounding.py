"""Give a proved covering its lower bounds, in the region's own units and on the ground."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.bounds.radius.body import Unmeasured
from covering.bounds.radius.copies import as_balls
from covering.bounds.radius.kind import QUICK_GAP, BoundEffort, Draft
from covering.bounds.radius.last_resort import PlacedTrees
from covering.bounds.radius.search import BoundSearch, is_packed, kinds_for, refused_options
from covering.budget import Budget, Stopwatch
from covering.effort import Effort
from covering.errors import flag
from covering.placement.bound_question import question_for
from covering.placement.outcome import Outcome
from covering.placement.proving import attempt_proof
from covering.placement.rounding import stands_on_all
from covering.proof.checker import InvalidProof
from covering.proof.document import Claim
from covering.regions.region import projection_of
from covering.search.radius.demand import Demand
from covering.status import Status

USUAL_STARTS = 16
"""After fewer starts, the default effort for the lower bound is less in proportion."""
BETTER_COVERINGS = 20
"""How often the search for a bound may start again from a better covering."""
NO_RADIUS = 1e-9
"""In unit coordinates. A covering this small is of single points, and its least radius is 0."""
GAP_OF_FLOATS = 1e-8
"""Nets reach this gap in floating point."""
DRAFTS_TRIED = 6
"""If so many of the best drafts do not survive rounding, the weaker ones will not either."""
MOST_OF_A_DRAFT = 0.9
"""A written bound below this share of the best draft has lost a part of the region."""
TIME_SHARE = 0.4
"""The default effort ends after this share of a time limit, and so does a last resort. With the
writing and the checking, a run then keeps within twice the limit."""
LEAST_SECONDS, SECONDS_PER_BALL = 1.0, 0.005
"""But a first bound needs some time, and on a curve or a sliver that grows with the balls."""
_WITHOUT_A_PART = (
    "the lower bound does without a part of the region that is too thin for it, "
    "or is there only because a strict inequality was closed"
)
_CAUSES = {Status.TIME_LIMIT: "the time limit", Status.INTERRUPTED: "an interruption"}
_LOOSE = "the limits of the bounds for unequal balls and other shapes"

Adopt = Callable[[Floats], Outcome]
"""Gets the centres of a better covering that the search has met, and returns the best so far."""


def with_bounds(
    best: Outcome, effort: Effort, budget: Budget, adopt: Adopt | None, stopwatch: Stopwatch
) -> Outcome:
    """First a fixed amount of work, within `budget`. A gap then gets the time that is left."""
    problem = as_balls(best.claim.problem)
    if not kinds_for(problem):
        words = " with ".join(map(flag, refused_options(problem)))
        return replace(best, message=f"{best.message}; no lower bound for {words}")
    if not best.claim.radius:
        return best
    limit = effort.budget.seconds
    least = LEAST_SECONDS + (
        0 if problem.has_listed_sites else SECONDS_PER_BALL * len(best.claim.centers)
    )
    seconds = None if limit is None else max(TIME_SHARE * limit, least)
    share = 1.0 if effort.starts is None else min(effort.starts / USUAL_STARTS, 1.0)
    budget = budget.child(seconds)
    try:
        bounding = _Bounding(best, stopwatch, budget)
    except Unmeasured as cause:
        stop = budget.spent
        why = f" because of {_CAUSES[stop]}" if stop else f": {cause}"
        status = stop if stop == Status.INTERRUPTED else best.status
        return replace(best, status=status, message=f"{best.message}; no lower bound{why}")
    bounding.narrow(BoundEffort(budget, effort.workers, share), adopt)
    if effort.is_timed and not (budget.spent or effort.budget.is_interrupted):
        bounding.narrow(BoundEffort(budget, effort.workers, is_spare_time=True), adopt)
    if effort.gap is not None and not (bounding.is_loose or effort.budget.is_interrupted):
        budget = budget.child(effort.budget.remaining)
        bounding.narrow(BoundEffort(budget, effort.workers, gap=effort.gap), adopt)
    stop = budget.spent
    budget.report("checking the lower bound")
    return bounding.finish(effort.gap, stop, BoundEffort(budget.child(seconds), effort.workers))


def _tightened(claim: Claim, draft: Draft, data: dict[str, Any]) -> Claim | None:
    """With the bound at the covering's own radius, unless floats took two distances for one."""
    if not draft.is_tight or projection_of(claim.problem.region):
        return None
    with suppress(InvalidProof):
        return claim.bounded_by(data | {"radius_squared": str(claim.radius_squared)})
    return None


def _refuted_count(claim: Claim) -> int:
    bound = claim.count_bound()
    return -1 if bound is None else bound.balls


class _Bounding:
    """The search for the lower bounds of one run. With a given radius, also on the number."""

    def __init__(self, best: Outcome, stopwatch: Stopwatch, budget: Budget) -> None:
        problem = best.claim.problem
        self.best, self.stopwatch = best, stopwatch
        self.target = None if problem.sizes else problem.radius  # Sizes fix the number.
        self._notes: dict[str, str] = {}
        self._offered: set[int] = set()
        """The numbers of balls for which a covering by fewer has been offered."""
        with stopwatch.stage("bound"):
            question = question_for(best.claim, budget)
        self._stretch, self._copies = question.stretch, question.copies
        self._is_packed = is_packed(problem)
        self._demand = Demand.of(problem) if self._is_packed else Demand.within(question.extent)
        self.is_loose = bool(self._copies and self._copies.is_loose)
        self._search = BoundSearch(question, len(best.claim.centers))
        self._scale = float(self._demand.frame.scale)
        # A packing on a map must refute a little more, as it loses the margins.
        lost = question.margins if problem.has_marks or problem.sites else 0.0
        self._unit_target = self._in_units(float(self.target or 0) * self._stretch + lost)

    @property
    def _is_of_no_radius(self) -> bool:
        return stands_on_all(self.best) or self._in_units(self.best.radius or 0) < NO_RADIUS

    def _in_units(self, radius: float) -> float:
        """The radius of the balls that hold copies of this radius, in unit coordinates."""
        return (self._copies.ball_radius(radius) if self._copies else radius) / self._scale

    def _as_stated(self, centers: Floats) -> tuple[Floats, float]:
        """From balls in unit coordinates to the copies that fill them, and their radius."""
        radius = self._demand.farthest(centers).radius * self._scale
        centers = self._demand.frame.from_unit(centers)
        if not self._copies and (problem := self.best.claim.problem).radii:
            centers = np.vstack([problem.kept_centers, centers])
        return self._copies.filling(centers, radius) if self._copies else (centers, radius)

    def narrow(self, effort: BoundEffort, adopt: Adopt | None) -> None:
        """Improve the drafts, and start again from each better covering."""
        ceiling = math.inf
        for _ in range(BETTER_COVERINGS):
            before = self.best
            balls = len(before.claim.centers)
            ceiling = min(ceiling, self._in_units(before.claim.radius or 0))
            if ceiling < NO_RADIUS:
                return
            with self.stopwatch.stage("bound"):
                centers = self._work(balls, ceiling, effort)
            if centers is None:
                return
            centers, size = self._as_stated(centers)
            self.best = adopt(centers) if adopt else before
            if self.best is not before:
                ceiling = math.inf
                self._notes.pop("better", None)
                continue
            ceiling = min(ceiling, self._in_units(size))
            is_the_same = math.isclose(size, before.claim.radius or 0, rel_tol=QUICK_GAP)
            is_free = not (self._is_packed or before.claim.problem.sites)
            if is_free and not (is_the_same or self._search.question.left_out):
                self._notes["better"] = f"centres placed freely cover at about {size:.6g}"

    def finish(self, gap: float | None, stop: Status | None, effort: BoundEffort) -> Outcome:
        """The best covering with the best drafts that the checker accepts.

        `effort` is for a last resort, if they are lost in the writing.
        """
        with self.stopwatch.stage("bound"):
            claim = self._sharpened(gap, effort) or self._with_radius_bound(self.best.claim, effort)
            if self.target is not None:
                claim = self._with_count_bound(claim, self.target, effort)
        if effort.budget.is_interrupted:
            stop = Status.INTERRUPTED
        notes, status = [self.best.message, *self._notes.values()], self.best.status
        if claim.gap is None and stop:
            notes.append(f"no lower bound because of {_CAUSES[stop]}")
        elif claim.gap is None and self._is_of_no_radius:
            notes.append("the balls can stand on all the points that were found")
        elif claim.gap is None and self.is_loose:
            notes.append(f"no lower bound because of {_LOOSE}")
        elif claim.gap is None:
            notes.append("no lower bound: too few exact points of the region were found for one")
        elif gap is not None and claim.gap > gap:
            limit = "the map's distortion" if self._stretch - 1 > gap else "the limits of a proof"
            cause = _CAUSES[stop] if stop else _LOOSE if self.is_loose else limit
            notes.append(f"the gap stayed above {gap:g} because of {cause}")
            status = stop or status
        if stop == Status.INTERRUPTED:
            status = stop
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
        if self._copies:
            effort = replace(effort, growth=float(self._copies.body.growth))
        return self._search.raise_radius(balls, ceiling, effort)

    def _sharpened(self, gap: float | None, effort: BoundEffort) -> Claim | None:
        """A covering and its bound to many digits, for a gap that floats cannot reach."""
        claim = self.best.claim
        drafts = self._search.drafts.for_balls(len(claim.centers))
        is_confined = claim.problem.centers_inside or claim.problem.sites
        if gap is None or gap >= GAP_OF_FLOATS or self._copies or is_confined:
            return None
        if not (drafts and drafts[0].sharpen and (optimum := drafts[0].sharpen(effort.budget))):
            return None
        sharp = Claim(claim.problem, optimum.centers, optimum.radius**2)
        if optimum.radius > (claim.radius or 0):
            return None
        proved, _ = attempt_proof(sharp, effort.workers, effort.budget)
        with suppress(InvalidProof):  # The forces of a degenerate net may fall short.
            return proved.claim.bounded_by(optimum.bound) if proved.proved else None
        return None

    def _with_radius_bound(self, claim: Claim, effort: BoundEffort) -> Claim:
        balls, question = len(claim.centers), self._search.question
        bounded, reached = self._with_one(claim, self._search.drafts.for_balls(balls))
        is_whole = reached > MOST_OF_A_DRAFT * self._search.drafts.largest_radius(balls)
        if is_whole or self._is_packed:
            return bounded
        drafts = PlacedTrees(question, effort).widest(balls).for_balls(balls)
        other, farther = self._with_one(claim, drafts)
        if self._search.drafts and max(reached, farther):
            self._notes["part"] = _WITHOUT_A_PART
        return other if farther > reached else bounded

    def _with_count_bound(self, claim: Claim, target: Fraction, effort: BoundEffort) -> Claim:
        balls, question = len(claim.centers), self._search.question
        drafts, kept = self._search.drafts, len(question.problem.keep)
        bounded, _ = self._with_one(claim, drafts.for_fewer(balls, self._unit_target), target)
        refuted = _refuted_count(bounded)
        hoped = max(drafts.most_balls(balls, self._unit_target), kept)
        if refuted >= hoped or balls == kept or self.is_loose or self._is_packed:
            return bounded
        placed = PlacedTrees(question, effort, self._unit_target).fewer(balls)
        other, _ = self._with_one(claim, placed.for_fewer(balls, self._unit_target), target)
        return max(bounded, other, key=_refuted_count)

    def _with_one(
        self, claim: Claim, drafts: list[Draft], least: Fraction | int = 0
    ) -> tuple[Claim, float]:
        """The claim with the best draft that the checker accepts, of the radius `least` or more,
        and the radius that this bound has in unit coordinates, or else 0.

        Rounding can cost a draft its lead, so those that might now beat it are written too.
        """
        best, reached = claim, 0.0
        lost_forms: set[str] = set()  # The drafts of one form have much the same points.
        for draft in islice((d for d in drafts if d.form not in lost_forms), DRAFTS_TRIED):
            if reached and (least or draft.radius <= reached):
                break
            if (data := draft.write()) is None:
                lost_forms.add(draft.form)
                continue
            try:
                bounded = _tightened(claim, draft, data) or claim.bounded_by(data)
            except InvalidProof as problem:
                self._notes["fault"] = f"the checker refused a bound, by our fault: {problem}"
                continue
            radius = bounded.bounds[-1].radius
            in_units = self._in_units(float(radius) * self._stretch)
            if bounded.bounds[-1].refutes(least**2) and in_units > reached:
                best, reached = bounded, in_units
        return best, reached
