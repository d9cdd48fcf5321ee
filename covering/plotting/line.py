"""Pictures in one dimension: the region on a line, and the intervals that cover it above."""

from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.plotting import style
from covering.plotting.scene import Scene
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.piece import Piece


def draw(axes: Any, scene: Scene) -> None:
    points = _points_of(extent_of(scene.pieces, 1))
    _draw_intervals(axes, _intervals(scene.pieces, points), 0.0, style.INK)

    # Neighbours overlap, so they take turns on two rows.
    heights = 1 + np.argsort(np.argsort(scene.centers[:, 0])) % 2 / 2
    if scene.radii is not None:
        axes.errorbar(
            scene.centers[:, 0], heights, xerr=scene.radii, fmt="none", color=style.BALL, capsize=5
        )
    if scene.stamps:
        _copies(axes, scene, heights)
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


def _copies(axes: Any, scene: Scene, heights: Floats) -> None:
    bounded = cache(lambda body: _intervals(body.pieces, _points_of(body.extent)))
    placed = []
    for stamp in scene.stamps:
        if stamp.body.extent:
            own = bounded(stamp.body)
        else:
            points = stamp.in_body(np.linspace(scene.window[0], scene.window[1], 1000))
            own = _intervals(stamp.body.pieces, points[stamp.body.holds(points), 0])
        placed.append(stamp.placed(own[..., None])[..., 0])
    _draw_intervals(axes, np.vstack(placed), heights.repeat(list(map(len, placed))), style.BALL)


def _points_of(extent: Extent) -> Floats:
    return np.unique(extent.frame.from_unit(extent.sample(2000).points))


def _intervals(pieces: tuple[Piece, ...], points: Floats) -> Floats:
    """Join neighbouring points where the set holds the point between them too."""
    between = (0.382 * points[1:] + 0.618 * points[:-1]).tolist()
    is_apart = np.array([not any(_holds(piece, x) for piece in pieces) for x in between], bool)
    runs = np.split(points, np.flatnonzero(is_apart) + 1)
    return np.array([run[[0, -1]] for run in runs if len(run)]).reshape(-1, 2)


def _draw_intervals(axes: Any, intervals: Floats, heights: Floats | float, color: str) -> None:
    rows = np.broadcast_to(heights, len(intervals))
    axes.hlines(rows, *intervals.T, color=color, linewidth=4)
    axes.plot(intervals.ravel(), rows.repeat(2), "o", color=color, markersize=5)


def _holds(piece: Piece, x: float) -> bool:
    return not piece.equalities and all(g([Fraction(x)]) >= 0 for g in piece.inequalities)
