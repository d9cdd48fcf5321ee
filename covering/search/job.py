"""What every search is given, and what it returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from covering.arrays import Floats
from covering.budget import Budget
from covering.parallel import Workers
from covering.regions.numeric.extent import Extent
from covering.search.local.descent import Layout
from covering.search.multistart.problem import SearchProblem


@dataclass(frozen=True)
class Job:
    """All that stays the same whatever the number of balls. Points are in unit coordinates."""

    extent: Extent
    problem: SearchProblem
    start: Floats | None
    """Any number of centres to go on from, the kept ones first."""
    starts: int | None
    seed: int
    extra_points: Floats | None
    workers: Workers
    budget: Budget
    is_timed: bool
    """Whether to search until the time is up, however many starts that takes."""
    on_improvement: Callable[[Layout], None]


@dataclass(frozen=True)
class SearchOutcome:
    layout: Layout
    is_complete: bool
    """Whether the search did the starts asked for, or else as much as it does by default."""
