"""Run starts in this process while the job looks short or the workers load, then on those."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from covering.budget import Budget
from covering.parallel import Workers
from covering.search.local.descent import Layout
from covering.search.multistart.hopping import Start

BATCH_SECONDS = 1.0
"""Workers report about this often, for progress, saving and Ctrl-C."""
WORTH_WORKERS = 3.0
"""Fewer seconds of work do not repay starting processes."""

Runner = Callable[[Start, Budget, float], Layout]
"""Runs one start of a problem that it holds. It makes no further hop after so many seconds."""


@dataclass(frozen=True)
class Batch:
    """Starts for one worker. Hopping ends after `pause` seconds, and all work after `limit`."""

    runner: Runner
    starts: Sequence[Start]
    pause: float
    limit: float


def run_batch(batch: Batch) -> list[Layout]:
    """The results of the first starts, as many as there was time for."""
    budget, results = Budget(batch.limit), []
    for start in batch.starts:
        results.append(batch.runner(start, budget, batch.pause))
        if budget.spent or budget.elapsed > batch.pause:
            break
    return results


class Dispatcher:
    def __init__(self, workers: Workers, budget: Budget, fewest_balls: int) -> None:
        self._workers, self._budget = workers, budget
        self._trifle = Start(fewest_balls, 0, 1, None, math.inf)
        self.done, self._seconds_each = 0, 0.0

    def capacity(self, runner: Runner, starts_left: float, seconds_left: float) -> int:
        """How many starts to run before looking up. Wakes the workers if the job is long."""
        if min(starts_left * self._seconds_each, seconds_left) > WORTH_WORKERS:
            self._workers.prepare(run_batch, Batch(runner, [self._trifle], math.inf, 1e-3))
        if not (self._workers.is_ready and self.done):
            return 1
        return self._workers.count * math.ceil(BATCH_SECONDS / max(self._seconds_each, 0.02))

    def run(
        self, runner: Runner, starts: Sequence[Start], seconds_left: float, may_skip: bool
    ) -> dict[int, Layout]:
        """The results by index. With `may_skip`, all workers stop at about the same time."""
        began, left = self._budget.elapsed, max(seconds_left, 1e-3)
        if len(starts) == 1:
            lanes, results = 1, [[runner(starts[0], self._budget, began + left)]]
        else:
            lanes = min(self._workers.count, len(starts))
            pause = max(BATCH_SECONDS, self._seconds_each) if may_skip else math.inf
            batches = [Batch(runner, starts[k::lanes], pause, left) for k in range(lanes)]
            answers = self._workers.map_within(run_batch, batches, self._budget)
            if answers is None:  # The budget is spent. Earlier starts have filled the pool.
                return {}
            results = answers
        count = sum(map(len, results))
        self.done += count
        each = (self._budget.elapsed - began) * lanes / count
        self._seconds_each += (each - self._seconds_each) * min(1, 2 * count / self.done)
        return {k + lanes * j: one for k, some in enumerate(results) for j, one in enumerate(some)}
