"""Cover one region for several counts at once, each on a core, and each helped by its neighbours.

A first round searches every count for a short while. The second goes on from that layout and from
those of the counts beside it, with a ball added or taken away, and proves and bounds the best.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from covering.budget import Budget, Stopwatch
from covering.effort import Effort, Neighbour
from covering.parallel import Workers
from covering.placement.methods import Method, chosen_method
from covering.placement.outcome import Outcome, rank
from covering.placement.rounding import unproved_outcome
from covering.placement.run import CoverRun
from covering.problem import CoveringProblem
from covering.status import Status

FIRST_SHARE, SECOND_SHARE = 0.25, 0.25
"""Of a single run's starts, for each round. The neighbours make up for the rest."""
FEW_BALLS = 3
"""So few have too few starts to spare any, and their neighbours look nothing like them."""
FIRST_TIME_SHARE = 1 / 3
"""Of a time limit. The second round also has the lower bound."""
_SAME_RADIUS = 1e-6
"""A proof may add this share to a radius, so a smaller rise with the count means nothing."""
_OTHER_SEED = 2**32
"""Added for the second round, which would otherwise repeat the first one's starts."""


@dataclass(frozen=True)
class Covered:
    """How one count stands, and what each stage has taken so far."""

    outcome: Outcome
    stopwatch: Stopwatch

    @property
    def layout(self) -> Neighbour:
        return Neighbour(np.array(self.outcome.claim.centers, dtype=float), self.outcome.angles)


@dataclass(frozen=True)
class _Task:
    problem: CoveringProblem
    effort: Effort
    """Its budget only carries Ctrl-C: the `seconds` count from when the task begins."""
    seconds: float | None
    method: str
    stopwatch: Stopwatch
    is_search_only: bool


def _run(task: _Task) -> Covered | None:
    if task.effort.budget.is_interrupted:
        return None
    problem, stopwatch = task.problem, task.stopwatch
    effort = replace(task.effort, budget=task.effort.budget.child(task.seconds))
    method = chosen_method(task.method, problem, effort)
    if not task.is_search_only:
        run = CoverRun(problem, effort, method, stopwatch, save=lambda outcome: None)
        return Covered(run.finish(), stopwatch)
    with stopwatch.stage("search"):
        return Covered(unproved_outcome(problem, method.place(problem, effort)), stopwatch)


class SweepRun:
    """`on_finish` is called for each count that has its answer, and again if that improves."""

    def __init__(
        self,
        problem: CoveringProblem,
        counts: Sequence[int],
        effort: Effort,
        method: Method,
        on_finish: Callable[[Covered], None],
    ) -> None:
        self._problem, self._counts, self._method = problem, counts, method
        self._on_finish, self._budget = on_finish, effort.budget.child()
        # A few counts would leave most cores idle, so they take turns on all of them.
        are_few = 2 * len(counts) <= effort.workers.count
        self._workers = Workers(1) if are_few else effort.workers
        self._effort = effort if are_few else replace(effort, workers=Workers(1))
        limit, turns = effort.budget.seconds, math.ceil(len(counts) / self._workers.count)
        self._seconds = None if limit is None else limit / turns
        self._searched: dict[int, Covered] = {}
        self._finished: dict[int, Covered] = {}

    def finish(self) -> list[Covered]:
        """In the order of the counts. Ctrl-C leaves out those that have no centres yet."""
        with self._budget as budget:
            if self._method.can_resume and len(self._counts) > 1:
                self._search_each(budget)
                self._go_on_with_neighbours(budget)
                self._mend_rises(budget)
            else:
                self._round([self._task(m, budget, 1.0) for m in self._counts], budget, "covering")
        if self._budget.is_interrupted:
            with self._budget.next_stage() as budget:
                self._prove_the_searched(budget)
        return [self._finished[m] for m in self._counts if m in self._finished]

    def _search_each(self, budget: Budget) -> None:
        def share(count: int) -> float:
            """Starts that are asked for are all made, as in a single run."""
            is_whole = self._effort.starts is not None or count <= FEW_BALLS
            return 1.0 if is_whole else FIRST_SHARE

        tasks = (
            self._task(m, budget, FIRST_TIME_SHARE, start_share=share(m)) for m in self._counts
        )
        self._round([replace(task, is_search_only=True) for task in tasks], budget, "searching")

    def _go_on_with_neighbours(self, budget: Budget) -> None:
        tasks, counts = [], [m for m in self._counts if m in self._searched]
        for place, count in enumerate(counts):
            beside = [m for m in counts[max(place - 1, 0) : place + 2] if m != count]
            tasks.append(
                self._from(
                    self._searched[count],
                    count,
                    budget,
                    neighbours=tuple(self._searched[m].layout for m in beside),
                    seed=self._effort.seed + _OTHER_SEED,
                    start_share=SECOND_SHARE,
                )
            )
        self._round(tasks, budget, "covering")

    def _mend_rises(self, budget: Budget) -> None:
        """More balls never need a larger radius, so such a count starts again from fewer."""
        tasks, least = [], None
        for count, covered in sorted(self._finished.items()):
            if least is None or _radius(covered) <= _radius(least) * (1 + _SAME_RADIUS):
                least = covered
            else:
                tasks.append(self._from(least, count, budget, start_share=0.0))
        self._round(tasks, budget, "mending")

    def _prove_the_searched(self, budget: Budget) -> None:
        left = [m for m in self._searched if m not in self._finished]
        tasks = [self._from(self._searched[m], m, budget, starts=0, gap=None) for m in left]
        proved: dict[int, Covered] = {}
        self._run_all(tasks, budget, proved.__setitem__)
        for count in left:
            covered = proved.get(count, self._searched[count])
            cut = replace(covered.outcome, status=Status.INTERRUPTED, message="the best so far")
            self._keep(count, replace(covered, outcome=cut))

    def _from(self, origin: Covered, count: int, budget: Budget, **changes: Any) -> _Task:
        """A task that starts from the centres of `origin`."""
        centers, angles = origin.layout
        share = 1 - FIRST_TIME_SHARE
        return self._task(count, budget, share, start=centers, start_angles=angles, **changes)

    def _task(self, count: int, budget: Budget, time_share: float, **changes: Any) -> _Task:
        silent = budget.child()
        silent.progress = None  # It may not reach another process.
        earlier = self._finished.get(count) or self._searched.get(count)
        return _Task(
            replace(self._problem, balls=count),
            replace(self._effort, budget=silent, **changes),
            None if self._seconds is None else time_share * self._seconds,
            self._method.name,
            earlier.stopwatch if earlier else Stopwatch(),
            is_search_only=False,
        )

    def _round(self, tasks: list[_Task], budget: Budget, stage: str) -> None:
        done = 0

        def take(count: int, covered: Covered) -> None:
            nonlocal done
            if tasks[0].is_search_only:
                self._searched[count] = covered
            else:
                self._keep(count, covered)
            done += 1
            budget.report(f"sweep: {stage}", counts=len(tasks), done=done)

        self._run_all(tasks, budget, take)

    def _run_all(
        self, tasks: list[_Task], budget: Budget, take: Callable[[int, Covered], None]
    ) -> None:
        """The largest counts go first, so that no long task is left for the end."""

        def on_result(covered: Covered | None) -> None:
            if covered is not None:
                take(len(covered.outcome.claim.centers), covered)

        if not budget.spent:
            tasks = sorted(tasks, key=lambda task: task.problem.balls or 0, reverse=True)
            self._workers.map_within(_run, tasks, budget, on_result)

    def _keep(self, count: int, covered: Covered) -> None:
        earlier = self._finished.get(count)
        if earlier is None or rank(covered.outcome) < rank(earlier.outcome):
            self._finished[count] = covered
            self._on_finish(covered)


def _radius(covered: Covered) -> float:
    return covered.outcome.radius or math.inf
