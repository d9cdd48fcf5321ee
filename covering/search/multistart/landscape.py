"""A covering problem as the workers see it, and the way from any layout to its local minimum."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.locator import Locator
from covering.regions.numeric.sampling import Sample
from covering.search.local.descent import NOTHING, Layout, relax
from covering.search.local.fence import Fence
from covering.search.local.polishing import polish
from covering.search.multistart.patterns import symmetries
from covering.search.radius.climbing import ClimbingGauge, SampleGauge
from covering.search.radius.covering_radius import extended, sample_size
from covering.search.radius.plane import Plane, PlaneGauge
from covering.search.radius.witnesses import Gauge

LEAST_SOFTNESS = 2e-4


@dataclass(frozen=True)
class Landscape:
    locator: Locator
    sample: Sample
    plane: Plane | None
    coarse: Plane | None
    """The plane with simpler outlines, for the first stages of a descent."""
    kept: Floats
    fence: Fence | None
    single: Layout
    """The best single ball."""
    groups: list[Floats]
    """Symmetries of the region about that ball's centre."""

    @staticmethod
    def of(extent: Extent, kept: Floats, centers_inside: bool) -> Landscape:
        """Sampled for a few balls. `for_balls` adapts it to more."""
        n = extent.locator.dimension
        sample, plane = extent.sample(sample_size(1, n)), Plane.of(extent) if n == 2 else None
        guess = Layout((extent.lower + extent.upper)[None] / 2, math.inf)
        free = Landscape(extent.locator, sample, plane, plane, kept[:0], None, guess, [])
        free = free.for_balls(extent, 1)
        # The best single ball is centred on every symmetry. Finding it also loads the kernels.
        one = free.descend(guess.centers, 0.1, math.inf, Budget())
        single = free.polish(one.centers, 1e-10, Budget())
        fence = Fence(extent.locator, sample) if centers_inside else None
        groups = [] if len(kept) else symmetries(sample, single.centers[0])
        return replace(free, kept=kept, fence=fence, single=single, groups=groups)

    def for_balls(self, extent: Extent, balls: int) -> Landscape:
        sample = extent.sample(sample_size(balls, self.locator.dimension))
        coarse = self.plane and self.plane.coarsened(extent, 0.008 / math.sqrt(balls))
        return replace(self, sample=sample, coarse=coarse)

    def with_points(self, extent: Extent, points: Floats) -> Landscape:
        """With more points of the region to heed."""
        if self.plane is None or self.coarse is None:
            return replace(self, sample=extended(extent, self.sample, points))
        plane, coarse = self.plane.with_points(points), self.coarse.with_points(points)
        return replace(self, plane=plane, coarse=coarse)

    def rough_gauge(self, centers: Floats) -> Gauge:
        if self.coarse is None:
            return SampleGauge(self.sample.points, centers)
        return PlaneGauge(self.coarse, centers)

    def descend(self, centers: Floats, softness: float, bar: float, budget: Budget) -> Layout:
        """The basin's least radius to about four digits, or else a guess at it above `bar`."""
        gauge, kept = self.rough_gauge(centers), len(self.kept)
        found = gauge(centers, 0.0)
        if found.radius < NOTHING or kept == len(centers):
            return Layout(centers, found.radius)
        layout = Layout(centers, min(bar, max(float(np.median(found.distances)), found.radius / 4)))
        fence = None  # It slows every step, so it waits until a centre has crossed it.
        for stage, tolerance in self._stages(softness, len(centers)):
            if self.plane is not None and stage < 0.003:
                gauge = PlaneGauge(self.plane, layout.centers)
            layout = relax(gauge, layout, kept, fence, stage, tolerance, budget)
            if fence is None and layout.radius <= bar and self._strays(layout.centers):
                fence = self.fence
                layout = relax(gauge, layout, kept, fence, stage, tolerance, budget)
            if not NOTHING < layout.radius <= bar:
                return layout
        return layout if self.plane else self.polish(layout.centers, 1e-4, budget, bar, steps=6)

    def _stages(self, softness: float, balls: int) -> list[tuple[float, float]]:
        """Ever less softness, each with its tolerance."""
        if self.plane is None:
            # A ball has many more samples than witnesses to share the softness.
            first = 0.2 + 3 * softness * len(self.sample.points) / balls
            return [(stage, 2e-4) for stage in (first, math.sqrt(0.1 * first), 0.1)]
        stages = [softness / 6**k for k in range(6) if softness / 6**k > 2 * LEAST_SOFTNESS]
        return [(stage, 0.002 * min(stage, 0.02)) for stage in (*stages, LEAST_SOFTNESS)]

    def measure(self, centers: Floats) -> Layout:
        """The centres, inside the fence if there is one, with their radius."""
        return self.polish(centers, 0.0, Budget(), steps=0)

    def _strays(self, centers: Floats) -> bool:
        free = centers[len(self.kept) :]
        return self.fence is not None and bool((self.fence.nearest(free)[0] != free).any())

    def polish(
        self,
        centers: Floats,
        tolerance: float,
        budget: Budget,
        bar: float = math.inf,
        steps: int = 20,
    ) -> Layout:
        gauge: Gauge = (
            PlaneGauge(self.plane, centers)
            if self.plane
            else ClimbingGauge(self.locator, self.sample)
        )
        return polish(gauge, centers, len(self.kept), self.fence, tolerance, budget, bar, steps)
