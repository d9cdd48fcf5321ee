"""One run of `cover`: the method, the prover and the bounds, always holding the best so far."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Stopwatch, clock
from covering.effort import Effort
from covering.placement.methods import SEARCH, Method
from covering.placement.outcome import Outcome, Placement, meets_radius, rank
from covering.placement.proving import with_proof
from covering.placement.rounding import unproved_outcome
from covering.problem import CoveringProblem
from covering.regions.region import unit_of
from covering.status import Status

ROUNDS = 6
"""How often the prover may send the search back to work."""
SAVE_SECONDS = 2.0
"""The best centres are saved at most this often, so that writing does not slow the search."""
SAVE_SHARE = 0.1
"""Of the time, at most, goes into saving. A file with a million points takes seconds."""
WORTH_A_NEW_SEARCH = 1e-5
"""A proved radius this share above the search's own shows that the search missed a part."""
SEARCH_SHARE = 1 / 3
"""Of a time limit, at most, when a gap is asked for. The lower bound gets the rest."""
SETTLED_GAP = 1e-6
"""No search goes on for less."""


class Saving:
    """Saves the best outcome now and then, and less often if that takes long."""

    def __init__(self, save: Callable[[Outcome], None]) -> None:
        self._save, self._due_at = save, time.perf_counter() + SAVE_SECONDS

    @property
    def is_due(self) -> bool:
        return time.perf_counter() >= self._due_at

    def save(self, outcome: Outcome) -> None:
        began = time.perf_counter()
        self._save(outcome)
        ended = time.perf_counter()
        self._due_at = ended + max(SAVE_SECONDS, (ended - began) / SAVE_SHARE)


class CoverRun:
    """`save` is called now and then with the best outcome so far."""

    def __init__(
        self,
        problem: CoveringProblem,
        effort: Effort,
        method: Method,
        stopwatch: Stopwatch,
        save: Callable[[Outcome], None],
    ) -> None:
        self._problem, self._effort, self._method = problem, effort, method
        self._stopwatch, self._saving = stopwatch, Saving(save)
        seconds = effort.budget.seconds
        if seconds is not None and effort.gap is not None:
            seconds *= SEARCH_SHARE
        budget = effort.budget.child(seconds, self._report)
        self._searching = replace(effort, budget=budget, on_improvement=self._improved)
        self._best: Outcome | None = None
        self._saved: Outcome | None = None

    def finish(self) -> Outcome:
        try:
            if unreached := self._beyond_the_sites():
                return unreached
            if self._may_be_settled():
                self._settle_or_search()
            else:
                self._search_prove_and_bound(self._searching)
        except KeyboardInterrupt:
            if self._best is None:
                raise
            self._best = replace(self._best, status=Status.INTERRUPTED, message="interrupted")
        best = self._best
        assert best is not None
        if meets_radius(best) or best.status == Status.INTERRUPTED:
            return best
        size = self._with_unit(f"{float(self._problem.radius or 0):g}")
        missed = f"found no covering of radius {size}"
        return replace(best, status=Status.UNDECIDED, message=f"{missed}; {best.message}")

    def _search_prove_and_bound(self, searching: Effort) -> Outcome:
        with self._despite_memory("search"):
            self._best = self._search(self._method, self._problem, searching)
        assert self._best is not None
        if self._effort.proof:
            with self._despite_memory("proof"):
                self._prove(self._best)
        with self._despite_memory("lower bound"):
            self._best = self._bounded(self._best)
        return self._best

    def _beyond_the_sites(self) -> Outcome | None:
        """If they cannot cover at the radius: a point that they miss, and what they need."""
        problem = self._problem
        if problem.sites is None or problem.radius is None:
            return None
        with clock:
            from covering.placement.unreached import shortfall_of

        with self._stopwatch.stage("search"), self._effort.budget as budget:
            shortfall = shortfall_of(problem, self._effort.workers, budget)
        if shortfall is None:
            return None
        wider = replace(problem, radius=shortfall.radius)
        found = self._search(self._method, wider, replace(self._searching, on_improvement=None))
        return shortfall.outcome(found, self._with_unit(f"{float(shortfall.radius):.7g}"))

    def _may_be_settled(self) -> bool:
        if self._problem.sites or self._problem.has_marks:
            return False
        if not (self._effort.is_timed and self._effort.proof and self._method is SEARCH):
            return False
        with clock:
            from covering.bounds.radius.nets.kind import may_be_settled

        return may_be_settled(self._problem, self._effort.budget)

    def _settle_or_search(self) -> None:
        """A search until the time is up is wasted on a covering that can be proved optimal. So the
        usual search and the bound go first, and the search gets its time only if a gap is left."""
        first = self._search_prove_and_bound(replace(self._searching, gap=SETTLED_GAP))
        left = (self._effort.budget.seconds or 0) - self._stopwatch.seconds["search"]
        is_settled = first.gap is not None and first.gap <= SETTLED_GAP
        if is_settled and first.status == Status.TIME_LIMIT:
            self._best = replace(first, status=Status.SOLVED, message="the lower bound meets it")
        if is_settled or not first.proved or left <= 0 or self._effort.budget.is_interrupted:
            return
        start = np.array(first.claim.centers, dtype=float)
        again = replace(self._searching, budget=self._searching.budget.child(left), start=start)
        with self._despite_memory("search"):
            found = self._search(self._method, self._problem, again)
            self._prove(found)
            assert self._best is not None
            claim = replace(self._best.claim, bounds=first.claim.bounds)
            self._best = replace(found if self._best is first else self._best, claim=claim)

    @contextmanager
    def _despite_memory(self, stage: str) -> Iterator[None]:
        """A stage that runs out of memory leaves the best outcome so far to the next one."""
        try:
            yield
        except MemoryError as problem:
            if self._best is None:
                raise
            cause = str(problem) or "out of memory"
            message = f"{self._best.message}; the {stage} stopped early: {cause}"
            self._best = replace(self._best, status=Status.STALLED, message=message)

    def _search(self, method: Method, problem: CoveringProblem, effort: Effort) -> Outcome:
        with self._stopwatch.stage("search"), effort.budget:
            return unproved_outcome(self._problem, method.place(problem, effort))

    def _proved(self, found: Outcome) -> tuple[Outcome, Floats]:
        with self._stopwatch.stage("proof"), self._effort.budget.next_stage() as budget:
            return with_proof(found, self._effort.workers, budget)

    def _prove(self, found: Outcome) -> None:
        """Prove the centres. Search again if the prover sees more, or the radius is just missed."""
        method, problem = self._method, self._problem
        missed = np.empty((0, problem.region.dimension))
        for rounds_left in reversed(range(ROUNDS)):
            self._save_if_due()
            proved, more = self._proved(found)
            if not (self._best and self._best.proved) or rank(proved) < rank(self._best):
                self._best = proved
            if not (method.can_resume and rounds_left) or self._effort.budget.is_interrupted:
                return
            centers, radius = np.array(found.claim.centers, dtype=float), proved.radius
            again = replace(self._searching, start=centers, start_angles=found.angles)
            again = replace(again, least_balls=len(centers))
            expected = (found.radius or 0) * (1 + WORTH_A_NEW_SEARCH)
            if len(more) and (radius or math.inf) > expected:
                missed = np.vstack([missed, more])
                found = self._search(method, problem, replace(again, starts=0, extra_points=missed))
            elif proved.proved and not meets_radius(proved):
                one_more = replace(again, least_balls=len(centers) + 1, extra_points=missed)
                found = self._search(method, problem, one_more)
                near_miss = f"{len(centers)} balls are proved to cover at {self._with_unit(radius)}"
                found = replace(found, message=f"{found.message}; {near_miss}")
            else:
                return

    def _bounded(self, best: Outcome) -> Outcome:
        """The covering with its lower bounds, or with the reason why it has none."""
        if not best.proved:
            return replace(best, message=f"{best.message}; no lower bound without a proof")
        from covering.placement.bounding import with_bounds  # Its kernels are slow to load.

        self._save_if_due()
        # The sum-of-squares methods are asked for by name, to see what they themselves reach.
        may_adopt = self._method.can_resume or self._effort.gap is not None
        adopt = self._adopted if may_adopt else None
        with self._effort.budget.next_stage(self._report) as budget:
            return with_bounds(best, self._effort, budget, adopt, self._stopwatch)

    def _adopted(self, centers: Floats) -> Outcome:
        """Polish and prove centres that the search for a bound has met, and keep them if better."""
        best = self._best
        assert best is not None
        count = len(best.claim.centers)
        balls = len(centers) if self._problem.radius else count
        problem = replace(self._problem, balls=balls, radius=None)
        polishing = replace(self._searching, start=centers, starts=0, on_improvement=None)
        method = self._method if self._method.can_resume else SEARCH
        proved, _ = self._proved(self._search(method, problem, polishing))
        is_fewer = proved.proved and meets_radius(proved) and balls < count
        if is_fewer or rank(proved) < rank(best):
            message = "a better covering, met in the search for a lower bound"
            self._best = best = replace(proved, message=message)
        return best

    def _with_unit(self, length: object) -> str:
        unit = unit_of(self._problem.region)
        return f"{length} {unit}" if unit else str(length)

    def _improved(self, centers: Floats, radius: float, angles: Floats | None = None) -> None:
        if self._best is None or not self._best.proved:
            message = "the best centres of a search that had not ended"
            placement = Placement(Status.UNDECIDED, message, centers, radius**2, angles=angles)
            self._best = unproved_outcome(self._problem, placement)
            self._save_if_due()

    def _report(self, stage: str, figures: dict[str, float]) -> None:
        self._save_if_due()
        self._effort.budget.report(stage, **figures)

    def _save_if_due(self) -> None:
        if self._saving.is_due and self._best and self._best is not self._saved:
            self._saving.save(self._best)
            self._saved = self._best
