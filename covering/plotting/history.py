"""The squared radius and the infeasibility at each iteration of an SOS method."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from covering.plotting import ticks, titles
from covering.plotting.colors import paler
from covering.plotting.style import Look
from covering.tasks.headline import shown_scale, unit_text
from covering.tasks.result import Result

ASPECT = 0.4
"""Of each of the two graphs."""
FLOOR = 1e-16
"""A logarithmic axis has no 0."""
_MOST_MARKED = 60
_DASHES = ("-", "-.", ":")
"""They tell runs apart in grey. Plain dashes are kept for a proved radius."""


def draw(upper: Any, lower: Any, results: Sequence[Result], look: Look) -> list[Artist]:
    """The runs lie over each other. Returns the keys of a legend."""
    keys: list[Artist] = []
    dashed: dict[str, Any] = {"linestyle": "--", "linewidth": 0.7 * look.weight}
    area = float(shown_scale(results[0])) ** 2
    runs = zip(results, _labels(results), cycle(look.palette.copies), cycle(_DASHES))
    for result, label, color, dashes in runs:
        steps = np.arange(1, len(result.history) + 1)
        line = {"color": color, "linestyle": dashes, "linewidth": look.weight}
        if len(steps) <= _MOST_MARKED:
            line |= {"marker": "o", "markersize": 2 * look.weight}
        keys += upper.plot(steps, [i.objective / area for i in result.history], label=label, **line)
        lower.semilogy(steps, [max(i.infeasibility, FLOOR) for i in result.history], **line)
        if result.proved and result.radius_squared is not None:
            ink = look.palette.outline
            upper.axhline(result.radius_squared / area, color=ink, label="proved", **dashed)
    if any(result.proved for result in results):
        keys.append(Line2D([], [], color=look.palette.outline, label="proved", **dashed))

    unit = unit_text(results[0]).strip()
    ticks.dress(upper, look, ("", f"radius² ({unit}²)" if unit else "radius²"))
    ticks.dress(lower, look, ("iteration", "infeasibility"))
    upper.yaxis.set_major_locator(ticks.RoundTicks())
    lower.yaxis.set_minor_locator(NullLocator())
    ticks.set_powers_of_ten(lower.yaxis)
    for axes in (upper, lower):
        axes.xaxis.set_major_locator(ticks.RoundTicks(whole=True))
        axes.grid(color=paler(look.palette.outline, 0.88), linewidth=0.5)
    return keys


def _labels(results: Sequence[Result]) -> list[str]:
    """By the count, and by the method where that does not tell the runs apart."""
    if len(results) == 1:
        return ["iterate"]
    labels = list(map(titles.count_of, results))
    if len(set(labels)) < len(labels):
        methods = (f"{own.method:.20} at degree {own.sos_degree}" for own in results)
        labels = [f"{count}, {method}" for count, method in zip(labels, methods)]
    if len(set(labels)) < len(labels):
        labels = [f"run {number}: {label}" for number, label in enumerate(labels, 1)]
    return labels
