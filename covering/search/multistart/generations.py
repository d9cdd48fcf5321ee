"""A global search, whatever it places: generations of starts around a pool."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np

from covering.arrays import Floats
from covering.search.job import AnyJob
from covering.search.local.descent import NOTHING, Layout
from covering.search.multistart.dispatch import Dispatcher, Runner
from covering.search.multistart.hopping import Start
from covering.search.multistart.pool import Pool

GENERATION = 16
"""So many starts are drawn from one state of the pool, or a sixteenth of all if that is more."""


class Generations(ABC):
    """A generation's starts depend only on earlier generations, so workers cannot change them."""

    def __init__(self, job: AnyJob, balls: int, kept: Floats, is_reported: bool) -> None:
        self.job, self.balls, self._kept, self._is_reported = job, balls, kept, is_reported
        self.best = Layout(kept, math.inf)
        """Measured on the true region."""
        self._pool = Pool()
        self._dispatcher = Dispatcher(job.effort.workers, job.budget, len(kept) + 1)
        self._random = np.random.default_rng((job.effort.seed, balls))
        self._measuring_seconds = 0.0

    @abstractmethod
    def adopt(self, centers: Floats) -> None:
        """Enter a layout with any number of centres, both as it is and after a descent."""

    @abstractmethod
    def finish(self) -> Layout:
        """The best layout, polished on the true region for as long as the budget allows."""

    @property
    @abstractmethod
    def _runner(self) -> Runner: ...

    @property
    @abstractmethod
    def _usual_starts(self) -> int: ...

    @property
    @abstractmethod
    def _descents(self) -> int:
        """For each start."""

    @abstractmethod
    def _stated_radius(self, radius: float) -> float:
        """That of a layout, in the user's terms."""

    @abstractmethod
    def _begin(self) -> None:
        """Adopt any layout that is known without a search."""

    @abstractmethod
    def _judge(self) -> None:
        """Make the pool's leader the `best`, if it is."""

    @property
    def full_starts(self) -> int | None:
        """The starts of a full search, or None if it goes on until the time is up."""
        return None if self.job.effort.is_timed else self._wanted_starts

    @property
    def is_complete(self) -> bool:
        return self._needs_no_more or self._dispatcher.done >= self._wanted_starts

    @property
    def _needs_no_more(self) -> bool:
        return len(self._kept) == self.balls or self.best.radius <= NOTHING

    @property
    def _wanted_starts(self) -> int:
        asked = self.job.effort.starts
        starts = self._usual_starts if asked is None else asked
        return math.ceil(self.job.effort.start_share * starts)

    @property
    def _seconds_left(self) -> float:
        """Some time is held back for the last polish."""
        budget = self.job.budget
        limit = budget.seconds or 0.0
        reserve = min(0.1 + limit / 100 + 6 * self._measuring_seconds, limit / 8)
        return 0.0 if budget.spent else max(0.0, budget.remaining - reserve)

    def run(self, starts: int | None, target: float = 0.0, pause: float = math.inf) -> None:
        """So many more starts (None: until the time is up), or until the radius is `target`.

        A start makes no further hop after `pause` seconds.
        """
        dispatcher = self._dispatcher
        goal = math.inf if starts is None else dispatcher.done + starts
        if len(self._kept) == self.balls:
            self.adopt(self._kept)
            return
        if not self._pool:
            self._begin()
        size = max(GENERATION, (starts or 0) // 16)
        while not self._pool or (dispatcher.done < goal and self._seconds_left > 0):
            if self.best.radius <= target or self._needs_no_more:
                break
            if starts is None:
                count = dispatcher.capacity(self._runner, goal, self._seconds_left)
                count = 2 * count if count > 1 else 1
            else:
                count = int(min(size, goal - dispatcher.done, max(1, 3 * dispatcher.done)))
            self._generation(count, goal, pause)

    def _generation(self, count: int, goal: float, pause: float) -> None:
        """Half the starts are fresh, and half go on from members of the pool."""
        pool, dispatcher, random = self._pool, self._dispatcher, self._random
        best = pool.leader.radius if pool else math.inf
        parents = [
            pool.draw(random) if pool and random.random() < 0.5 else None for _ in range(count)
        ]
        starts = [
            Start(self.balls, int(seed), self._descents, parent.layout if parent else None, best)
            for seed, parent in zip(random.integers(2**62, size=count), parents)
        ]
        job, first, is_timed = self.job, 0, goal == math.inf
        while first < count and (self._seconds_left > 0 or not pool):
            left = min(self._seconds_left, pause)
            size = count
            if not is_timed:
                size = dispatcher.capacity(self._runner, goal - dispatcher.done, left)
            results = dispatcher.run(self._runner, starts[first : first + size], left, is_timed)
            for index in sorted(results):
                pool.enter(results[index], parents[first + index])
            first += size
            radius = self._stated_radius(pool.leader.radius)
            job.budget.report("search", balls=self.balls, starts=dispatcher.done, radius=radius)
        self._judge()
