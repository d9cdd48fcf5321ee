"""The covered share against the number of balls, for budgets and shares."""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from covering.arrays import Floats
from covering.errors import InputError
from covering.plotting import ticks, titles
from covering.plotting.colors import paler
from covering.plotting.style import Look, Mark
from covering.tasks.headline import radius_text
from covering.tasks.naming import copies_noun
from covering.tasks.result import Result
from covering.tasks.shares import IN_FLOATS

_PERCENTS = 0, 104
"""The limits of the axis. A marker at 100 stays within them."""


def require_comparable(results: Sequence[Result]) -> None:
    if not titles.have_one_region(results):
        raise InputError("shares are drawn for one region, but these results have several")
    if any(result.claim.problem.radius is None for result in results):
        raise InputError("results for a budget or a share cannot be drawn with least radii")


def draw(axes: Any, results: Sequence[Result], look: Look) -> list[Artist]:
    """One curve for each radius. Only a proved covering is filled. Returns the keys of a legend."""
    palette, problem = look.palette, results[0].claim.problem
    spacing = 3 * look.inner_width / len({len(result.claim.centers) for result in results})
    radii = sorted({result.claim.problem.radius or 0 for result in results})
    dot, line = look.marker(Mark.CENTER, spacing), {"linewidth": 0.8 * look.weight}
    bound = look.marker(Mark.BOUND, spacing)
    bound.update(marker="v", zorder=4)
    bound.update(label="at most", markersize=1.5 * bound["markersize"], markerfacecolor="white")
    keys: list[Artist] = []
    for radius, color in zip(radii, cycle(palette.copies)):
        own = [result for result in results if result.claim.problem.radius == radius]
        shares = _points(own, lambda result: result.covered_share)
        hollow: dict[str, Any] = dot | {
            "markeredgecolor": color,
            "markerfacecolor": "white",
            "label": "covered",
        }
        hollow["markeredgewidth"] = dot["markersize"] / 5
        axes.plot(*shares.T, color=color, **line)
        axes.plot(*shares.T, **hollow)
        size = radius_text(max(own, key=lambda result: result.radius or 0))
        hollow.update(label=size, color=color, linestyle="-")
        keys.append(Line2D([], [], **hollow))
    proved = dot | {"markerfacecolor": palette.outline, "label": "all of it, proved", "zorder": 6}
    others: list[tuple[Floats, dict[str, Any]]] = [
        (_points(results, lambda own: None if own.proved else own.upper_share), bound),
        (_points(results, lambda own: 1.0 if own.proved else None), proved),
    ]
    for points, marker in others:
        if len(points):
            axes.plot(*points.T, **marker)
            keys.append(Line2D([], [], **marker))

    ticks.dress(axes, look, (f"number of {copies_noun(problem)}", f"% covered, {IN_FLOATS}"))
    axes.grid(color=paler(palette.outline, 0.88), linewidth=0.5)
    axes.set(xlim=np.add(axes.get_xlim(), [-0.25, 0.25]), ylim=_PERCENTS)
    axes.xaxis.set_major_locator(ticks.RoundTicks(whole=True))
    axes.yaxis.set_major_locator(ticks.RoundTicks())
    return keys


def _points(results: Sequence[Result], share_of: Callable[[Result], float | None]) -> Floats:
    """Counts and percents, in rising order."""
    pairs = [(len(result.claim.centers), share_of(result)) for result in results]
    known = sorted((count, 100 * share) for count, share in pairs if share is not None)
    return np.array(known, dtype=float).reshape(-1, 2)
