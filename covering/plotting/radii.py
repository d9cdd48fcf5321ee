"""The radius and its lower bound against the number of balls."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from covering.arrays import Floats
from covering.errors import InputError
from covering.plotting import ticks, titles
from covering.plotting.colors import paler
from covering.plotting.style import Look, Mark
from covering.tasks.naming import copies_noun, has_r, measure, shown_unit
from covering.tasks.result import Result

ASPECT = 0.65
_WIDE_RANGE = 50
"""Counts that differ by more than this factor get logarithmic axes."""


def require_comparable(results: Sequence[Result]) -> None:
    if not titles.have_one_region(results):
        raise InputError("radii are drawn for one region, but these results have several")
    if len({result.claim.problem.shape for result in results}) > 1:
        raise InputError("radii are drawn for one shape, but these results have several")
    if all(result.radius is None and result.lower_radius is None for result in results):
        raise InputError("none of these results has a radius")


def draw(axes: Any, results: Sequence[Result], look: Look) -> list[Artist]:
    """Only what is proved has a filled marker and a line. Returns the keys of a legend."""
    problem, palette = results[0].claim.problem, look.palette
    (unit, scale), name = shown_unit(problem), measure(problem.shape)

    def points(radius_of: Callable[[Result], float | None]) -> Floats:
        pairs = [(len(result.claim.centers), radius_of(result)) for result in results]
        known = np.array([pair for pair in pairs if pair[1] is not None], float).reshape(-1, 2)
        known[:, 1] = (known[:, 1] / float(scale)) ** (2 if has_r(problem.shape) else 1)
        return known[np.argsort(known[:, 0], kind="stable")]

    proved = points(lambda own: own.radius if own.proved else None)
    unproved = points(lambda own: None if own.proved or own.witness else own.radius)
    refuted = points(lambda own: own.radius if own.witness else None)
    bounds = points(lambda own: own.lower_radius)
    counts, values = np.vstack([proved, unproved, refuted, bounds]).T

    spacing = 1.5 * look.inner_width / len(set(counts))
    dot = look.marker(Mark.CENTER, 2 * spacing) | {"markeredgecolor": palette.copies[0]}
    bound = look.marker(Mark.BOUND, 2 * spacing)
    bound.update(label="proved lower bound", zorder=4)
    bound["markersize"] *= 1.5  # Its corners still show behind the dot of a radius that meets it.
    series: list[tuple[Floats, dict[str, Any]]] = [
        (proved, dot | {"label": f"proved {name}"}),
        (bounds, bound),
        (unproved, dot | {"label": f"{name}, not proved", "markerfacecolor": "white"}),
        (refuted, dot | {"label": "not a covering", "marker": "x"}),
    ]
    keys: list[Artist] = []
    for own, marker in series:
        if len(own):
            axes.plot(*own.T, **marker)
            marker["markersize"] = max(marker["markersize"], look.type_size / 2)
            keys.append(Line2D([], [], **marker))
    line = {"linewidth": 0.8 * look.weight}
    axes.plot(*_best(proved, counts, np.min), color=palette.copies[0], **line)
    axes.plot(*_best(bounds, counts, np.max), color=palette.marks, linestyle="--", **line)

    ticks.dress(
        axes, look, (f"number of {copies_noun(problem)}", f"{name} ({unit})" if unit else name)
    )
    axes.grid(color=paler(palette.outline, 0.88), linewidth=0.5)
    if counts.max() > _WIDE_RANGE * counts.min() and values.min() > 0:
        _use_logarithms(axes)
    else:
        axes.set_xlim(np.add(axes.get_xlim(), [-0.25, 0.25]))
        axes.xaxis.set_major_locator(ticks.RoundTicks(whole=True))
        axes.yaxis.set_major_locator(ticks.RoundTicks())
    return keys


def _best(points: Floats, counts: Floats, choose: Callable[[Floats], Any]) -> tuple[Floats, Floats]:
    """A line through the best at each count. It breaks at a count that has none."""
    distinct = np.unique(counts)
    groups = (points[points[:, 0] == count, 1] for count in distinct)
    return distinct, np.array([choose(own) if len(own) else np.nan for own in groups])


def _use_logarithms(axes: Any) -> None:
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high))
        digits = (1,) if high > 1000 * low else (1, 2, 5) if high > 10 * low else range(1, 10)
        places = [digit * power for power in powers for digit in digits]
        shown = [at for at in places if low <= at <= high] or [(low * high) ** 0.5]
        axis.set_minor_locator(NullLocator())
        ticks.set_labelled_ticks(axis, {at: f"{at:g}" for at in shown})
