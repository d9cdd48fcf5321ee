"""The region as the search for shapes sees it, in unit coordinates."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import shapely

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.kernels.shapes.summits import ON_EDGE, Edges
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.locator import Locator
from covering.regions.numeric.sampling import Sample
from covering.regions.outlines import Geometry
from covering.search.radius.covering_radius import sample_size
from covering.search.shapes.polygons import area_of, edges_of, rings_of

_SAMPLES_AS_FOR_BALLS = 3
"""A copy gets the samples of so many balls, as its corners make more and smaller hollows."""
_MOST_SAMPLES = 64_000
_TRACING_ERROR = 1e-3
"""A point of the traced area is at most this far from the region."""


@dataclass(frozen=True, eq=False)
class Terrain:
    locator: Locator
    sample: Sample
    outlines: Edges
    """The rings of each piece."""
    area: Geometry | None
    """In the plane, as polygons. None if there are only curves and points."""
    area_edges: Edges
    missed: Floats
    """Points that a layout was found to leave out. The last samples are these."""

    @staticmethod
    def of(extent: Extent, copies: int, budget: Budget | None = None) -> Terrain:
        n = extent.locator.dimension
        count = min(sample_size(_SAMPLES_AS_FOR_BALLS * copies, n, budget), _MOST_SAMPLES)
        return Terrain(extent.locator, extent.sample(count), *_borders(extent), np.empty((0, n)))

    @property
    def dimension(self) -> int:
        return self.locator.dimension

    def with_points(self, points: Floats) -> Terrain:
        inside, pieces = self.into_pieces(points)
        sample = Sample(
            np.vstack([self.sample.points, inside]),
            np.append(self.sample.pieces, pieces),
            np.append(self.sample.on_boundary, np.ones(len(inside), bool)),
        )
        return replace(self, sample=sample, missed=np.vstack([self.missed, inside]))

    def into_pieces(self, points: Floats) -> tuple[Floats, Ints]:
        """Points on or very near the region, moved into each piece that has them."""
        locator, moved, pieces = self.locator, [], []
        for piece, rings in enumerate(locator.rings):
            own = locator.pull_in(points, piece, patience=8)
            own = own[np.linalg.norm(own - points, axis=1) < _TRACING_ERROR]
            if rings:
                shapely.prepare(outline := locator.outline(piece))
                own = own[shapely.dwithin(outline, shapely.points(own), ON_EDGE / 2)]
            moved.append(own)
            pieces.append(np.full(len(own), piece))
        return np.vstack(moved), np.concatenate(pieces)


@lru_cache(maxsize=4)
def _borders(extent: Extent) -> tuple[Edges, Geometry | None, Edges]:
    area = area_of(extent) if extent.locator.dimension == 2 else None
    area = area if area and area.area else None
    return edges_of(extent.locator.rings), area, edges_of([rings_of(area) if area else []])
