"""How a region's points and lines, and the sites, look in any dimension. Sizes are in points."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from covering.arrays import Floats
from covering.plotting.colors import Palette, paler
from covering.plotting.places import Places, Sites
from covering.plotting.style import Look

MOST_DOTS = 4000
"""So many are drawn one by one, which takes half a megabyte of an SVG file."""
LINE, MISSED_LINE, SITE_LINE = 1.4, 2.2, 0.9
"""Widths, at a look's weight of 1."""
LEAST_RIMMED = 2.0
"""A smaller dot would be all rim, and gets none."""
_DOT, _LEAST_DOT, _LARGEST_DOT = 3.6, 0.9, 12.0
_SPACING_IN_DOTS = 3.5
_HEAVIEST = 4
"""The largest dot is at most so many times as wide as one of equal weights would be."""
_MOST_INK = 0.08
"""Lines grow thinner, so that they take no more than this share of a square picture."""
_THINNEST = 0.25


def diameter_of(points: Floats, across: float, look: Look) -> float:
    """Of dots of equal weight, in a picture whose inner width shows `across`."""
    sample = points[:: len(points) // MOST_DOTS + 1]
    spacing = look.spacing(sample, across)
    if len(sample) < len(points):
        spacing *= (len(sample) / len(points)) ** 0.5
    return max(min(_DOT * look.weight, spacing / _SPACING_IN_DOTS), _LEAST_DOT)


def diameters_of(places: Places, across: float, look: Look) -> Floats:
    """A dot's area is as its weight, but the lightest stay large enough to see."""
    usual = diameter_of(places.points, across, look)
    if places.weights is None:
        return np.full(len(places.points), usual)
    roots = np.sqrt(places.weights)
    largest = min(_LARGEST_DOT * look.weight, _HEAVIEST * max(usual, LEAST_RIMMED))
    scale = min(1.5 * usual, largest / roots.max())
    return (scale * roots).clip(max(usual / 2, min(usual, LEAST_RIMMED)))


def line_factor(segments: Floats, across: float, look: Look) -> float:
    """The factor of the lines' widths."""
    length = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).sum() / across
    most = _MOST_INK * look.inner_width / LINE
    return look.weight if length * look.weight <= most else max(most / length, _THINNEST)


def site_color(palette: Palette) -> str:
    return paler(palette.copies[0], 0.35)


def small_color(palette: Palette) -> str:
    """Of dots that have no rim."""
    return paler(palette.outline, 0.48)


def marker(diameter: float, is_rimmed: bool, is_missed: bool, look: Look) -> dict[str, Any]:
    """Options of a matplotlib line that marks points of the region."""
    palette = look.palette
    face = palette.marks if is_missed else palette.region if is_rimmed else small_color(palette)
    return {
        "label": "uncovered point" if is_missed else "point",
        "linestyle": "",
        "marker": "o",
        "markersize": diameter,
        "markerfacecolor": face,
        "markeredgecolor": palette.outline,
        "markeredgewidth": min(diameter / 6, 0.5 * look.weight) if is_rimmed else 0,
    }


def area_key(look: Look, label: str = "area") -> Artist:
    return Patch(facecolor=look.palette.region, edgecolor=look.palette.outline, lw=0.6, label=label)


def keys_of(places: Places, is_rimmed: bool, look: Look) -> Iterator[Artist]:
    palette, weight = look.palette, look.legible().weight
    dot = partial(marker, _DOT * weight, is_rimmed, look=look.legible())
    noun = "point and site" if places.are_sites else "point"
    if not places.is_missed.all():
        label = noun if places.weights is None else f"{noun}, by weight"
        key = Line2D([], [], **dot(False))
        key.set_label(label)
        yield key
    if len(places.segments):
        yield Line2D([], [], color=palette.outline, linewidth=LINE * weight, label="line")
    if places.is_missed.any():
        yield Line2D([], [], **dot(True))
    if len(places.missed_segments):
        width = MISSED_LINE * weight
        yield Line2D([], [], color=palette.marks, linewidth=width, label="uncovered line")


def site_keys(sites: Sites, form: str, look: Look) -> Iterator[Artist]:
    color, weight = site_color(look.palette), look.legible().weight
    if len(sites.points):
        marker: dict[str, Any] = {"marker": form, "ms": _DOT * weight, "mew": 0.6 * weight}
        yield Line2D([], [], color=color, linestyle="", label="site not chosen", **marker)
    if len(sites.segments):
        yield Line2D([], [], color=color, linewidth=SITE_LINE * weight, label="line of sites")
