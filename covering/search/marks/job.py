"""What a search for marks is given, and the way to unit coordinates and back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.budget import Budget
from covering.effort import Effort
from covering.problem import CoveringProblem
from covering.regions.region import marks_of
from covering.search.job import SAME_CENTER, Reports, unit_centers
from covering.search.local.descent import NOTHING, Layout
from covering.search.local.feasible_sites import feasible_sites
from covering.search.marks.problem import MarksProblem
from covering.search.radius.demand import Demand


@dataclass
class MarksJob:
    """Its layouts have neither the kept centres of a fixed radius, nor the margin of a map."""

    stated: CoveringProblem
    effort: Effort
    problem: MarksProblem
    start: Floats | None
    neighbours: list[Floats]
    extra_points: Floats | None
    reports: Reports

    @staticmethod
    def of(stated: CoveringProblem, effort: Effort) -> MarksJob:
        demand = Demand.of(stated)
        standing = KDTree(unit_centers(demand.frame, stated.kept_centers))

        def with_kept(centers: Floats) -> Floats:
            unit = unit_centers(demand.frame, centers)
            return np.vstack([demand.kept, unit[standing.query(unit)[0] > SAME_CENTER]])

        feasible = feasible_sites(stated.sites, demand.frame) if stated.sites else None
        problem = MarksProblem.of(demand, feasible)
        start, extra = None if effort.start is None else with_kept(effort.start), None
        neighbours = [with_kept(neighbour.centers) for neighbour in effort.neighbours]
        if effort.extra_points is not None and len(effort.extra_points) and demand.extent:
            extra = demand.frame.to_unit(effort.extra_points)
            problem = problem.with_points(extra)
        return MarksJob(stated, effort, problem, start, neighbours, extra, Reports(effort))

    @property
    def budget(self) -> Budget:
        return self.effort.budget

    @property
    def demand(self) -> Demand:
        return self.problem.demand

    def idle_layout(self, balls: int) -> Layout:
        """For a demand that is empty."""
        kept = self.demand.kept
        middles = np.zeros((max(balls - len(kept), 0), self.demand.dimension))
        return Layout(self.problem.permitted(np.vstack([kept, middles])), 0.0)

    def restored(self, layout: Layout) -> tuple[Floats, float]:
        """All the centres and the radius, in the region's own coordinates."""
        demand, feasible = self.demand, self.problem.feasible
        free = layout.centers[len(demand.kept) :]
        inside = free if feasible is None or not len(free) else feasible.well_inside(free)
        radius = layout.radius + np.abs(inside - free).sum(axis=1).max(initial=0)
        centers, marks = demand.frame.from_unit(inside), marks_of(self.stated.region)
        if layout.radius < NOTHING and marks and not demand.is_empty:
            # The way to unit coordinates and back may have changed a last digit.
            gaps, nearest = KDTree(demand.frame.to_unit(marks.vertices)).query(free)
            centers = np.where(gaps[:, None] < NOTHING, marks.vertices[nearest], centers)
            radius = layout.radius
        radius += 0.0 if demand.is_empty else demand.margin
        return np.vstack([self.stated.kept_centers, centers]), radius * float(demand.frame.scale)

    def on_improvement(self, layout: Layout) -> None:
        self.reports.send(layout, self.restored)
