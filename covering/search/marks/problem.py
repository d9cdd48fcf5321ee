"""Points, lines and an area as the workers see them, and the ways down to a local minimum."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.regions.numeric.sampling import spread
from covering.search.local.descent import NOTHING, Layout, relax
from covering.search.local.feasible_set import FeasibleSet
from covering.search.local.polishing import polish
from covering.search.marks.oracle import (
    Vertices,
    enclosing,
    in_spatial_order,
    nearest_of,
    transferred,
)
from covering.search.radius.climbing import SampleOracle
from covering.search.radius.covering_radius import exact_oracle, sample_size
from covering.search.radius.demand import Demand
from covering.search.radius.plane import Plane, PlaneOracle
from covering.search.radius.witnesses import Oracle, Witnesses

ROUGH_PER_BALL, LEAST_ROUGH, MOST_ROUGH = 40, 1500, 200_000
"""The evenly spread points on which a descent begins."""
SPARSE = 15
"""With no more points than this for each ball, nearly all of them matter."""
SOFTNESSES = 0.3, 0.1, 0.03, 0.01
"""Of the last stages of a descent. Before each, the farthest of all the points are added."""
BAND = 0.8
"""Points within this share of the radius are not among those."""


@dataclass(frozen=True, eq=False)
class MarksProblem:
    demand: Demand
    vertices: Vertices
    """Of the marks and, outside the plane, samples of the area."""
    plane: Plane | None
    """Of the area, in its own unit coordinates."""
    feasible: FeasibleSet | None
    rough: Floats

    @staticmethod
    def of(demand: Demand, feasible: FeasibleSet | None) -> MarksProblem:
        """It has no rough points until `for_balls`."""
        is_plane = demand.extent is not None and demand.dimension == 2
        plane = Plane.of(demand.extent) if is_plane else None
        return MarksProblem(demand, Vertices.of(demand), plane, feasible, demand.points[:0])

    @property
    def kept(self) -> Floats:
        return self.demand.kept

    @property
    def is_exact(self) -> bool:
        """Whether its oracle misses no point."""
        return self.demand.extent is None or not any(self.demand.extent.locator.degrees)

    def for_balls(self, balls: int, budget: Budget) -> MarksProblem:
        demand, problem = self.demand, self
        if demand.extent is not None and self.plane is None:
            sample = demand.extent.sample(sample_size(balls, demand.dimension, budget)).points
            problem = self.with_points(demand.extent.frame.transfer(sample, demand.frame))
        most = max(MOST_ROUGH, SPARSE * balls if demand.is_finite else 0)
        count = int(np.clip(ROUGH_PER_BALL * balls, LEAST_ROUGH, most))
        # Samples are kept by their count, so a few counts serve all numbers of balls.
        points = (
            self.vertices.points if demand.is_finite else demand.sample(2 ** count.bit_length())
        )
        points = np.random.default_rng(0).permutation(points)
        return replace(problem, rough=in_spatial_order(points[spread(points, count)]))

    def with_points(self, points: Floats) -> MarksProblem:
        """With more points of the area to heed."""
        more = np.vstack([self.vertices.points, in_spatial_order(points)])
        return replace(self, vertices=replace(self.vertices, points=more))

    def oracle(self, centers: Floats, budget: Budget | None = None) -> Oracle:
        """With a budget, it climbs on a curved area, which is slow but exact."""
        extent, frame = self.demand.extent, self.demand.frame
        if extent is None:
            return self.vertices
        own = frame.transfer(centers, extent.frame)
        if budget is not None:
            area = transferred(exact_oracle(extent, own, None, budget), extent.frame, frame)
        elif self.plane is not None:
            area = transferred(PlaneOracle(self.plane, own), extent.frame, frame)
        else:
            return self.vertices

        def both(centers: Floats, floor: float) -> Witnesses:
            return self.vertices(centers, floor).joined(area(centers, floor))

        return both

    rough_oracle = oracle

    def permitted(self, centers: Floats) -> Floats:
        """With the new ones moved into the feasible set."""
        if self.feasible is None or len(centers) == len(self.kept):
            return centers
        return np.vstack([self.kept, self.feasible.nearest(centers[len(self.kept) :])[0]])

    def measure(self, centers: Floats) -> Layout:
        if self.demand.is_finite:
            return Layout(centers, float(nearest_of(self.vertices.points, centers)[0].max()))
        return Layout(centers, self.oracle(centers)(centers, 0.0).radius)

    def beyond(self, centers: Floats, floor: float) -> Witnesses:
        """Some of the points that are farther than `floor`, with the farthest of all."""
        found = self.oracle(centers)(centers, floor)
        return found.select(found.distances > floor)

    def descend(self, centers: Floats, softness: float, budget: Budget) -> Layout:
        """Near the basin's least radius. The first stage has this share of it as its softness."""
        points, kept = self.rough, len(self.kept)
        layout = Layout(centers, float(np.median(nearest_of(points, centers)[0])) * 1.5)
        if layout.radius < NOTHING or kept == len(centers):
            return self.tightened(self.permitted(centers), 3, budget)
        first = SOFTNESSES[0] + 3 * softness * len(points) / len(centers)
        is_whole = self.demand.is_finite and len(points) == len(self.vertices.points)
        for count, stage in enumerate((first, math.sqrt(first * SOFTNESSES[0]), *SOFTNESSES)):
            if count and not is_whole:
                far = self.beyond(layout.centers, BAND * layout.radius).points
                points = np.vstack([points, far])
            oracle = SampleOracle(points, layout.centers)
            layout = relax(oracle, layout, kept, self.feasible, stage, 1e-4, budget)
            if budget.spent or layout.radius < NOTHING:
                break
        return self.tightened(self.permitted(layout.centers), 3, budget)

    def tightened(self, centers: Floats, rounds: int, budget: Budget) -> Layout:
        """Each ball is made the least about its points, at most so often. No radius grows."""
        for _ in range(rounds if self.plane is None else 0):
            moved = self.centered(centers, *self.vertices.cells(centers))
            centers, is_settled = moved, np.abs(moved - centers).max() < NOTHING
            if is_settled or budget.spent:
                break
        return self.measure(centers)

    def centered(self, centers: Floats, points: Floats, distances: Floats, owners: Ints) -> Floats:
        """The new centres in the middle of the points that they own, or as near it as pays."""
        moved = enclosing(points, owners, centers)
        moved[: len(self.kept)] = self.kept
        if self.feasible is None:
            return moved
        moved, before, after = self.permitted(moved), np.zeros(len(moved)), np.zeros(len(moved))
        np.maximum.at(before, owners, distances)
        np.maximum.at(after, owners, np.linalg.norm(points - moved[owners], axis=1))
        return np.where((after < before)[:, None], moved, centers)

    def polish(
        self, layout: Layout, tolerance: float, budget: Budget, steps: int, bar: float = math.inf
    ) -> Layout:
        """Free balls about a list of points need none: their points do not move with them."""
        if (self.demand.is_finite and self.feasible is None) or layout.radius < NOTHING:
            return layout
        oracle, kept = self.oracle(layout.centers), len(self.kept)
        return polish(oracle, layout.centers, kept, self.feasible, tolerance, budget, bar, steps)
