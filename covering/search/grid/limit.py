"""Refuse at once a radius that needs too many circles."""

import math

import numpy as np

from covering.arrays import Floats
from covering.errors import InputError
from covering.regions.numeric.locator import Locator
from covering.search.grid.hexagons import LONGEST_BOUNDARY, Grid, Raster, least_radius

QUICK = 50
"""The estimate comes from a raster this much coarser than the finest that is allowed."""
THINNED_EDGE = 0.68
"""The share of a grid's cells on the boundary that thinning can hope to leave."""


def require_few_circles(locator: Locator, arcs: Floats, radius: float, most: int) -> None:
    finest = least_radius(arcs)
    raster = Raster(locator, arcs, max(radius, QUICK * finest))
    grid, ratio = Grid(raster.radius, np.zeros(2), 0.2), min(raster.radius / radius, 1e100)
    edge = raster.count_on_boundary(grid)
    inner = raster.count(grid) - edge
    # Half of each cell on the boundary is inside, unless the region is a curve or as thin as one.
    share_inside = 0.5 if inner > edge else 0.0
    area = (inner + share_inside * edge) * ratio**2
    if (estimate := area + (THINNED_EDGE - share_inside) * edge * ratio) > most:
        raise too_many_circles(estimate, most)
    if radius < finest:
        raise InputError(f"the boundary is longer than the limit of {LONGEST_BOUNDARY:,} radii")


def too_many_circles(estimate: float, most: int) -> InputError:
    rounded = round(estimate, 2 - math.floor(math.log10(estimate)))
    about = rounded if rounded > most else math.ceil(estimate)
    count = f"{about:,.0f}" if about < 1e12 else f"{about:.1e}"
    return InputError(f"this radius needs about {count} circles, more than the limit of {most:,}")
