"""A run of `cover` for a budget or a share. Only a covering of the whole region is proved."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget, Stopwatch
from covering.effort import Effort
from covering.placement.methods import Method
from covering.placement.outcome import Outcome, Placement
from covering.placement.proving import attempt_proof
from covering.placement.rounding import unproved_outcome
from covering.placement.run import Saving
from covering.problem import CoveringProblem
from covering.search.partial.choosing import CLOSED
from covering.search.partial.measure.content import SAME_SHARE
from covering.search.partial.search import Layout, PartialSearch
from covering.status import Status

NEARLY_ALL = 0.99
"""From this share on, the search for the least radius is asked whether the balls can cover all."""
STARTS_FOR_ALL = 4
"""Of that search, beside the centres that nearly do."""
SEEMS_ALL = 1 - 1e-4
"""A proof is tried from this share on, as areas on a large map are measured no more finely."""


class PartialRun:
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
        self.stopwatch, self._saving = stopwatch, Saving(save)
        self._best: Layout | None = None
        with stopwatch.stage("search"):
            self._search = PartialSearch(problem, effort, self._improved)

    def finish(self) -> Outcome:
        return self._finished(self._problem, self._effort.budget)

    def each(self, counts: Sequence[int]) -> Iterator[Outcome]:
        """For rising counts. Each starts from the one before, and so covers no less."""
        whole = self._effort.budget
        for done, count in enumerate(counts):
            if whole.is_interrupted:
                return
            seconds = None if whole.seconds is None else whole.remaining / (len(counts) - done)
            yield self._finished(replace(self._problem, balls=count), whole.child(seconds))

    def _finished(self, problem: CoveringProblem, budget: Budget) -> Outcome:
        self._problem = problem
        start, self._best = self._best.centers if self._best else self._search.start, None
        try:
            with self.stopwatch.stage("search"), budget:
                found = self._fewest(budget) if problem.share else self._most(start, budget)
        except KeyboardInterrupt:
            if self._best is None:
                raise
            return self._outcome(self._best, Status.INTERRUPTED, "interrupted")
        try:
            return self._proved_if_whole(found)
        except KeyboardInterrupt:
            return replace(found, status=Status.INTERRUPTED, message="interrupted")

    def _most(self, start: Floats | None, budget: Budget) -> Outcome:
        search, setting = self._search, self._search.setting
        count = (self._problem.balls or 0) - len(self._problem.keep)
        best = self._wholly_if_near(search.most(count, start, budget), budget)
        stopped = budget.spent
        self._best = best = search.more_until_time(best, budget)
        found = self._outcome(best, _status(stopped, budget), "the most that was found")
        share, ceiling = found.covered_share or 0.0, setting.ceiling(count)
        if ceiling >= 1 and not setting.is_bounded:
            return found
        return replace(found, upper_share=share if ceiling <= share + CLOSED else ceiling)

    def _wholly_if_near(self, best: Layout, budget: Budget) -> Layout:
        """A layout with the least radius covers all if any does, and leaves the proof room."""
        setting, count = self._search.setting, len(best.centers)
        is_hopeful = best.share >= NEARLY_ALL and setting.ceiling(count) >= 1 - CLOSED
        if not (is_hopeful and count) or budget.spent or (setting.is_finite and best.share == 1):
            return best
        start = np.vstack([self._problem.kept_centers, best.centers])
        starts = self._effort.starts or STARTS_FOR_ALL
        effort = replace(self._effort, budget=budget, start=start, starts=starts, gap=None)
        placed = self._method.place(replace(self._problem, radius=None), effort)
        centers = placed.centers[len(self._problem.keep) :]
        whole = Layout(centers, setting.share(centers))
        return whole if len(centers) == count and whole.share >= best.share else best

    def _fewest(self, budget: Budget) -> Outcome:
        search, setting = self._search, self._search.setting
        goal, kept = float(self._problem.share or 0) - SAME_SHARE, len(self._problem.keep)
        best = search.fewest(goal, budget)
        stopped = budget.spent
        best = search.fewer_until_time(best, goal, budget)
        found = self._outcome(best, _status(stopped, budget), "the fewest that were found")
        if (found.covered_share or 0) < goal <= best.share:  # Rounding the centres lost a little.
            best = search.most(len(best.centers) + 1, best.centers, budget)
            found = self._outcome(best, found.status, found.message)
        least = setting.least_count(goal, len(best.centers))
        if least is None:
            message = "the sites cannot cover that share; these cover what they can"
            ceiling = max(setting.ceiling(None), found.covered_share or 0)
            return replace(found, status=Status.INFEASIBLE, message=message, upper_share=ceiling)
        if (found.covered_share or 0) < goal:
            message = "found no centres that cover that share; these come nearest"
            return replace(found, status=Status.UNDECIDED, message=message)
        if least <= 1 < len(best.centers) and not setting.is_bounded:
            return found
        return replace(found, unproved_lower_balls=kept + min(least, len(best.centers)))

    def _outcome(self, layout: Layout, status: Status, message: str) -> Outcome:
        problem, centers = self._problem, np.vstack([self._problem.kept_centers, layout.centers])
        assert problem.radius is not None
        square = problem.radius**2
        found = unproved_outcome(problem, Placement(status, message, centers, float(square)))
        claim = replace(found.claim, radius_squared=square)
        return replace(found, claim=claim, unproved_radius=None)

    def _proved_if_whole(self, found: Outcome) -> Outcome:
        share = found.covered_share or 0.0
        if not self._effort.proof or share < SEEMS_ALL:
            return found
        with self.stopwatch.stage("proof"), self._effort.budget.next_stage() as budget:
            checked, _ = attempt_proof(found.claim, self._effort.workers, budget)
        if checked.proved:
            upper = None if found.upper_share is None else 1.0
            status = Status.SOLVED if self._problem.share is None else found.status
            message = "they cover all of the region"
            return replace(
                found, claim=checked.claim, status=status, message=message, upper_share=upper
            )
        if share < 1 or checked.witness:
            return found
        return replace(found, message=f"{found.message}; not proved: {checked.message}")

    def _improved(self, layout: Layout) -> None:
        self._best = layout
        if self._saving.is_due:
            message = "the best centres of a search that had not ended"
            self._saving.save(self._outcome(layout, Status.UNDECIDED, message))


def _status(stopped: Status | None, budget: Budget) -> Status:
    """`stopped` is why the usual work was cut short. More work until the time is up is no cut."""
    return Status.INTERRUPTED if budget.is_interrupted else stopped or Status.SOLVED
