"""Axes whose labels do not collide, however small the picture turns out to be."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, ScalarFormatter

from covering.plotting.lettering import text_width
from covering.plotting.sizes import POINTS
from covering.plotting.style import PLAIN, Look

_MOST_STEPS = 7
_BETWEEN_LABELS = 0.9
"""In sizes of the type."""


def dress(axes: Any, look: Look, labels: Sequence[str]) -> None:
    """Name the axes, and size their type and their lines."""
    size = look.type_size
    axes.tick_params(labelsize=size, length=size / 3, pad=size / 4, width=size / 14)
    axes.tick_params(which="minor", length=size / 6, width=size / 20)
    for spine in axes.spines.values():
        spine.set_linewidth(size / 14)
    for axis, label in zip((axes.xaxis, axes.yaxis), labels):
        axis.set_label_text(label, fontsize=size, **PLAIN)
        axis.labelpad = size / 3
        axis.get_offset_text().set_fontsize(size)
        plain_numbers(axis)


def plain_numbers(axis: Any) -> None:
    """A northing such as 5540000 is written out, with no factor 1e6 at the end of the axis."""
    if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
        formatter.set_powerlimits((-5, 8))


class RoundTicks(Locator):
    """Round numbers, as many as have room for their labels."""

    def __init__(self, whole: bool = False) -> None:
        self._whole = whole

    def __call__(self) -> Any:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        for count in range(_MOST_STEPS, 0, -1):
            locator = MaxNLocator(count, steps=[1, 2, 5, 10], integer=self._whole, min_n_ticks=1)
            ticks = [at for at in locator.tick_values(low, high) if low <= at <= high]
            if _have_room(axis, ticks):
                return np.array(ticks)
        return np.array(ticks[:1])


class GivenTicks(Locator):
    """Those of the given places whose labels have room, at an even stride."""

    def __init__(self, places: Sequence[float]) -> None:
        self._places = sorted(places)

    def __call__(self) -> Any:
        choices = (self._places[::stride] for stride in range(1, len(self._places) + 1))
        return np.array(next((own for own in choices if _have_room(self.axis, own)), []))


def set_labelled_ticks(axis: Any, labels: dict[float, str]) -> None:
    axis.set_major_locator(GivenTicks(list(labels)))
    axis.set_major_formatter(FuncFormatter(partial(_label_at, labels)))


def _label_at(labels: dict[float, str], at: float, _position: int | None) -> str:
    return labels.get(at, "")


def _have_room(axis: Any, ticks: Sequence[float]) -> bool:
    if len(ticks) < 2:
        return True
    font, is_x = axis.get_major_ticks(1)[0].label1.get_fontproperties(), axis.axis_name == "x"
    size = font.get_size_in_points()
    labels = axis.get_major_formatter().format_ticks(ticks)
    lengths = [text_width(label, font) if is_x else size for label in labels]
    transform = axis.axes.get_xaxis_transform() if is_x else axis.axes.get_yaxis_transform()
    places = transform.transform(np.column_stack([ticks, ticks]))[:, 0 if is_x else 1]
    steps = np.abs(np.diff(places)) * POINTS / axis.figure.dpi
    needed = [(first + second) / 2 + _BETWEEN_LABELS * size for first, second in pairwise(lengths)]
    return bool((steps >= needed).all())


def set_powers_of_ten(axis: Any) -> None:
    """Widens a logarithmic axis to whole powers. Raised exponents would be too small to read."""
    low, high = np.log10(axis.get_view_interval())
    powers = range(math.floor(low), math.ceil(high) + 1)
    axis.axes.set(**{f"{axis.axis_name}lim": (10.0 ** powers[0], 10.0 ** powers[-1])})
    set_labelled_ticks(axis, {10.0**k: f"1e{k}".replace("-", "−") if k else "1" for k in powers})
