"""A region's points and lines, and listed sites, on plane axes."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.artist import Artist

from covering.arrays import Bools, Floats
from covering.plotting import dots
from covering.plotting.crowd import Crowd
from covering.plotting.places import Places, Sites
from covering.plotting.style import Look

_MOST_STROKES = 20_000
"""Segments that are drawn one by one. So many take half a megabyte of an SVG file."""
_OF_POINTS, _OF_MISSED, _OF_SITES = (0.45, 0.8), (0.7, 1.0), (0.35, 0.6)
"""The opacities in a crowd: of one, and of the densest place."""
_FADING = 0.12
"""Under circles they fall as this power of the number of points, so that the circles show."""
_STANDS_OUT = 2.5
"""In a crowd, a point whose dot is so many times as wide as the smallest is drawn on its own."""
_MOST_STANDING_OUT = 500
_SIZE_STEP = 1.05
"""Dots are drawn in sizes that differ by this factor, which the eye hardly tells."""


def draw_places(axes: Any, places: Places, across: float, look: Look) -> list[Artist]:
    """Returns the keys of a legend."""
    palette, thinning = look.palette, dots.line_factor(places.segments, across, look)
    _strokes(axes, places.segments, palette.outline, dots.LINE * thinning, zorder=3)
    _strokes(axes, places.missed_segments, palette.marks, dots.MISSED_LINE * thinning, zorder=3.1)
    diameters = dots.diameters_of(places, across, look)
    shown = np.arange(len(diameters))
    if len(shown) > dots.MOST_DOTS:
        _crowds(axes, places, float(diameters.min()), look)
        largest = np.argsort(-diameters, kind="stable")[:_MOST_STANDING_OUT]
        shown = largest[diameters[largest] >= _STANDS_OUT * diameters.min()]
    _dots(axes, places.points[shown], diameters[shown], places.is_missed[shown], look)
    is_rimmed = diameters[shown].max(initial=0) >= dots.LEAST_RIMMED
    return list(dots.keys_of(places, is_rimmed, look))


def draw_sites(axes: Any, sites: Sites, across: float, look: Look) -> list[Artist]:
    """Those that are points and lines. Returns the keys of a legend."""
    color, size = dots.site_color(look.palette), dots.diameter_of(sites.points, across, look)
    width = dots.SITE_LINE * dots.line_factor(sites.segments, across, look)
    _strokes(axes, sites.segments, color, width, zorder=3.2)
    if is_crowd := len(sites.points) > dots.MOST_DOTS:
        opacities = _faded(_OF_SITES, len(sites.points))
        axes.add_artist(Crowd(sites.points, color, size, opacities)).set_zorder(1.9)
    else:
        cross = {"markersize": 1.2 * size, "markeredgewidth": size / 5, "color": color}
        axes.plot(*sites.points.T, "+", label="site not chosen", zorder=3.4, **cross)
    return list(dots.site_keys(sites, "." if is_crowd else "+", look))


def _dots(axes: Any, points: Floats, diameters: Floats, is_missed: Bools, look: Look) -> None:
    """The small ones lie on top. Those of one size share their marker in a vector file."""
    largest = diameters.max(initial=0)
    steps = (np.log(largest / diameters) / np.log(_SIZE_STEP)).round()
    # Many small ones would hide the circles, and a line would hide a few.
    zorder = 3.5 if largest >= dots.LEAST_RIMMED else 2.1
    for step, missed in product(np.unique(steps), (False, True)):
        if (own := (steps == step) & (is_missed == missed)).any():
            is_rimmed = diameters[own].max() >= dots.LEAST_RIMMED
            marker = dots.marker(largest / _SIZE_STEP**step, is_rimmed, missed, look)
            axes.plot(*points[own].T, zorder=zorder, **marker)


def _crowds(axes: Any, places: Places, diameter: float, look: Look) -> None:
    kinds = [
        (~places.is_missed, look.palette.outline, _faded(_OF_POINTS, len(places.points))),
        (places.is_missed, look.palette.marks, _OF_MISSED),
    ]
    for own, color, opacities in kinds:
        weights = None if places.weights is None else places.weights[own]
        crowd = Crowd(places.points[own], color, diameter, opacities, weights)
        axes.add_artist(crowd).set_zorder(2.05)


def _faded(opacities: tuple[float, float], count: int) -> tuple[float, float]:
    fading = (dots.MOST_DOTS / count) ** _FADING
    return fading * opacities[0], fading * opacities[1]


def _strokes(axes: Any, segments: Floats, color: str, width: float, zorder: float) -> None:
    if len(segments) > _MOST_STROKES:
        axes.add_artist(Crowd(segments, color, width, _OF_MISSED)).set_zorder(zorder - 1)
    elif len(segments):
        # One path, which is broken where a segment does not go on from the one before.
        ends = np.concatenate([np.full((len(segments), 1, 2), np.nan), segments], axis=1)
        starts_anew = np.append(True, (segments[1:, 0] != segments[:-1, 1]).any(axis=1))
        path = ends[np.column_stack([starts_anew, starts_anew, np.ones_like(starts_anew)])]
        axes.plot(*path.T, color=color, linewidth=width, solid_capstyle="round", zorder=zorder)
