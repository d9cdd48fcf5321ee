"""One run of `cover`: the method and the prover in turn, always holding the best result so far."""

import math
import time
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from covering.algebra.polynomial import exact
from covering.arrays import Floats
from covering.budget import Budget, Progress
from covering.errors import InputError
from covering.files import FilePath
from covering.parallel import Workers
from covering.placement.method import Method, Placement, Request
from covering.proof.claim import Claim
from covering.regions.formats.centers import exact_points, read_centers
from covering.regions.region import Region, projection_of
from covering.status import Status
from covering.tasks.check import attempt_proof
from covering.tasks.result import Result, claim_of
from covering.tasks.settings import Settings, read_radius, read_shape

ROUNDS = 6
"""How often the prover may send the search back to work."""
SAVE_SECONDS = 2.0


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


class CoverRun:
    def __init__(
        self, region: Region, settings: Settings, save: FilePath | None, progress: Progress | None
    ) -> None:
        self.region, self.settings, self.save, self.progress = region, settings, save, progress
        self.shape = read_shape(settings.shape, region)
        self.method = settings.chosen_method(self.shape)
        self.target = None if settings.radius is None else read_radius(settings.radius)
        self.kept = () if settings.keep is None else read_centers(settings.keep, region)
        self.start, self.balls = None, settings.balls
        if settings.start is not None:
            self.start = np.array(read_centers(settings.start, region), dtype=float)
            self.balls = self.balls or (None if self.target else len(self.start))
            if self.method != "search" and len(self.start) != self.balls:
                raise InputError(f"--start holds {len(self.start)} centres, not {self.balls}")
        if self.balls is not None and self.balls < len(self.kept):
            raise InputError(
                f"the number of balls includes the {len(self.kept)} that are kept, "
                f"so it cannot be {self.balls}"
            )
        self.place = _method_named(self.method)
        self.workers = Workers(settings.jobs, settings.scheduler)
        self.budget = Budget(settings.time_limit, self._report)
        self.best: Result | None = None
        self.saved: Result | None = None
        self.saved_at = time.perf_counter()

    def result(self) -> Result:
        try:
            with self.workers:
                self.best = self._search(self.balls, self.start, self.settings.starts)
                if self.settings.proof:
                    self._prove(self.best)
        except KeyboardInterrupt:
            if self.best is None:
                raise
            self.best = replace(self.best, status=Status.INTERRUPTED, message="interrupted")
        result = replace(self.best, seconds=self.budget.elapsed)
        if self.target and not self._is_enough(result) and result.status != Status.INTERRUPTED:
            message = f"found no covering of radius {float(self.target):g}; {result.message}"
            return replace(result, status=Status.UNDECIDED, message=message)
        return result

    def _search(
        self, balls: int | None, start: Floats | None, starts: int | None, missed: Any = None
    ) -> Result:
        settings = self.settings
        request = Request(
            self.region,
            self.shape,
            balls,
            radius=None if self.target is None else float(self.target),
            keep=np.array(self.kept, dtype=float) if self.kept else None,
            start=start,
            centers_inside=settings.centers_inside,
            starts=starts,
            seed=settings.seed,
            certificate=settings.certificate or "putinar",
            sos_degree=settings.sos_degree,
            paper=settings.paper,
            extra_points=missed,
            on_improvement=self._improved,
            workers=self.workers,
            budget=self.budget,
        )
        with self.budget:
            return self._unproved(self.place(request))

    def _prove(self, found: Result) -> None:
        """Points that only the prover saw go back into the search, as does a radius just missed."""
        missed = np.empty((0, self.region.dimension))
        for rounds_left in reversed(range(ROUNDS)):
            self._save_if_due()
            proved, more = self._proved(found)
            if (
                self.best is None
                or not self.best.proved
                or self._rank(proved) < self._rank(self.best)
            ):
                self.best = proved
            stopped = Status.INTERRUPTED in (self.budget.spent, proved.status)
            if self.method != "search" or stopped or not rounds_left:
                return
            centers = np.array(claim_of(found).centers, dtype=float)
            if len(more) and (proved.radius or math.inf) > (found.radius or 0) * (1 + 1e-5):
                missed = np.vstack([missed, more])
                found = self._search(len(centers), centers, 0, missed)
            elif self.target and proved.proved and not self._is_enough(proved):
                found = self._search(len(centers) + 1, centers, self.settings.starts, missed)
                near_miss = f"; {len(centers)} balls are proved to cover at {proved.radius}"
                found = replace(found, message=found.message + near_miss)
            else:
                return

    def _proved(self, found: Result) -> tuple[Result, Floats]:
        """`found` with the least radius that is proved, and the points that its method missed."""
        claim = replace(claim_of(found), radius_squared=None)
        with Budget(progress=self.progress) as budget:
            checked, missed = attempt_proof(claim, self.workers, budget)
            is_tie = self.target and (checked.unproved_radius or 0) <= self.target * (1 + 1e-9)
            if self.target and is_tie and not self._is_enough(checked) and not budget.spent:
                exactly = replace(claim, radius_squared=self.target**2)
                tight, _ = attempt_proof(exactly, self.workers, budget)
                checked = tight if tight.proved else checked
        if checked.proved:
            caveat = "; the radius is the one proved for its last centres" * (found.radius is None)
            return replace(found, _claim=claim_of(checked), message=found.message + caveat), missed
        if found.radius is not None:
            # What the prover saw may be worse than what the method vouched for.
            radius = max(found.radius, checked.unproved_radius or 0)
            claim = replace(claim, radius_squared=exact(radius) ** 2)
        message = f"{found.message}; not proved: {checked.message}"
        return replace(found, _claim=claim, status=checked.status, message=message), missed

    def _is_enough(self, result: Result) -> bool:
        """Whether the radius is within the one asked for; without a proof, ties count."""
        square, slack = claim_of(result).radius_squared, Fraction(0 if result.proved else 1, 10**8)
        return not self.target or (square is not None and square <= self.target**2 * (1 + slack))

    def _rank(self, result: Result) -> tuple[bool, bool, float]:
        return not result.proved, not self._is_enough(result), result.radius or math.inf

    def _unproved(self, placement: Placement) -> Result:
        square = placement.radius_squared
        if not np.isfinite(placement.centers).all():
            placement, square = replace(placement, centers=np.zeros_like(placement.centers)), None
        square = None if square is None else max(square, 0.0)
        free = placement.centers[len(self.kept) :]
        if self.settings.centers_inside:
            projection = projection_of(self.region)
            free = projection.nearest_inside(free) if projection else free
        elif square and self.shape.is_ball:
            # Digits far below the radius only lengthen the proof.
            digits = 11 - math.floor(math.log10(square) / 2)
            free = np.array([[round(x, digits) for x in center] for center in free.tolist()])
        centers = self.kept + exact_points(free)
        result = Result(
            Claim(self.region, self.shape, centers, None if square is None else exact(square)),
            placement.status,
            placement.message,
            self.method,
            seconds=self.budget.elapsed,
            unproved_radius=None if square is None else math.sqrt(square),
            kept=len(self.kept),
            sos_degree=placement.sos_degree,
        )
        if placement.solution is None:
            return result
        names = ("infeasibility", "stationarity", "history", "grams", "multipliers")
        return replace(result, **{name: getattr(placement.solution, name) for name in names})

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
        if self.save is not None and is_due and self.best and self.best is not self.saved:
            self.best.save(self.save)
            self.saved, self.saved_at = self.best, time.perf_counter()
