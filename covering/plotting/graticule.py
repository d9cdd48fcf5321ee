"""What makes a picture of a map readable: meridians, parallels and a scale bar."""

import math
from typing import Any

import contourpy
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from covering.arrays import Floats
from covering.plotting.colors import paler
from covering.plotting.style import Look
from covering.plotting.ticks import set_labelled_ticks
from covering.regions.atlas import Atlas
from covering.regions.formats.lengths import kilometres_in
from covering.regions.geography import MAP_RIM_KM, Projection

_GRID = 161
_MOST_LINES = 6
_PLACE_WIDTH = 8
"""Of a label such as "44.8°N 29.0°W", in sizes of its type."""
_BAR_HEIGHT = 2.2
"""With its label, in sizes of the type."""
_BAR_UNITS = dict.fromkeys(("mi", "yd", "ft"), ("mi", "ft")) | {"nmi": ("nmi", "m")}
"""For a long bar and a short one, by the unit of the radius. Any other has km and m."""


def draw(axes: Any, projection: Projection, look: Look) -> None:
    """Each line is labelled where it meets the lower or the left edge. Axes stay in kilometres."""
    xs, ys = (np.linspace(low, high, _GRID) for low, high in (axes.get_xlim(), axes.get_ylim()))
    faint = {"color": paler(look.palette.outline, 0.75), "linewidth": 0.4 * look.weight}
    grid = np.stack(np.meshgrid(xs, ys), axis=-1)
    east, north = projection.to_degrees(grid.reshape(-1, 2)).T.reshape(2, _GRID, _GRID)
    is_off = np.linalg.norm(grid, axis=-1) > MAP_RIM_KM
    middle = projection.origin[0]
    east = middle + _wrapped(east - middle)
    for values, axis, along, letters in ((east, 0, xs, "EW"), (north, 1, ys, "NS")):
        ticks: dict[float, str] = {}
        levels = _levels(values[~is_off])
        decimals = max(0, math.ceil(-math.log10(levels[1] - levels[0]) - 1e-6))
        for level in levels:
            offsets = _wrapped(values - level)
            field = np.ma.array(offsets, mask=is_off | (np.abs(offsets) > 90))
            lines: Any = contourpy.contour_generator(xs, ys, field).lines(0)
            axes.add_collection(LineCollection(lines, zorder=1.2, **faint), autolim=False)
            for at in _crossings(along, field.T[0] if axis else field[0]):
                ticks[at] = _label(level, decimals, letters)
        set_labelled_ticks((axes.xaxis, axes.yaxis)[axis], ticks)


def draw_atlas(axes: Any, atlas: Atlas, look: Look) -> None:
    """Each map in its frame, with the place of its middle. No degrees hold along a whole axis."""
    axes.set(xticks=[], yticks=[], xlabel="", ylabel="")
    view = np.array([axes.get_xlim(), axes.get_ylim()]).T
    ink, size = look.palette.outline, 0.85 * look.type_size
    label_width = _PLACE_WIDTH * size * look.across(view[1] - view[0]) / look.inner_width
    line: dict[str, Any] = {"edgecolor": paler(ink, 0.5), "linewidth": 0.5 * look.weight}
    place = {"textcoords": "offset points", "ha": "left", "va": "top"}
    for own, frame in zip(atlas.maps, atlas.frames):
        (left, lower), (right, upper) = np.reshape(frame, (2, 2)).clip(*view)
        sides = right - left, upper - lower
        box = Rectangle((left, lower), *sides, fill=False, zorder=1.2, clip_on=False, **line)
        axes.add_artist(box)
        if look.has_axes and right - left >= label_width:
            east, north = own.origin
            text = f"{_label(north, 1, 'NS')} {_label(east, 1, 'EW')}"
            axes.annotate(text, (left, upper), (2, -2), size=size, color=ink, **place)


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


def room_for_bar(across: float, look: Look) -> float:
    """In kilometres, under a map of which the picture's width shows `across`."""
    return across * _BAR_HEIGHT * look.type_size / look.inner_width


def scale_bar(axes: Any, unit: str, look: Look) -> None:
    longest = np.ptp(axes.get_xlim()) / 4
    large, small = _BAR_UNITS.get(unit, ("km", "m"))
    unit = large if longest >= kilometres_in(large) else small
    kilometres = float(kilometres_in(unit))
    power = 10 ** math.floor(math.log10(longest / kilometres))
    length = max(digit * power for digit in (1, 2, 5) if digit * power * kilometres <= longest)
    bar = AnchoredSizeBar(
        axes.transData,
        length * kilometres,
        f"{length:,.10g} {unit}",
        "lower left",
        size_vertical=np.ptp(axes.get_ylim()) / 200,
        frameon=False,
        color=look.palette.outline,
        fontproperties={"size": look.type_size},
        label_top=True,
        borderpad=0.3,
        sep=1,
    )
    axes.add_artist(bar)
