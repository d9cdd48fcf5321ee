"""Curves, isolated points and other parts of a region that are too thin for rays to meet."""

from itertools import product

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.spatial import KDTree

from covering.arrays import Bools, Floats
from covering.budget import heed_budget
from covering.plotting.scene import Box, within
from covering.plotting.space.camera import Camera
from covering.plotting.space.casting import Layer
from covering.regions.numeric.extent import Extent

_SAMPLES, _BEADS = 2000, 30_000
"""Points of the region that are looked for in the picture, and that fill in what is missing."""
_SCATTER = 0.03
"""In unit coordinates: about the distance between samples."""
_REACH = 4
"""In pixels. A point with a surface so close to it has been drawn."""
_LONE_FACTOR = 2.5
"""An isolated point is so much larger than a curve is thick."""


def add_beads(layer: Layer, extent: Extent, camera: Camera, box: Box, radius: float) -> None:
    """Small balls, `radius` pixels in size, so close together that a curve is a tube."""
    nearest = minimum_filter(layer.depths, 2 * _REACH + 1)

    def is_missing(points: Floats) -> Bools:
        columns, rows, depths = camera.places(points).T
        pixels = (
            at.round().astype(int).clip(0, n - 1) for at, n in zip((rows, columns), camera.shape)
        )
        return nearest[tuple(pixels)] > depths + 3 * _REACH

    sample = extent.sample(_SAMPLES)
    missing = sample.select(is_missing(sample.points))
    if not len(missing.points):
        return
    random = np.random.default_rng(0)
    chosen = random.integers(len(missing.points), size=_BEADS)
    trials = missing.points[chosen] + _SCATTER * random.normal(size=(_BEADS, 3))
    found = extent.locator.pull_in(trials, missing.pieces[chosen], patience=30)
    points = np.vstack([missing.points, found[~np.isnan(found[:, 0])]])
    tree = KDTree(np.unique((points / _SCATTER * 10).round(), axis=0) * _SCATTER / 10)
    points = within(points, box)
    points = points[is_missing(points)]
    close, around = (
        tree.query_ball_point(points, r * _SCATTER, return_length=True) for r in (0.4, 2)
    )
    _stamp(layer, camera.places(points[close != around]), radius)
    _stamp(layer, camera.places(points[close == around]), _LONE_FACTOR * radius)


def _stamp(layer: Layer, places: Floats, radius: float) -> None:
    places = places[np.unique((2 * places).round(), axis=0, return_index=True)[1]]
    stamp(layer, places, np.full(len(places), radius))


def stamp(layer: Layer, places: Floats, radii: Floats) -> None:
    """A ball at each column, row and depth."""
    (height, width), reach = layer.depths.shape, int(radii.max(initial=0) + 0.5)
    xs, ys, depths = places.T.copy()
    nearest_columns, nearest_rows = xs.round().astype(int), ys.round().astype(int)
    for right, up in product(range(-reach, reach + 1), repeat=2):
        heed_budget()
        columns, rows = nearest_columns + right, nearest_rows + up
        heights = radii**2 - ((columns - xs) ** 2 + (rows - ys) ** 2)
        is_in = (heights > 0) & (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        pixels, own = rows[is_in] * width + columns[is_in], depths[is_in] - np.sqrt(heights[is_in])
        np.minimum.at(layer.depths.reshape(-1), pixels, own)
