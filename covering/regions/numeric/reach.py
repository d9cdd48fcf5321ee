"""How far points are from a region."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.regions.numeric.extent import Extent


def distances_to(extent: Extent, points: Floats) -> Floats:
    """In unit coordinates. Exact for outlines, and else to the nearest point that is found."""
    if not len(points):  # It spares the sample.
        return np.empty(0)
    locator = extent.locator
    distances = KDTree(extent.points).query(points)[0]
    for piece, rings in enumerate(locator.rings):
        own = np.linalg.norm(locator.pull_in(points, piece) - points, axis=1)
        if rings:
            own = np.maximum(own, shapely.distance(locator.outline(piece), shapely.points(points)))
        distances = np.fmin(distances, own)
    return distances
