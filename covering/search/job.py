"""What every search is given and what it returns, and the way to unit coordinates and back."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.budget import Budget
from covering.effort import Effort
from covering.errors import InputError
from covering.problem import CoveringProblem
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.numeric.frame import Frame
from covering.regions.numeric.reach import distances_to
from covering.regions.numeric.sampling import Sample
from covering.regions.region import pieces_of, projection_of
from covering.search.later_kernels import expect_later_kernels
from covering.search.local.descent import Layout
from covering.search.local.feasible_set import FeasibleArea, FeasibleSet
from covering.search.local.feasible_sites import feasible_sites
from covering.search.multistart.problem import SearchProblem
from covering.search.radius.covering_radius import sample_size

FARTHEST_CENTER = 1e6
"""Of a given centre from the region, in multiples of the region's size."""
SAME_CENTER = 1e-7
"""In unit coordinates. A centre of the start that is this near a kept one is that one."""
MAP_MARGINS = 2
"""In multiples of the map's margin: how far its outline can be outside the true one."""
SECONDS_PER_CENTER = 1e-4
"""Between two reports of an improvement. Making centres exact takes a tenth of that."""
ALWAYS_REPORTED = 200
"""So few centres are made exact in no time."""


class AnyJob(Protocol):
    """What the searches for balls, for shapes and for marks all work from."""

    stated: CoveringProblem
    effort: Effort
    start: Floats | None
    neighbours: list[Floats]

    @property
    def budget(self) -> Budget: ...

    def on_improvement(self, layout: Layout) -> None: ...


class Reports:
    """Of improvements, to the effort's listener."""

    def __init__(self, effort: Effort) -> None:
        self._effort, self._sent_at = effort, effort.budget.elapsed

    def send(self, layout: Layout, restored: Callable[[Layout], tuple[Floats, float]]) -> None:
        """Pass it on, unless so many centres were passed on only a moment ago."""
        listener, budget, balls = (
            self._effort.on_improvement,
            self._effort.budget,
            len(layout.centers),
        )
        is_due = budget.elapsed - self._sent_at > SECONDS_PER_CENTER * balls
        if listener is not None and (is_due or balls <= ALWAYS_REPORTED):
            listener(*restored(layout))
            self._sent_at = budget.elapsed


@dataclass
class Job:
    """All that stays the same whatever the number of balls."""

    stated: CoveringProblem
    effort: Effort
    extent: Extent
    problem: SearchProblem
    """This and the points below are in unit coordinates."""
    start: Floats | None
    """Any number of centres to go on from, the kept ones first."""
    neighbours: list[Floats]
    extra_points: Floats | None
    reports: Reports

    @staticmethod
    def of(stated: CoveringProblem, effort: Effort) -> Job:
        expect_later_kernels(stated, effort)
        extent = extent_of(pieces_of(stated.region), stated.region.dimension)
        kept = unit_centers(extent.frame, stated.kept_centers)
        useful = kept[distances_to(extent, kept) <= _reach(stated, extent)]
        sample = extent.sample(sample_size(1, stated.region.dimension))
        problem = SearchProblem.of(
            extent, useful, feasible_of(stated, extent, sample), effort.budget
        )

        def with_kept(centers: Floats) -> Floats:
            unit = unit_centers(extent.frame, centers)
            return np.vstack([useful, unit[KDTree(kept).query(unit)[0] > SAME_CENTER]])

        start, extra = None if effort.start is None else with_kept(effort.start), None
        neighbours = [with_kept(neighbour.centers) for neighbour in effort.neighbours]
        if effort.extra_points is not None and len(effort.extra_points):
            extra = extent.frame.to_unit(effort.extra_points)
            problem = problem.with_points(extent, extra)
        return Job(stated, effort, extent, problem, start, neighbours, extra, Reports(effort))

    @property
    def budget(self) -> Budget:
        return self.effort.budget

    @property
    def idle(self) -> int:
        """How many kept centres cannot reach the region. The search does not see them."""
        return len(self.stated.keep) - len(self.problem.kept)

    def restored(self, layout: Layout) -> tuple[Floats, float]:
        """The centres and the radius in the region's own coordinates."""
        frame, feasible = self.extent.frame, self.problem.feasible
        free = layout.centers[len(self.problem.kept) :]
        inside = free if feasible is None else feasible.well_inside(free)
        radius = layout.radius + np.abs(inside - free).sum(axis=1).max(initial=0)
        centers = np.vstack([self.stated.kept_centers, frame.from_unit(inside)])
        return centers, float(radius * float(frame.scale))

    def on_improvement(self, layout: Layout) -> None:
        self.reports.send(layout, self.restored)


@dataclass(frozen=True)
class SearchOutcome:
    layout: Layout
    is_complete: bool
    """Whether the search did the starts asked for, or else as much as it does by default."""


def _reach(problem: CoveringProblem, extent: Extent) -> float:
    """The radius that is asked for, or else one that the new balls alone are sure to do with."""
    if problem.radius is not None:
        return float(problem.radius) / float(extent.frame.scale)
    new = (problem.balls or 0) - len(problem.keep)
    if not new or problem.sites:
        return math.inf
    cells_a_side = math.floor(new ** (1 / problem.region.dimension))
    diagonal = float(np.linalg.norm(extent.upper - extent.lower)) / cells_a_side
    return diagonal if problem.centers_inside else diagonal / 2


def feasible_of(problem: CoveringProblem, extent: Extent, sample: Sample) -> FeasibleSet | None:
    """Where new centres must stand, if not anywhere. `sample` is of the region.

    The outline on a map has a margin. A centre in it would be moved onto the true outline after
    the search, and could then break a given radius.
    """
    if problem.sites:
        return feasible_sites(problem.sites, extent.frame)
    if not problem.centers_inside:
        return None
    if problem.radius is None or (projection := projection_of(problem.region)) is None:
        return FeasibleArea(extent.locator, sample)
    inset = MAP_MARGINS * projection.margin / float(extent.frame.scale)
    return FeasibleArea(extent.locator, sample, inset)


def unit_centers(frame: Frame, centers: Floats) -> Floats:
    unit = frame.to_unit(centers)
    if not (np.abs(unit) < FARTHEST_CENTER).all():
        raise InputError("a given centre is not a finite point near the region")
    return unit
