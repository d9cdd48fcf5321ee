"""Where distances are measured: in a region's own coordinates, or through the Earth for a map."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from covering.arrays import Bools, Floats
from covering.regions.atlas import Maps
from covering.regions.systems import earth
from covering.regions.territories import in_space

EARTH_KM = 6371.0
_LEAST_CURVATURE_KM, _MOST_CURVATURE_KM = 6335.0, 6400.0
"""The radii of curvature of the ellipsoid lie between these."""
_ROUNDING = 4 * np.finfo(float).eps
_ROUNDING_KM = 3e-8
"""Degrees are rounded to ten decimals on their way from a map."""


@dataclass(frozen=True)
class Space:
    """A *point* is in the region's plane. Its *place* is the same, or on the ellipsoid in km."""

    maps: Maps | None
    largest: float
    """Of the region's coordinates, which sets the size of their rounding."""

    def places(self, points: Floats) -> Floats:
        if self.maps is None:
            return points
        return in_space(self.maps.to_degrees(points)) if len(points) else np.empty((0, 3))

    def chords(self, radii: Floats | float, curvature: float = EARTH_KM) -> Floats:
        """The distances between places that are so far apart."""
        if self.maps is None:
            return np.asarray(radii)
        return 2 * curvature * np.sin(np.minimum(radii / (2 * curvature), np.pi / 2))

    def rounding(self, radii: Floats | float) -> Floats | float:
        """A point that is no more than this beyond a radius may lie exactly on the circle."""
        return _ROUNDING_KM if self.maps else _ROUNDING * (self.largest + 4 * radii)

    def reach(self, radii: Floats | float) -> Floats:
        """No place that is covered is farther from the centre's."""
        return self.chords(radii, _MOST_CURVATURE_KM) + self.rounding(radii)

    def on_map(self, radius: float) -> float:
        """No point of the region that is covered is farther from the centre in the plane."""
        stretch = max(own.distortion_beyond(radius) for own in self.maps.maps) if self.maps else 0
        return (1 + stretch) * (radius + float(self.rounding(radius)))

    def are_within(self, places: Floats, centers: Floats, radii: Floats) -> Bools:
        """Row by row. Where a chord leaves it open, the geodesic decides."""
        chords = np.linalg.norm(places - centers, axis=1)
        are_within = chords <= self.reach(radii)
        if len(open_ := np.flatnonzero(are_within & (chords > self._sure_reach(radii)))):
            ends = (*_degrees(places[open_]), *_degrees(centers[open_]))
            are_within[open_] = (
                np.array(earth().inv(*ends)[2]) / 1000 <= radii[open_] + _ROUNDING_KM
            )
        return are_within

    def reached(
        self, places: Floats, centers: Floats, radius: float, slack: Floats | None = None
    ) -> csr_array:
        """A row for each centre, with a 1 for each place within the radius and its own slack."""
        farthest = float(self.reach(radius)) + (0 if slack is None else slack.max(initial=0))
        pairs = KDTree(centers).sparse_distance_matrix(
            KDTree(places), farthest, output_type="ndarray"
        )
        if slack is not None and slack.any():
            pairs = pairs[pairs["v"] <= self.reach(radius) + slack[pairs["j"]]]
        elif (is_open := pairs["v"] > self._sure_reach(radius)).any():
            own, radii = pairs[is_open], np.full(is_open.sum(), radius)
            is_open[is_open] = ~self.are_within(places[own["j"]], centers[own["i"]], radii)
            pairs = pairs[~is_open]
        entries = np.ones(len(pairs)), (pairs["i"].astype(np.int32), pairs["j"].astype(np.int32))
        return csr_array(entries, shape=(len(centers), len(places)))

    def _sure_reach(self, radii: Floats | float) -> Floats:
        return self.chords(radii, _LEAST_CURVATURE_KM) + self.rounding(radii)

    def offsets(self, points: Floats, centers: Floats, owners: np.ndarray) -> Floats:
        """Of plane points from their own centres. On the ground each is as long as its chord, which
        keeps areas as they are and makes a circle of each circle about the centre."""
        if self.maps is None:
            return points - centers[owners]
        middles = self.places(centers)
        east, north = np.radians(_degrees(middles))
        eastward = np.column_stack([-np.sin(east), np.cos(east), np.zeros(len(east))])
        lean = -np.sin(north)
        northward = np.column_stack([lean * np.cos(east), lean * np.sin(east), np.cos(north)])
        steps = self.places(points) - middles[owners]
        flat = np.column_stack([(steps * own[owners]).sum(axis=1) for own in (eastward, northward)])
        lengths = np.maximum(np.linalg.norm(flat, axis=1), np.finfo(float).tiny)
        return flat / lengths[:, None] * np.linalg.norm(steps, axis=1)[:, None]


def _degrees(places: Floats) -> tuple[list[float], list[float]]:
    x, y, z = places.T
    north = np.arctan2(z, (1 - earth().es) * np.hypot(x, y))
    return np.degrees(np.arctan2(y, x)).tolist(), np.degrees(north).tolist()
