"""Lower the radius, or the number of sites, by attempts with ever smaller steps."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

from covering.arrays import Ints
from covering.budget import Budget
from covering.search.sites.attempts import Attempts, Patience, Verdict
from covering.search.sites.siting import NO_SITES, Choice, Siting

FIRST_STEP, SHRINKING, LAST_STEP = 0.15, 3.0, 5e-4
"""As shares of the radius or the count. A failure shortens the step. After the last one, anything
better than the best will do."""
QUICK = Patience(swaps=200, work=4e8)
"""For the steps, of which several must fail."""
THOROUGH = Patience(swaps=6_000, work=1e9, exact_entries=2_000, nodes=100)
"""For the last. On such tables HiGHS takes about a second at most."""
USUAL_WORK = 5e9
"""Of a whole descent, which is some twenty seconds. Only large problems use it up."""
MOST_EXACT_ENTRIES = 300_000
"""On more, HiGHS gets nowhere however long the time limit is."""


class Descent(ABC):
    """`on_best` hears of each better choice."""

    def __init__(
        self, siting: Siting, seed: int, budget: Budget, on_best: Callable[[Choice], None]
    ) -> None:
        self.siting, self.budget, self._on_best = siting, budget, on_best
        self.attempts = Attempts(siting, seed, budget, self.offer)
        self.best: Choice
        self.is_settled = False
        """Whether nothing is better than the best, as far as floating point can tell."""

    @abstractmethod
    def adopt(self, sites: Ints) -> None:
        """Go on from any number of sites, if they turn out better than the best."""

    @abstractmethod
    def offer(self, choice: Choice) -> None: ...

    @abstractmethod
    def _attempt(self, step: float, patience: Patience) -> Verdict:
        """Try to beat the best by this share, or with a step of 0 by anything."""

    @abstractmethod
    def _is_least(self, step: float) -> bool:
        """Whether the step is as good as 0."""

    def run(self, share: float, step: float = FIRST_STEP) -> None:
        """With this multiple of the usual work."""
        limit = self.attempts.work + share * USUAL_WORK
        while not (self.is_settled or self.budget.spent) and self.attempts.work < limit:
            is_last = self._is_least(step)
            patience = _scaled(THOROUGH if is_last else QUICK, share)
            verdict = self._attempt(0.0 if is_last else step, patience)
            if verdict is not Verdict.COVERED:
                if is_last:
                    self.is_settled = verdict is Verdict.REFUTED
                    return
                step /= SHRINKING

    def run_to_the_end(self) -> None:
        """With ever more patience, until it is settled or the time is up."""
        share = 1.0
        while not (self.is_settled or self.budget.spent):
            share *= 3
            self.run(share, FIRST_STEP / SHRINKING**2)


def _scaled(patience: Patience, share: float) -> Patience:
    entries = min(share * patience.exact_entries, MOST_EXACT_ENTRIES)
    nodes = min(math.ceil(share * patience.nodes), 2**30)
    swaps, work = share * patience.swaps, share * patience.work
    return replace(patience, swaps=swaps, work=work, exact_entries=entries, nodes=nodes)


class LeastRadius(Descent):
    """For at most `count` sites."""

    def __init__(
        self,
        siting: Siting,
        seed: int,
        budget: Budget,
        on_best: Callable[[Choice], None],
        count: int,
    ) -> None:
        super().__init__(siting, seed, budget, on_best)
        self.count, self.best = count, Choice(NO_SITES, math.inf)

    def adopt(self, sites: Ints) -> None:
        self.offer(
            self.siting.extended(
                self.siting.trimmed(sites, self.count), self.count, 0.0, self.budget
            )
        )

    def offer(self, choice: Choice) -> None:
        if choice.radius < self.best.radius:
            self.best = choice
            self._on_best(choice)

    def _attempt(self, step: float, patience: Patience) -> Verdict:
        below = self.best.radius - 3 * self.siting.tie(self.best.radius)
        if below < self.attempts.floor or not self.count:
            return Verdict.REFUTED
        radius = max(min((1 - step) * self.best.radius, below), self.attempts.floor)
        return self.attempts.attempt(self.count, radius, self.best.sites, patience)

    def _is_least(self, step: float) -> bool:
        return step < LAST_STEP


class Fewest(Descent):
    """For a radius, with at least `least` sites. If all sites together need more, for that one."""

    def __init__(
        self,
        siting: Siting,
        seed: int,
        budget: Budget,
        on_best: Callable[[Choice], None],
        radius: float,
        least: int,
    ) -> None:
        super().__init__(siting, seed, budget, on_best)
        self.radius, self.least, self.best = radius, least, Choice(NO_SITES, math.inf)

    def adopt(self, sites: Ints) -> None:
        choice = self.siting.extended(sites, len(self.siting.sites), self.radius, self.budget)
        if not self._covers(choice):
            self.radius = choice.radius
        self.offer(choice)

    def offer(self, choice: Choice) -> None:
        is_first = self.best.radius == math.inf
        if self._covers(choice) and (is_first or len(choice.sites) < len(self.best.sites)):
            self.best = choice
            self._on_best(choice)

    def _covers(self, choice: Choice) -> bool:
        return choice.radius <= self.radius + self.siting.tie(self.radius)

    def _attempt(self, step: float, patience: Patience) -> Verdict:
        count = len(self.best.sites)
        if count <= self.least:
            return Verdict.REFUTED
        fewer = max(count - max(1, int(step * count)), self.least)
        return self.attempts.attempt(fewer, self.radius, self.best.sites, patience)

    def _is_least(self, step: float) -> bool:
        return step * len(self.best.sites) < 1
