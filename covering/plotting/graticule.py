"""What makes a picture of a map readable: meridians, parallels and a scale bar."""

import math
from typing import Any

import contourpy
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from covering.arrays import Floats
from covering.plotting import style
from covering.regions.geography import MAP_RIM_KM, Projection

_GRID = 161
_MOST_LINES = 6
_LABEL_GAPS = (0.13, 0.065)
"""The share of each axis that one label needs."""


def draw(axes: Any, projection: Projection) -> None:
    """Each line is labelled where it meets the lower or the left edge. Axes stay in kilometres."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    bottom -= (top - bottom) * 0.06  # Room for the scale bar.
    axes.set(xlim=(left, right), ylim=(bottom, top))
    xs, ys = np.linspace(left, right, _GRID), np.linspace(bottom, top, _GRID)
    grid = np.stack(np.meshgrid(xs, ys), axis=-1)
    east, north = projection.to_degrees(grid.reshape(-1, 2)).T.reshape(2, _GRID, _GRID)
    is_off = np.linalg.norm(grid, axis=-1) > MAP_RIM_KM
    middle = projection.origin[0]
    east = middle + _wrapped(east - middle)
    for values, axis, along, letters in ((east, 0, xs, "EW"), (north, 1, ys, "NS")):
        ticks: dict[float, str] = {}
        room = _LABEL_GAPS[axis] * np.ptp(along)
        levels = _levels(values[~is_off])
        decimals = max(0, math.ceil(-math.log10(levels[1] - levels[0]) - 1e-6))
        for level in levels:
            offsets = _wrapped(values - level)
            field = np.ma.array(offsets, mask=is_off | (np.abs(offsets) > 90))
            lines: Any = contourpy.contour_generator(xs, ys, field).lines(0)
            axes.add_collection(LineCollection(lines, **style.GRATICULE), autolim=False)
            for at in _crossings(along, field.T[0] if axis else field[0]):
                if all(abs(at - other) > room for other in ticks):
                    ticks[at] = _label(level, decimals, letters)
        (axes.xaxis, axes.yaxis)[axis].set_ticks(list(ticks), list(ticks.values()))
    _scale_bar(axes, right - left)


def _levels(values: Floats) -> Floats:
    if np.ptp(values) > 300:  # All the meridians, round a pole.
        return np.arange(-180.0, 180.0, 30)
    steps = [1, 1.5, 3, 6, 10] if np.ptp(values) > 60 else [1, 2, 5, 10]
    return np.array(MaxNLocator(_MOST_LINES, steps=steps).tick_values(values.min(), values.max()))


def _crossings(along: Floats, offsets: Any) -> list[float]:
    """Where the offsets from a level change sign, by linear interpolation."""
    before, after = offsets.filled(np.nan)[:-1], offsets.filled(np.nan)[1:]
    cells = np.flatnonzero((before * after <= 0) & (before != after))
    shares = before[cells] / (before[cells] - after[cells])
    return (along[cells] + shares * np.diff(along)[cells]).tolist()


def _wrapped(degrees: Any) -> Any:
    return (degrees + 180) % 360 - 180


def _label(degrees: float, decimals: int, letters: str) -> str:
    degrees = round(float(_wrapped(degrees)), decimals)
    letter = letters[0] if degrees > 0 else letters[1]
    return f"{abs(degrees):.{decimals}f}°{letter if degrees % 180 else ''}"


def _scale_bar(axes: Any, width: float) -> None:
    power = 10 ** math.floor(math.log10(width / 4))
    length = max(digit * power for digit in (1, 2, 5) if digit * power <= width / 4)
    label = f"{length:,g} km" if length >= 1 else f"{1000 * length:g} m"
    thickness = np.ptp(axes.get_ylim()) / 150
    look = {
        "frameon": False,
        "color": style.INK,
        "fontproperties": {"size": 9},
        "label_top": True,
        "borderpad": 0.4,
    }
    bar = AnchoredSizeBar(
        axes.transData, length, label, "lower left", size_vertical=thickness, **look
    )
    axes.add_artist(bar)
