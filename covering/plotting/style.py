"""How large type, lines and markers are in a picture of a given width. Sizes are in points."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.plotting.colors import Palette

PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Keeps a user's text from being read as a formula."""

COLUMN = 227
"""8 cm, a journal's column, for which the sizes of lines and markers are given."""
PAGE = 540
"""19 cm, a journal's widest figure. In a wider one, type grows with the picture."""
_TYPE_SIZES = ((200, 7.0), (340, 8.0), (PAGE, 9.0))
"""Up to each width. Journals ask for 7 to 9 pt."""
TALLEST = 1.6
"""A picture is at most so many times as high as it is wide, so that it fits a page."""
_TEXT_LINES = 11
"""About what a title, the x axis and a legend take, in sizes of the type."""
FEW = 40
"""A reader can still look at so many points one by one."""
_MARKER, _LEAST_MARKER = 4.2, 0.5
_LEAST_BOUND_MARKER = 1.3
"""The points of a bound crowd on the region's border, and must show beside its line."""
_LEAST_LINE = 0.15
"""A press drops thinner ones."""
_SPACING_IN_MARKERS, _SPACING_IN_LINES = 4.5, 22
"""Points lie at least so many of their markers, or widths of their copies' lines, apart."""


class Mark(Enum):
    """The meanings of a point, by their words in a legend."""

    CENTER = "centre"
    KEPT = "kept centre"
    FARTHEST = "farthest in its cell"
    WORST = "farthest of all"
    BOUND = "point of the lower bound"
    WITNESS = "not covered"
    UNREACHED = "reached by no site"


_FORMS = {
    Mark.CENTER: ("o", 1.0),
    Mark.KEPT: ("s", 1.1),
    Mark.FARTHEST: ("D", 0.75),
    Mark.WORST: ("D", 0.85),
    Mark.BOUND: ("^", 1.0),
    Mark.WITNESS: ("X", 2.0),
    Mark.UNREACHED: ("X", 2.0),
}
"""The marker, and its size beside that of a centre."""


@dataclass(frozen=True)
class Look:
    palette: Palette
    width: float
    """Of the room for one picture, with its labels."""
    has_axes: bool = True
    """The pictures of a panel have none."""
    height: float | None = None
    """Of that room, unless the picture may have what it needs."""

    @property
    def type_size(self) -> float:
        fitting = (size for width, size in _TYPE_SIZES if self.width <= width)
        return next(fitting, _TYPE_SIZES[-1][1] * self.width / PAGE)

    @property
    def inner_width(self) -> float:
        """About what is left beside the labels of the y axis."""
        return max(self.width - 5 * self.type_size * self.has_axes, self.width / 2)

    def across(self, sides: Floats) -> float:
        """The length that the inner width shows, if a plane box of these sides is to fit."""
        if self.height is None:
            return float(max(sides[0], sides[1] / TALLEST))
        inner_height = max(self.height - _TEXT_LINES * self.type_size, self.height / 3)
        return float(max(sides[0], sides[1] * self.inner_width / inner_height))

    @property
    def weight(self) -> float:
        """The factor of all lines and markers. They grow more slowly than the picture."""
        return float((self.width / COLUMN) ** 0.5 * max(1, self.width / PAGE) ** 0.5)

    def spacing(self, points: Floats, across: float) -> float:
        """How far apart points typically are, in a picture whose inner width shows `across`."""
        if len(points) < 2:
            return np.inf
        nearest = KDTree(points).query(points, 2)[0][:, 1]
        # A few points are no crowd, even if they coincide.
        few = len(points) ** (-1 / min(points.shape[1], 2)) / 2
        return float(self.inner_width * max(np.median(nearest) / across, few))

    def line_width(self, spacing: float) -> float:
        """Of the outlines of copies or cells whose centres are so far apart."""
        return max(min(0.8 * self.weight, spacing / _SPACING_IN_LINES), _LEAST_LINE)

    def marker(self, mark: Mark, spacing: float = np.inf) -> dict[str, Any]:
        """Options of a matplotlib line that marks points so far apart."""
        palette, (form, factor) = self.palette, _FORMS[mark]
        least = _LEAST_BOUND_MARKER if mark is Mark.BOUND else _LEAST_MARKER
        size = factor * max(min(_MARKER * self.weight, spacing / _SPACING_IN_MARKERS), least)
        color = {Mark.CENTER: palette.copies[0], Mark.KEPT: palette.outline}.get(
            mark, palette.marks
        )
        is_hollow, refutes = mark is Mark.FARTHEST, mark in (Mark.WITNESS, Mark.UNREACHED)
        has_halo = refutes or mark in (Mark.CENTER, Mark.KEPT)
        return {
            "label": mark.value,
            "linestyle": "",
            "marker": form,
            "markersize": size,
            "markeredgewidth": size / 8,
            "markerfacecolor": "white" if is_hollow else color,
            "markeredgecolor": "white" if has_halo and size > _MARKER / 2 else color,
            "zorder": 6 if refutes else 5,
        }

    def markers(
        self, marks: dict[Mark, Floats], across: float, spacing: float
    ) -> dict[Mark, dict[str, Any]]:
        """Many marks are no larger than centres `spacing` apart, or a cluster would be a blot."""
        markers = {}
        for mark, points in marks.items():
            own = self.spacing(points, across)
            stands_out = len(points) <= FEW and mark not in (Mark.CENTER, Mark.FARTHEST)
            markers[mark] = self.marker(mark, own if stands_out else min(own, spacing))
        return markers

    def legible(self) -> Look:
        """For a legend, whose markers keep their size however small those in the picture are."""
        return Look(self.palette, max(self.width, COLUMN))

    def key(self, mark: Mark) -> Artist:
        return Line2D([], [], **self.legible().marker(mark))


def is_postscript(artist: Artist) -> bool:
    """Whether it is being drawn to a format that has no translucent colours."""
    figure: Any = artist.figure
    return figure.canvas.get_default_filetype() in ("ps", "eps")
