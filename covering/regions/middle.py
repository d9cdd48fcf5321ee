"""The outermost of many points, and their middle."""

import math

import numpy as np
import shapely

from covering.arrays import Floats
from covering.regions.outlines import Geometry

_MANY_PLACES = 10_000
"""Among more, the map's middle is sought from the outermost alone."""
_MANY_CORNERS, _ROUGHLY = 2000, 1e-6
"""The circle takes the square of a hull's corners, so more are thinned to this share of it."""


def hull_of(points: Floats) -> Geometry:
    """Of one point or more."""
    return shapely.convex_hull(shapely.linestrings(np.vstack([points, points[:1]])))


def middle_of(points: Floats) -> Floats:
    """Of the smallest circle around two or more, as one row."""
    drawn = shapely.linestrings(points)
    if shapely.get_num_coordinates(hull := hull_of(points)) > _MANY_CORNERS:
        drawn = shapely.simplify(hull, _ROUGHLY * np.ptp(points, axis=0).max())
    circle = shapely.minimum_bounding_circle(drawn)
    return points[:1] if circle.is_empty else shapely.get_coordinates(circle.centroid)


def outermost(degrees: Floats, middle: tuple[float, float]) -> Floats:
    """Two or more places, among them the farthest from any point near the middle."""
    if len(degrees) > _MANY_PLACES:
        # A stereographic map is quick, and shows a circle on the globe as a circle.
        (east, north), tilt = np.radians(degrees - [middle[0], 0]).T, math.radians(middle[1])
        ahead, up = np.cos(north) * np.cos(east), np.sin(north)
        plane = [np.cos(north) * np.sin(east), math.cos(tilt) * up - math.sin(tilt) * ahead]
        depths = np.maximum(1 + math.sin(tilt) * up + math.cos(tilt) * ahead, 1e-9)
        points = np.column_stack(plane) / depths[:, None]
        corners = shapely.get_coordinates(hull_of(points))
        degrees = degrees[np.isin(points @ [1, 1j], corners @ [1, 1j])]
    return np.vstack([degrees, degrees[:1]])
