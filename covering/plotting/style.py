"""Colours that differ in lightness, so that they survive greyscale, and text that stays text."""

from typing import Any

REGION_FILL = "#f6dcc3"
INK = "#1a1a1a"
BALL = "#2f6fae"
ALERT = "#c21f30"
COPIES = (BALL, "#d98a00", "#00875f", "#b0509a", "#3fb0e0", "#4a3a8c", "#7a8a10")
"""For neighbouring copies of a shape. None is red, which marks gaps."""

PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}

CENTER: dict[str, Any] = {
    "marker": "o",
    "color": BALL,
    "markeredgecolor": "white",
    "label": "centre",
}
KEPT: dict[str, Any] = {
    "marker": "s",
    "color": INK,
    "markeredgecolor": "white",
    "label": "kept centre",
}
FARTHEST: dict[str, Any] = {
    "marker": "D",
    "color": ALERT,
    "markerfacecolor": "white",
    "label": "farthest in its cell",
}
WORST: dict[str, Any] = {"marker": "D", "color": ALERT, "label": "farthest of all"}
BOUND: dict[str, Any] = {"marker": "o", "color": ALERT, "label": "point of the lower bound"}
SLACK: dict[str, Any] = {"color": INK, "linewidth": 0.7, "linestyle": ":", "label": "slack string"}
TAUT: dict[str, Any] = {"color": ALERT, "linewidth": 1.5, "label": "taut string"}
WITNESS: dict[str, Any] = {
    "marker": "X",
    "color": ALERT,
    "markeredgecolor": "white",
    "label": "not covered",
}
GRATICULE: dict[str, Any] = {"color": INK, "alpha": 0.18, "linewidth": 0.6, "zorder": 1.5}
GAPS: dict[str, Any] = {
    "facecolor": "#eda4a4",
    "edgecolor": ALERT,
    "hatch": "///",
    "linewidth": 0,
}


def mark(axes: Any, points: Any, style: dict[str, Any], size: float) -> None:
    if len(points):
        axes.plot(
            *points.T, linestyle="", markersize=size, markeredgewidth=size / 7, zorder=5, **style
        )
