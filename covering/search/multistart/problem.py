"""A covering problem as the workers see it, and the way from any layout to its local minimum."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator

from covering.arrays import Floats
from covering.budget import Budget
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.locator import Locator
from covering.regions.numeric.sampling import Sample
from covering.search.local.descent import GUARANTEED_WORK, NOTHING, Layout, relax
from covering.search.local.feasible_set import FeasibleSet
from covering.search.local.polishing import polish
from covering.search.local.repulsion import repelled
from covering.search.multistart.patterns import symmetries
from covering.search.radius.climbing import ClimbingOracle, SampleOracle
from covering.search.radius.covering_radius import extended, sample_size
from covering.search.radius.plane import Plane, PlaneOracle
from covering.search.radius.space import Space, SpaceOracle
from covering.search.radius.witnesses import Oracle

LEAST_SOFTNESS = 2e-4
SHARPEST = 100
"""A surface that bends more has a rim or a tip, where repelled centres would pile up."""
MOST_SAMPLES_IN_SPACE = 64_000
"""They serve only for first layouts and as seeds of climbs, and more take seconds to draw."""
LEAST_SECONDS_FOR_ONE = 0.5
"""The best single ball may take this, or a quarter of the time. Only many dimensions need it."""
MOST_REPELLED = 600
"""A round of repulsion takes the square of the number of centres."""


@dataclass(frozen=True)
class SearchProblem:
    locator: Locator
    sample: Sample
    plane: Plane | None
    coarse: Plane | None
    """The plane with simpler outlines, for the first stages of a descent."""
    kept: Floats
    feasible: FeasibleSet | None
    single: Layout
    """The best single ball."""
    groups: list[Floats]
    """Symmetries of the region about that ball's centre."""
    space: Space | None = None
    """In three dimensions, what `plane` is in two."""
    missed: Floats = field(default_factory=lambda: np.empty(0))
    """Outside the plane, the points that have been added to the samples."""

    @staticmethod
    def of(
        extent: Extent, kept: Floats, feasible: FeasibleSet | None, budget: Budget
    ) -> SearchProblem:
        """Sampled for a few balls. `for_balls` adapts it to more."""
        n = extent.locator.dimension
        sample, plane = extent.sample(sample_size(1, n)), Plane.of(extent) if n == 2 else None
        guess = Layout((extent.lower + extent.upper)[None] / 2, math.inf)
        free = SearchProblem(extent.locator, sample, plane, plane, kept[:0], None, guess, [])
        free = free.for_balls(extent, 1, budget)
        # The best single ball is centred on every symmetry. Finding it also loads the kernels.
        share = budget.child(max(LEAST_SECONDS_FOR_ONE, budget.remaining / 4))
        one = free.descend(guess.centers, 0.1, math.inf, share)
        single = free.polish(one.centers, 1e-10, share)
        groups = [] if len(kept) else symmetries(sample, single.centers[0])
        return replace(free, kept=kept, feasible=feasible, single=single, groups=groups)

    @property
    def is_exact(self) -> bool:
        """Whether descents have exact witnesses, and not samples."""
        return self.plane is not None or self.space is not None

    @property
    def is_surface(self) -> bool:
        """Whether the region is mostly surfaces or curves in space."""
        return self.space is not None and not self.sample.is_solid

    def for_balls(self, extent: Extent, balls: int, budget: Budget | None) -> SearchProblem:
        n, missed = self.locator.dimension, self.missed
        size = sample_size(balls, n, budget)
        sample = extent.sample(min(size, MOST_SAMPLES_IN_SPACE) if n == 3 else size)
        whole = extended(extent, sample, missed) if len(missed) else sample
        coarse = self.plane and self.plane.coarsened(extent, 0.008 / math.sqrt(balls))
        # With so few balls the farthest point jumps, and a climb that follows it loses it.
        has_edges = n == 3 and balls > 3
        space = Space.of(self.locator, whole, len(sample.points)) if has_edges else None
        return replace(self, sample=whole, coarse=coarse, space=space)

    def with_points(
        self, extent: Extent, points: Floats, balls: int = 1, budget: Budget | None = None
    ) -> SearchProblem:
        """With more points of the region to heed."""
        if self.plane is None or self.coarse is None:
            missed = np.vstack([*self.missed, points])
            return replace(self, missed=missed).for_balls(extent, balls, budget)
        plane, coarse = self.plane.with_points(points), self.coarse.with_points(points)
        return replace(self, plane=plane, coarse=coarse)

    def rough_oracle(self, centers: Floats) -> Oracle:
        if self.coarse is not None:
            return PlaneOracle(self.coarse, centers)
        if self.space is not None:
            return SpaceOracle(self.space, centers)
        return SampleOracle(self.sample.points, centers)

    def _fine_oracle(self, centers: Floats, budget: Budget) -> Oracle:
        if self.plane is not None:
            return PlaneOracle(self.plane, centers)
        if self.space is not None:
            return SpaceOracle(self.space, centers)
        return ClimbingOracle(self.locator, self.sample, budget)

    def evened(self, centers: Floats, softness: float, budget: Budget) -> Floats:
        """In space, the centres spread by a smooth energy: the exact radius jams from far away."""
        kept = len(self.kept)
        if len(centers) <= max(kept, 1):
            return centers
        if self._is_smooth_surface(len(centers)):
            return repelled(self.locator, self.sample, centers, kept)
        oracle = SampleOracle(self.sample.points, centers)
        layout = Layout(centers, float(np.median(oracle(centers, 0.0).distances)) + NOTHING)
        for stage, tolerance in self._sample_stages(softness, len(centers))[:2]:
            layout = relax(oracle, layout, kept, None, stage, tolerance, budget)
        return layout.centers

    def needs_evening(self, balls: int, random: Generator) -> bool:
        """Most starts do. Fewer with few balls on a smooth surface: they would all end alike."""
        share = min(0.9, balls / 60) if self._is_smooth_surface(balls) else 0.9
        return bool(random.random() < share)

    def _is_smooth_surface(self, balls: int) -> bool:
        is_smooth = self.space is not None and bool((self.space.sharpness < SHARPEST).all())
        return is_smooth and self.is_surface and balls <= MOST_REPELLED

    def descend(self, centers: Floats, softness: float, bar: float, budget: Budget) -> Layout:
        """The basin's least radius to about four digits, or else a guess at it above `bar`."""
        oracle, kept = self.rough_oracle(centers), len(self.kept)
        found = oracle(centers, 0.0)
        if found.radius < NOTHING or kept == len(centers):
            return Layout(centers, found.radius)
        layout = Layout(centers, min(bar, max(float(np.median(found.distances)), found.radius / 4)))
        feasible = None  # It slows every step, so it waits until a centre has crossed it.
        for stage, tolerance in self._stages(softness, len(centers)):
            if self.is_exact and stage < 0.003:
                oracle = self._fine_oracle(layout.centers, budget)
            layout = relax(oracle, layout, kept, feasible, stage, tolerance, budget)
            if feasible is None and layout.radius <= bar and self._strays(layout.centers):
                feasible = self.feasible
                layout = relax(oracle, layout, kept, feasible, stage, tolerance, budget)
            if not NOTHING < layout.radius <= bar:
                return layout
            if budget.spent and centers.size > GUARANTEED_WORK / 10:
                break
        return layout if self.is_exact else self.polish(layout.centers, 1e-4, budget, bar, steps=6)

    def _stages(self, softness: float, balls: int) -> list[tuple[float, float]]:
        """Ever less softness, each with its tolerance."""
        if not self.is_exact:
            return self._sample_stages(softness, balls)
        stages = [softness / 6**k for k in range(6) if softness / 6**k > 2 * LEAST_SOFTNESS]
        return [(stage, 0.002 * min(stage, 0.02)) for stage in (*stages, LEAST_SOFTNESS)]

    def _sample_stages(self, softness: float, balls: int) -> list[tuple[float, float]]:
        """A ball has many more samples than witnesses to share the softness."""
        first = 0.2 + 3 * softness * len(self.sample.points) / balls
        return [(stage, 2e-4) for stage in (first, math.sqrt(0.1 * first), 0.1)]

    def measure(self, centers: Floats, budget: Budget) -> Layout:
        """The centres, moved into the feasible set if there is one, with their radius."""
        return self.polish(centers, 0.0, budget, steps=0)

    def _strays(self, centers: Floats) -> bool:
        return self.feasible is not None and self.feasible.excludes(centers[len(self.kept) :])

    def polish(
        self,
        centers: Floats,
        tolerance: float,
        budget: Budget,
        bar: float = math.inf,
        steps: int = 20,
    ) -> Layout:
        oracle = self._fine_oracle(centers, budget)
        return polish(oracle, centers, len(self.kept), self.feasible, tolerance, budget, bar, steps)
