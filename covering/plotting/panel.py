"""Scenes on axes: one alone, or several side by side with the same frame and one legend."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from covering.errors import InputError
from covering.plotting import dots, graticule, lettering, plane, titles
from covering.plotting.colors import paler
from covering.plotting.scene import Box, Scene
from covering.plotting.sizes import POINTS, Size
from covering.plotting.style import TALLEST, Look
from covering.tasks.result import Result

MOST_PICTURES = 100
"""At a page's width, more would each be smaller than its title."""
_NARROWEST = 60
"""In points. A short title, such as "radius 45.41 km", needs this width."""
_TITLE_HEIGHT = 22
"""In points, of two lines."""
_OPEN_HEIGHT = 0.85
"""Of the width: about what a panel should take if the user gives no height."""
_FLATTEST = 0.25
"""The height of a picture in one dimension, or of a sliver, over its width."""


def projection_for(scene: Scene) -> str:
    return "3d" if scene.dimension == 3 else "rectilinear"


def draw_scene(axes: Any, scene: Scene, view: Box, look: Look) -> list[Artist]:
    """Returns the keys of a legend."""
    if (scene.dimension == 3) != (axes.name == "3d"):
        kind = "with" if scene.dimension == 3 else "without"
        raise InputError(
            f'a region in {scene.dimension} dimensions needs axes made {kind} projection="3d"'
        )
    if scene.dimension == 2:
        return plane.draw(axes, scene, view, look)
    # These load compiled code, which outlines need not.
    from covering.plotting import line
    from covering.plotting.space import stage

    return (line if scene.dimension == 1 else stage).draw(axes, scene, view, look)


def aspect_of(axes: Any) -> float:
    """The height of a drawn scene over its width."""
    if axes.name == "3d":
        from covering.plotting.space import frame

        return frame.aspect_of(axes)
    return float(min(axes.get_box_aspect() or axes.get_data_ratio(), TALLEST))


def views_of(results: Sequence[Result], scenes: Sequence[Scene]) -> list[Box]:
    """Pictures of one region get the same, so that their sizes can be compared."""
    views = [scene.view for scene in scenes]
    if not titles.have_one_region(results):
        return views
    corners = np.reshape(views, (-1, scenes[0].dimension))
    return [(corners.min(axis=0), corners.max(axis=0))] * len(views)


def columns_for(views: Sequence[Box], size: Size) -> int:
    """The number that gives large pictures and few empty places."""
    width, height, count = (
        size.width * POINTS,
        (size.height or _OPEN_HEIGHT * size.width) * POINTS,
        len(views),
    )
    sides = views[0][1] - views[0][0]
    aspect = np.clip({1: 0, 2: sides[-1] / sides[0], 3: 1}[len(sides)], _FLATTEST, TALLEST)

    def merit(columns: int) -> float:
        rows = math.ceil(count / columns)
        picture = min(width / columns, max(height / rows - _TITLE_HEIGHT, 1 / rows) / aspect)
        return float(picture * (count / (rows * columns)) ** 2)

    return max(range(1, max(min(count, int(width // _NARROWEST)), 1) + 1), key=merit)


def draw(
    all_axes: Sequence[Any],
    results: Sequence[Result],
    scenes: Sequence[Scene],
    kind: str,
    look: Look,
) -> list[Artist]:
    """Returns the keys of the one legend."""
    look, is_one_region = replace(look, has_axes=False), titles.have_one_region(results)
    keys = _basic_keys(scenes, look)
    for axes, result, scene, view in zip(all_axes, results, scenes, views_of(results, scenes)):
        keys += draw_scene(axes, scene, view, look)
        axes.set_axis_off()
        if scene.projection and (axes is all_axes[0] or not is_one_region):
            graticule.scale_bar(axes, scene.unit, look)
        title = titles.short_title(result, kind, scene.hidden(view))
        name = "" if is_one_region else f"{titles.name_of(result.region)}\n"
        lettering.set_title(axes, name + title, look)
    return keys


def _basic_keys(scenes: Sequence[Scene], look: Look) -> list[Artist]:
    """Without axes and full titles, the legend must say what the region and the copies are."""
    palette, color = look.palette, look.palette.copies[0]
    nouns = dict.fromkeys(scene.noun for scene in scenes if scene.has_copies)
    is_plain = any(scene.places is None for scene in scenes)  # Any other names its own parts.
    if all(scene.dimension == 1 for scene in scenes):
        region = Line2D([], [], color=palette.outline, linewidth=2.4, label="region")
        intervals: list[Artist] = [Line2D([], [], color=color, label=noun) for noun in nouns]
        return [region, *intervals] if is_plain else intervals
    area = dots.area_key(look, "region")
    copy: dict[str, Any] = {"color": color, "mfc": paler(color, 0.85), "mew": 0.6, "ls": ""}
    forms = {noun: "s" if noun == "copies" else "o" for noun in nouns}
    copies = (Line2D([], [], marker=form, ms=8, label=noun, **copy) for noun, form in forms.items())
    return [area, *copies] if is_plain else list(copies)
