"""Pictures in one dimension: the region on a line, and the intervals that cover it above."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from covering.arrays import Bools, Floats, Ints
from covering.plotting import dots, scatter, ticks
from covering.plotting.colors import paler
from covering.plotting.places import Places, Sites
from covering.plotting.scene import Box, Scene, within
from covering.plotting.style import Look, Mark
from covering.regions.numeric.extent import Extent, extent_of
from covering.regions.piece import Piece

ASPECT = 0.25
_LOWEST_ROW, _HIGHEST_ROW = 0.8, 1.9
"""The region is at the height 0."""
_LIMITS = -0.5, 2.3
_ROOM_IN_A_ROW = 2.5
"""In points, from one centre to the next. More rows make that room, up to `_MOST_ROWS`."""
_MOST_ROWS = 24
_ROW_OF_SITES = 0.4
_BINS = 1500
"""Across a picture. Of many points, each bin shows its heaviest."""


def draw(axes: Any, scene: Scene, view: Box, look: Look) -> list[Artist]:
    """Returns the keys of a legend."""
    palette, across = look.palette, float(view[1][0] - view[0][0])
    limits = _LIMITS if len(scene.centers) else (_LIMITS[0], -_LIMITS[0])
    aspect = ASPECT * np.ptp(limits) / np.ptp(_LIMITS)
    axes.set(xlim=np.ravel(view), ylim=limits, yticks=[], box_aspect=aspect)
    ticks.dress(axes, look, scene.labels)
    axes.xaxis.set_major_locator(ticks.RoundTicks())
    keys: list[Artist] = []
    if scene.pieces:
        region = _intervals(scene.pieces, _points_of(extent_of(scene.pieces, 1)))
        _draw_intervals(axes, region, 0.0, palette.outline, 2.4 * look.weight)
        # The point that refutes a check of intervals alone shows its gap well enough.
        if scene.gaps and (scene.places or Mark.WITNESS not in scene.marks):
            keys += _gaps(axes, region, np.vstack(_copies(scene)), look)
    if scene.places and scene.pieces:
        keys.append(Line2D([], [], color=palette.outline, lw=2.4, label="interval"))
    if scene.places:
        keys += scatter.draw_places(axes, _on_the_axis(scene.places, across), across, look)
    if scene.sites:
        keys += scatter.draw_sites(axes, _in_their_row(scene.sites, view), across, look)

    spacing = look.spacing(within(scene.centers, view), across)
    rows = _number_of_rows(scene, spacing)
    ranks = np.argsort(np.argsort(scene.centers[:, 0]))
    heights = np.linspace(_LOWEST_ROW, _HIGHEST_ROW, rows)[ranks % rows]
    row_height = look.inner_width * ASPECT * (_HIGHEST_ROW - _LOWEST_ROW) / np.ptp(_LIMITS) / rows
    in_a_row = min(rows * spacing, 3 * row_height)
    if scene.has_copies:
        copies = _copies(scene)
        own_heights = heights.repeat(list(map(len, copies)))
        width = 1.5 * look.line_width(in_a_row)
        _draw_intervals(axes, np.vstack(copies), own_heights, palette.copies[0], width)
    if scene.cells:
        order = np.sort(scene.centers[:, 0])
        is_crowded = spacing < _ROOM_IN_A_ROW  # The walls then merge into a band.
        top, paleness = (-_LIMITS[0] / 2, 0.6) if is_crowded else (_HIGHEST_ROW, 0)
        color = paler(palette.copies[0], paleness)
        walls = {"color": color, "linewidth": look.line_width(spacing), "zorder": 1}
        axes.vlines((order[1:] + order[:-1]) / 2, _LIMITS[0] / 2, top, **walls)
    height_of = dict(zip(scene.centers[:, 0], heights))
    for mark, points in scene.marks.items():
        if mark in (Mark.CENTER, Mark.KEPT):
            raised, room = [height_of[x] for x in points[:, 0]], in_a_row
        else:
            raised, room = [0.0] * len(points), look.spacing(points, across)
        axes.plot(points[:, 0], raised, **look.marker(mark, room))
    return [*map(look.key, scene.marks), *keys]


def _gaps(axes: Any, region: Floats, copies: Floats, look: Look) -> Iterator[Artist]:
    """Draws the parts of the region's intervals that lie between those of the copies."""
    starts, ends = copies[np.argsort(copies[:, 0])].T
    between = np.column_stack([[-np.inf, *np.maximum.accumulate(ends)], [*starts, np.inf]])
    parts = np.vstack([between.clip(start, end) for start, end in region])
    if len(gaps := parts[parts[:, 0] < parts[:, 1]]):
        color = look.palette.marks
        axes.hlines(np.zeros(len(gaps)), *gaps.T, color=color, linewidth=3.6 * look.weight)
        yield Line2D([], [], color=color, linewidth=3.6, label="uncovered")


def _on_the_axis(places: Places, across: float) -> Places:
    weights = places.weights
    order = np.arange(len(places.points)) if weights is None else np.argsort(-weights)
    shown = order[_one_a_bin(places.points[order], across, places.is_missed[order])]
    return replace(
        places,
        points=_raised(places.points[shown], 0),
        segments=_raised(places.segments, 0),
        weights=None if weights is None else weights[shown] / weights[shown].mean(),
        is_missed=places.is_missed[shown],
        missed_segments=_raised(places.missed_segments, 0),
    )


def _in_their_row(sites: Sites, view: Box) -> Sites:
    """With the intervals of a formula as segments."""
    sites, trials = sites.within(view), np.linspace(view[0][0], view[1][0], _BINS)
    held = [x for x in trials if any(_holds(piece, x) for piece in sites.pieces)]
    segments = np.vstack([sites.segments, _intervals(sites.pieces, np.array(held))[..., None]])
    points = sites.points[_one_a_bin(sites.points, float(np.ptp(view)), False)]
    return Sites(_raised(points, _ROW_OF_SITES), _raised(segments, _ROW_OF_SITES), ())


def _one_a_bin(points: Floats, across: float, is_missed: Bools | bool) -> Ints:
    """The first in each bin, and the first missed one, unless all can be drawn."""
    if len(points) <= dots.MOST_DOTS:
        return np.arange(len(points))
    bins = ((points[:, 0] - points.min()) / across * _BINS).astype(int)
    return np.unique(2 * bins + is_missed, return_index=True)[1]


def _raised(points: Floats, height: float) -> Floats:
    return np.concatenate([points, np.full_like(points, height)], axis=-1)


def _number_of_rows(scene: Scene, spacing: float) -> int:
    """Neighbours take turns on so many, so that those in a row neither overlap nor crowd."""
    starts, ends = (np.sort(corners[:, 0]) for corners in scene.copy_boxes)
    still_open = np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts)
    return min(max(2, still_open.max(initial=0), math.ceil(_ROOM_IN_A_ROW / spacing)), _MOST_ROWS)


def _copies(scene: Scene) -> list[Floats]:
    """The intervals of each."""
    if not scene.stamps:
        return list(np.hstack(scene.copy_boxes)[:, None])
    bounded = cache(lambda body: _intervals(body.pieces, _points_of(body.extent)))
    placed = []
    for stamp in scene.stamps:
        if stamp.body.extent:
            own = bounded(stamp.body)
        else:
            points = stamp.in_body(np.linspace(scene.window[0], scene.window[1], 1000))
            own = _intervals(stamp.body.pieces, points[stamp.body.holds(points), 0])
        placed.append(stamp.placed(own[..., None])[..., 0])
    return placed


def _points_of(extent: Extent) -> Floats:
    return np.unique(extent.frame.from_unit(extent.sample(2000).points))


def _intervals(pieces: tuple[Piece, ...], points: Floats) -> Floats:
    """Join neighbouring points where the set holds the point between them too."""
    between = (0.382 * points[1:] + 0.618 * points[:-1]).tolist()
    is_apart = np.array([not any(_holds(piece, x) for piece in pieces) for x in between], bool)
    runs = np.split(points, np.flatnonzero(is_apart) + 1)
    return np.array([run[[0, -1]] for run in runs if len(run)]).reshape(-1, 2)


def _draw_intervals(
    axes: Any, intervals: Floats, heights: Floats | float, color: str, width: float
) -> None:
    """The strokes at their ends also show those that are single points."""
    rows = np.broadcast_to(heights, len(intervals))
    axes.hlines(rows, *intervals.T, color=color, linewidth=width)
    ends = {"markersize": 3.5 * width, "markeredgewidth": width / 2}
    axes.plot(intervals.ravel(), rows.repeat(2), "|", color=color, **ends)


def _holds(piece: Piece, x: float) -> bool:
    return not piece.equalities and all(g([Fraction(x)]) >= 0 for g in piece.inequalities)
