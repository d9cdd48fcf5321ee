"""One run of `cover`: the method and the prover in turn, always holding the best result so far."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from covering.algebra.polynomial import exact
from covering.arrays import Floats
from covering.budget import Budget, Stopwatch
from covering.placement.method import Method, Placement, Request
from covering.placement.outcome import Outcome
from covering.placement.proving import attempt_proof
from covering.proof.document import Claim
from covering.regions.formats.centers import exact_points
from covering.regions.piece import Point
from covering.regions.region import projection_of
from covering.status import Status

ROUNDS = 6
"""How often the prover may send the search back to work."""
SAVE_SECONDS = 2.0
"""The best centres are saved at most this often, so that writing does not slow the search."""
WORTH_A_NEW_SEARCH = 1e-5
"""A proved radius this share above the search's own shows that the search missed a part."""
TIE = 1e-9
"""An estimate within this share of the radius asked for may be exactly that radius."""
SEARCH_SHARE = 1 / 3
"""Of a time limit, at most, when a gap is asked for. The lower bound gets the rest."""
USUAL_STARTS = 16
"""After fewer starts, the default effort for the lower bound is less in proportion."""
CENTER_DIGITS = 11
"""Digits kept below the radius. More would only lengthen the proof."""


@dataclass(frozen=True)
class Goal:
    """What a run is asked for, beyond the request to its method."""

    method: str
    kept: tuple[Point, ...] = ()
    radius: Fraction | None = None
    proof: bool = True
    gap: float | None = None
    """Work on the lower bound until the gap is at most this."""
    save: Callable[[Outcome], None] | None = None
    """Called now and then with the best so far."""


def _method_named(name: str) -> Method:
    """Each method is imported only when it is used, because their kernels are slow to load."""
    if name == "search":
        from covering.placement import geometric

        return geometric.place
    if name == "newton":
        from covering.placement import newton

        return newton.place
    from covering.placement import spg

    return spg.place


def _rounded(centers: Floats, digits: int) -> tuple[Point, ...]:
    """The centres as decimals of so many places, which floats print as they are."""
    scaled = np.rint(centers * 10.0**digits)
    if digits < 0 or np.abs(scaled).max(initial=0) >= 1e15:
        return exact_points([[round(x, digits) for x in center] for center in centers.tolist()])
    below = 10**digits
    return tuple(tuple(Fraction(k, below) for k in row) for row in scaled.astype(int).tolist())


class CoverRun:
    def __init__(self, request: Request, goal: Goal, stopwatch: Stopwatch) -> None:
        self.goal, self.stopwatch = goal, stopwatch
        self.place = _method_named(goal.method)
        self.progress = request.budget.progress
        self.time_limit = seconds = request.budget.seconds
        if goal.gap is not None:
            request, seconds = (
                replace(request, may_end_early=True),
                seconds and seconds * SEARCH_SHARE,
            )
        self.budget = Budget(seconds, self._report)
        self.request = replace(request, budget=self.budget, on_improvement=self._improved)
        self.best: Outcome | None = None
        self.saved: Outcome | None = None
        self.saved_at = time.perf_counter()

    def finish(self) -> Outcome:
        try:
            self.best = self._search(self.request)
            if self.goal.proof:
                self._prove(self.best)
            self.best = self._bounded(self.best)
        except KeyboardInterrupt:
            if self.best is None:
                raise
            self.best = replace(self.best, status=Status.INTERRUPTED, message="interrupted")
        best, target = self.best, self.goal.radius
        if target and not self._is_enough(best) and best.status != Status.INTERRUPTED:
            message = f"found no covering of radius {float(target):g}; {best.message}"
            return replace(best, status=Status.UNDECIDED, message=message)
        return best

    def _search(self, request: Request) -> Outcome:
        with self.stopwatch.stage("search"), self.budget:
            return self._unproved(self.place(request))

    def _prove(self, found: Outcome) -> None:
        """Prove the centres. Search again if the prover sees more, or the radius is just missed."""
        missed = np.empty((0, self.request.region.dimension))
        for rounds_left in reversed(range(ROUNDS)):
            self._save_if_due()
            proved, more = self._proved(found)
            if not (self.best and self.best.proved) or self._rank(proved) < self._rank(self.best):
                self.best = proved
            stopped = Status.INTERRUPTED in (self.budget.spent, proved.status)
            if self.goal.method != "search" or stopped or not rounds_left:
                return
            centers, radius = np.array(found.claim.centers, dtype=float), proved.claim.radius
            again = replace(self.request, balls=len(centers), start=centers, extra_points=missed)
            expected = (found.claim.radius or 0) * (1 + WORTH_A_NEW_SEARCH)
            if len(more) and (radius or math.inf) > expected:
                missed = np.vstack([missed, more])
                found = self._search(replace(again, starts=0, extra_points=missed))
            elif self.goal.radius and proved.proved and not self._is_enough(proved):
                found = self._search(replace(again, balls=len(centers) + 1))
                near_miss = f"; {len(centers)} balls are proved to cover at {radius}"
                found = replace(found, message=found.message + near_miss)
            else:
                return

    def _proved(self, found: Outcome) -> tuple[Outcome, Floats]:
        """`found` with the least radius that is proved, and the points that its method missed."""
        claim, target = replace(found.claim, radius_squared=None), self.goal.radius
        workers = self.request.workers
        with self.stopwatch.stage("proof"), Budget(progress=self.progress) as budget:
            checked, missed = attempt_proof(claim, workers, budget)
            is_tie = target and (checked.unproved_radius or 0) <= target * (1 + TIE)
            if target and is_tie and not self._is_enough(checked) and not budget.spent:
                tight, _ = attempt_proof(replace(claim, radius_squared=target**2), workers, budget)
                checked = tight if tight.proved else checked
        reached = found.claim.radius
        if checked.proved:
            caveat = "; the radius is the one proved for its last centres" * (reached is None)
            return replace(found, claim=checked.claim, message=found.message + caveat), missed
        if reached is not None:
            # What the prover saw may be worse than what the method vouched for.
            radius = max(reached, checked.unproved_radius or 0)
            claim = replace(claim, radius_squared=exact(radius) ** 2)
        message = f"{found.message}; not proved: {checked.message}"
        return replace(found, claim=claim, status=checked.status, message=message), missed

    def _bounded(self, best: Outcome) -> Outcome:
        """The covering with its lower bounds, or with the reason why it has none."""
        if not best.proved:
            return replace(best, message=f"{best.message}; no lower bound without a proof")
        if not best.claim.shape.is_ball:
            return replace(best, message=f"{best.message}; no lower bound for shapes but balls")
        if not best.claim.radius:
            return best
        from covering.placement.bounding import (  # Its kernels are slow to load.
            BoundEffort,
            Bounding,
        )

        self._save_if_due()
        workers, starts, gap = self.request.workers, self.request.starts, self.goal.gap
        share = 1.0 if starts is None else min(starts / USUAL_STARTS, 1.0)
        # The sum-of-squares methods are asked for by name, to see what they themselves reach.
        adopt = self._adopted if self.goal.method == "search" or gap is not None else None
        with Budget(progress=self._report) as budget:
            bounding = Bounding(best, self.goal.kept, self.goal.radius, self.stopwatch)
            bounding.narrow(BoundEffort(budget, workers, share), adopt)
            if gap is not None and Status.INTERRUPTED not in (budget.spent, self.budget.spent):
                if self.time_limit is not None:
                    budget.seconds = budget.elapsed + max(self.time_limit - self.budget.elapsed, 0)
                bounding.narrow(BoundEffort(budget, workers, gap=gap), adopt)
            stop = budget.spent
            budget.report("checking the lower bound")
            return bounding.finish(gap, stop)

    def _adopted(self, centers: Floats) -> Outcome:
        """Polish and prove centres that the search for a bound has met, and keep them if better."""
        best = self.best
        assert best is not None
        balls = len(centers) if self.goal.radius else len(best.claim.centers)
        request = replace(self.request, balls=balls, radius=None, start=centers, starts=0)
        with self.stopwatch.stage("search"), self.budget:
            placement = _method_named("search")(replace(request, on_improvement=None))
        proved, _ = self._proved(self._unproved(placement))
        is_fewer = proved.proved and self._is_enough(proved) and balls < len(best.claim.centers)
        if is_fewer or self._rank(proved) < self._rank(best):
            message = "a better covering, met in the search for a lower bound"
            self.best = best = replace(proved, message=message)
        return best

    def _is_enough(self, outcome: Outcome) -> bool:
        """Whether the radius is within the one asked for; without a proof, ties count."""
        square, target = outcome.claim.radius_squared, self.goal.radius
        slack = Fraction(0 if outcome.proved else 1, 10**8)
        return not target or (square is not None and square <= target**2 * (1 + slack))

    def _rank(self, outcome: Outcome) -> tuple[bool, bool, float]:
        return not outcome.proved, not self._is_enough(outcome), outcome.claim.radius or math.inf

    def _unproved(self, placement: Placement) -> Outcome:
        """The placement with exact centres: the kept ones as given, and the others rounded."""
        region, shape, square = self.request.region, self.request.shape, placement.radius_squared
        if not np.isfinite(placement.centers).all():
            placement, square = replace(placement, centers=np.zeros_like(placement.centers)), None
        square = None if square is None else max(square, 0.0)
        free = placement.centers[len(self.goal.kept) :]
        if self.request.centers_inside:
            projection = projection_of(region)
            placed = exact_points(projection.nearest_inside(free) if projection else free)
        elif square and shape.is_ball:
            placed = _rounded(free, CENTER_DIGITS - math.floor(math.log10(square) / 2))
        else:
            placed = exact_points(free)
        centers = self.goal.kept + placed
        return Outcome(
            Claim(region, shape, centers, None if square is None else exact(square)),
            placement.status,
            placement.message,
            unproved_radius=None if square is None else math.sqrt(square),
            sos_degree=placement.sos_degree,
            solution=placement.solution,
        )

    def _improved(self, centers: Floats, radius: float) -> None:
        if self.best is None or not self.best.proved:
            message = "the best centres of a search that had not ended"
            self.best = self._unproved(Placement(Status.UNDECIDED, message, centers, radius**2))
            self._save_if_due()

    def _report(self, stage: str, figures: dict[str, float]) -> None:
        self._save_if_due()
        if self.progress is not None:
            self.progress(stage, figures)

    def _save_if_due(self) -> None:
        is_due = time.perf_counter() - self.saved_at >= SAVE_SECONDS
        if self.goal.save is not None and is_due and self.best and self.best is not self.saved:
            self.goal.save(self.best)
            self.saved, self.saved_at = self.best, time.perf_counter()
