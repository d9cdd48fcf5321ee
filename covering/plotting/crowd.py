"""Points and lines that are too many to draw one by one, as an image of how dense they are."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_rgb
from matplotlib.transforms import Bbox
from scipy.ndimage import convolve

from covering.arrays import Floats
from covering.plotting.pasting import paste
from covering.plotting.places import cut_to_box, points_along
from covering.plotting.sizes import POINTS
from covering.plotting.style import is_postscript

_PIXELS_A_DOT = 2.5
"""Across. More would only make the file larger."""
_MOST_PIXELS = 1200
"""Along the longer side of the image."""
_SHADES = 6
"""Between the faintest and the darkest. An image with few of them packs well."""
_DENSEST = 99.5
"""The percentile of the painted pixels from which they are the darkest."""
_LEAST_CONTRAST = 8
"""The darkest pixels hold at least so many times as much as the faintest."""


class Crowd(Artist):
    """It is painted when the figure is drawn, so a picture that is zoomed shows single points."""

    def __init__(
        self,
        places: Floats,
        color: str,
        diameter: float,
        opacities: tuple[float, float],
        weights: Floats | None = None,
    ) -> None:
        """`places` are points or segments. `opacities` are those of one, and of the densest."""
        super().__init__()
        self._places, self._weights = places, weights
        self._color, self._diameter, self._opacities = color, diameter, opacities
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        area = Bbox(axes.bbox.get_points())
        if not (self.get_visible() and min(area.size) >= 1):
            return
        diameter = self._diameter * axes.figure.dpi / POINTS
        finest = renderer.get_image_magnification()
        scale = min(finest, _PIXELS_A_DOT / diameter, _MOST_PIXELS / max(area.size))
        amounts = self._amounts(np.ceil(np.multiply(scale, area.size)).astype(int))
        amounts = convolve(amounts, _disk(scale * diameter / 2 + 0.2), mode="constant")
        if amounts.any():
            pixels = np.empty((*amounts.shape, 4), np.float32)
            pixels[..., :3], pixels[..., 3] = to_rgb(self._color), self._opacity(amounts)
            paste(renderer, pixels, area, is_postscript(self))
        self.stale = False

    def _amounts(self, counts: Any) -> Floats:
        """How much lies in each pixel. The first row is the lowest."""
        axes: Any = self.axes
        start, end = axes.viewLim.get_points()
        places = (self._places - start) / (end - start) * counts
        if places.ndim == 3:
            places = points_along(cut_to_box(places, np.zeros(2), counts), 1.0)
        is_shown = ((places >= 0) & (places < counts)).all(axis=1)
        columns, rows = places[is_shown].astype(int).T
        # A point of no weight is part of the region all the same.
        weights = None if self._weights is None else self._weights[is_shown].clip(1e-6)
        amounts = np.bincount(rows * counts[0] + columns, weights, counts.prod())
        return amounts.reshape(counts[::-1]).astype(float)

    def _opacity(self, amounts: Floats) -> Floats:
        densest = max(float(np.percentile(amounts[amounts > 0], _DENSEST)), _LEAST_CONTRAST)
        shades = np.log(amounts.clip(1, densest)) / np.log(densest)
        faintest, darkest = self._opacities
        opacity = faintest + (darkest - faintest) * (_SHADES * shades).round() / _SHADES
        return np.where(amounts > 0, opacity, 0)


def _disk(radius: float) -> Floats:
    offsets = np.arange(-int(radius), int(radius) + 1)
    return (np.hypot(*np.meshgrid(offsets, offsets)) <= radius).astype(float)
