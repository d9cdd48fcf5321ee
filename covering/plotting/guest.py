"""Drawing on the user's own axes, which may stand in a grid beside others."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.layout_engine import ConstrainedLayoutEngine, TightLayoutEngine
from matplotlib.transforms import Bbox

from covering.errors import InputError
from covering.plotting.room import room_in_pixels
from covering.plotting.sizes import POINTS

_BORDER = 2
"""In points, between a picture's text and the edge of its cell."""
_ROUNDS = 4
"""Narrower axes have a higher title, which may take another round."""
_LEAST_SHARE = 0.25
"""Of each side of their cell, axes keep at least this."""


def axes_in(ax: Any, count: int, purpose: str) -> list[Any]:
    """The first `count` of the axes that the user gave: one, a list, or an array of any shape."""
    given = list(np.ravel(np.array(ax, dtype=object)))
    if not all(isinstance(axes, Axes) for axes in given):
        raise InputError(f"ax must hold matplotlib axes, not {ax!r:.40}")
    if len(given) < count:
        raise InputError(f"{purpose} needs {count} axes, but ax holds {len(given)}")
    return given[:count]


def size_of(axes: Any) -> tuple[float, float]:
    """In points, with the room for their text. Equal columns of a grid have the same width."""
    spec, (width, height) = axes.get_subplotspec(), _cell_of(axes).size
    if spec is not None and spec.get_topmost_subplotspec() is spec:
        ratios = spec.get_gridspec().get_width_ratios()
        width = axes.figure.bbox.width * sum(ratios[k] for k in spec.colspan) / sum(ratios)
    return width * POINTS / axes.figure.dpi, height * POINTS / axes.figure.dpi


def keep_in_cell(axes: Any) -> None:
    """In a figure with no layout, shrink the axes until their text stays off their neighbours."""
    layout = axes.figure.figure.get_layout_engine()
    if isinstance(layout, ConstrainedLayoutEngine | TightLayoutEngine):
        return
    if axes.get_subplotspec() is None or not axes.get_in_layout():
        return  # The user has placed them.
    to_pixels = axes.figure.transSubfigure
    cell = _cell_of(axes).padded(-_BORDER * axes.figure.dpi / POINTS)
    for _ in range(_ROUNDS):
        used = axes.get_tightbbox(for_layout_only=True)
        excess = np.array([cell.min - used.min, used.max - cell.max]).clip(0)
        if excess.max() < 1:
            return
        smaller = Bbox(room_in_pixels(axes).get_points() + excess * [[1], [-1]])
        if np.divide(smaller.size, cell.size).min() < _LEAST_SHARE:
            return
        axes.set_position(smaller.transformed(to_pixels.inverted()))
        axes.set_in_layout(True)  # A layout that comes later may still move them.


def _cell_of(axes: Any) -> Bbox:
    """In pixels: their part of the grid, half-way to the next axes or to the figure's edge."""
    figure, spec = axes.figure, axes.get_subplotspec()
    if spec is None:
        return room_in_pixels(axes)
    grid = spec.get_gridspec()
    bottoms, tops, lefts, rights = grid.get_grid_positions(figure)
    xs = [lefts[0], *(rights[:-1] + lefts[1:]) / 2, rights[-1]]
    ys = [tops[0], *(bottoms[:-1] + tops[1:]) / 2, bottoms[-1]]
    if spec.get_topmost_subplotspec() is spec:
        xs[0], xs[-1], ys[0], ys[-1] = 0, 1, 1, 0
    columns, rows = spec.colspan, spec.rowspan
    cell = Bbox.from_extents(xs[columns.start], ys[rows.stop], xs[columns.stop], ys[rows.start])
    return cell.transformed(figure.transSubfigure)
