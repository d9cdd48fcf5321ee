"""Pictures in one dimension: the region on a line, and the intervals that cover it above."""

from fractions import Fraction
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.plotting import style
from covering.plotting.scene import Scene
from covering.regions.numeric.extent import extent_of
from covering.regions.piece import Piece


def draw(axes: Any, scene: Scene) -> None:
    extent = extent_of(scene.pieces, 1)
    points = np.unique(extent.frame.from_unit(extent.sample(2000).points))
    _intervals(axes, scene.pieces, points, 0.0, style.INK)

    # Neighbours overlap, so they take turns on two rows.
    heights = 1 + np.argsort(np.argsort(scene.centers[:, 0])) % 2 / 2
    if scene.radius is not None:
        axes.errorbar(
            scene.centers[:, 0], heights, xerr=scene.radius, fmt="none", color=style.BALL, capsize=5
        )
    for shape, height in zip(scene.shapes, heights):
        known = scene.points_of(shape, 100)
        _intervals(axes, (shape,), np.linspace(known.min(), known.max(), 1000), height, style.BALL)
    if scene.cells:
        order = np.sort(scene.centers[:, 0])
        axes.vlines((order[1:] + order[:-1]) / 2, -0.3, 1.8, color=style.BALL, linewidth=1)
    height_of = dict(zip(scene.centers[:, 0], heights))
    for marked, look, size in scene.marks:
        is_center = look in (style.CENTER, style.KEPT)
        raised = [(x, height_of[x] if is_center else 0) for x in marked[:, 0]]
        style.mark(axes, np.array(raised), look, size)
    if scene.view is not None:
        axes.set_xlim(*np.ravel(scene.view))
    axes.set(ylim=(-0.7, 2.2), yticks=[])
    axes.set_box_aspect(0.25)


def _intervals(
    axes: Any, pieces: tuple[Piece, ...], points: Floats, height: float, color: str
) -> None:
    """Join neighbouring points where the set holds the point between them too."""
    between = (0.382 * points[1:] + 0.618 * points[:-1]).tolist()
    joined = np.array([any(_holds(piece, x) for piece in pieces) for x in between], dtype=int)
    steps = np.diff(joined, prepend=0, append=0)
    starts, stops = points[steps == 1], points[steps == -1]
    axes.hlines(np.full(len(starts), height), starts, stops, color=color, linewidth=4)
    is_joined_on_both_sides = np.append(joined, 0) & np.insert(joined, 0, 0)
    ends = points[is_joined_on_both_sides == 0]
    axes.plot(ends, np.full(len(ends), height), "o", color=color, markersize=5)


def _holds(piece: Piece, x: float) -> bool:
    return not piece.equalities and all(g([Fraction(x)]) >= 0 for g in piece.inequalities)
