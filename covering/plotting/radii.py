"""The radius and its lower bound against the number of balls."""

from collections.abc import Sequence
from typing import Any

from matplotlib.ticker import MaxNLocator

from covering.plotting import style
from covering.tasks.result import Result


def draw(axes: Any, results: Sequence[Result]) -> None:
    results = sorted(results, key=lambda result: len(result.claim.centers))
    series: list[tuple[str, dict[str, Any], list[float | None]]] = [
        (
            "proved radius",
            {"marker": "o", "color": style.BALL},
            [r.radius if r.proved else None for r in results],
        ),
        (
            "radius, not proved",
            {"marker": "o", "color": style.BALL, "markerfacecolor": "white", "linestyle": ""},
            [None if r.proved or r.witness else r.radius for r in results],
        ),
        (
            "lower bound",
            {"marker": "^", "color": style.ALERT, "linestyle": "--"},
            [r.lower_radius for r in results],
        ),
    ]
    for label, look, values in series:
        if known := [(len(r.claim.centers), v) for r, v in zip(results, values) if v is not None]:
            axes.plot(*zip(*known), label=label, **look)
    axes.set(xlabel="number of balls", ylabel="radius")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()
