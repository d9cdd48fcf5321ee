"""Pictures in three dimensions: the surface, coloured by cell, and the copies' outlines."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib import colormaps
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.plotting import style
from covering.plotting.scene import Scene
from covering.plotting.solids import lines_of
from covering.regions.numeric.extent import Extent, extent_of

ELEVATION, AZIMUTH = 22, -58


def draw(axes: Any, scene: Scene) -> None:
    extent = extent_of(scene.pieces, 3)
    surface, normals = _surface(extent)
    axes.view_init(ELEVATION, AZIMUTH)
    axes.set_proj_type("ortho")
    axes.computed_zorder = False
    up, side = np.radians([ELEVATION, AZIMUTH])
    eye = np.array([np.cos(up) * np.cos(side), np.cos(up) * np.sin(side), np.sin(up)])
    right = np.array([-np.sin(side), np.cos(side), 0])

    owners = _owners(scene, surface)
    colors = colormaps["cividis"](0.3 + 0.7 * ((0.8 + 0.382 * owners) % 1))
    colors[:, :3] *= 0.5 + 0.5 * np.abs(normals @ (0.75 * eye + [0, 0, 0.43]))[:, None]
    size = 14 if len(surface) > 100 else 40
    axes.scatter(
        *surface.T, c=colors, s=size, linewidths=0, depthshade=False, rasterized=True, zorder=1
    )

    if lines := _outlines(scene, np.array([right, np.cross(eye, right), eye])):
        gap = np.full((1, 3), np.nan)  # One line with gaps is drawn much faster than many.
        joined = np.vstack([part for line in lines for part in (line, gap)])
        axes.plot(*joined.T, color=style.BALL, linewidth=0.9, zorder=2)
    for marks in scene.marks:
        style.mark(axes, *marks)

    everything = np.vstack([surface, *scene.copy_boxes] if scene.view is None else scene.view)
    middle = (everything.min(axis=0) + everything.max(axis=0)) / 2
    half = np.ptp(everything, axis=0).max() * 0.55 or 1.0
    axes.set(**{f"{name}lim": (at - half, at + half) for name, at in zip("xyz", middle)})
    axes.set_box_aspect((1, 1, 1), zoom=0.92)
    axes.locator_params(nbins=5)
    axes.set_ylabel(scene.labels[1], **style.PLAIN)
    axes.set_zlabel(scene.labels[2], **style.PLAIN)


def _outlines(scene: Scene, view: Floats) -> list[Floats]:
    if scene.radii is not None:
        turn = np.linspace(0, 2 * np.pi, 121)[:, None]
        circle = np.cos(turn) * view[0] + np.sin(turn) * view[1]
        return [center + radius * circle for center, radius in zip(scene.centers, scene.radii)]
    bounded = cache(lambda body: lines_of(body, body.landmarks, view))
    lines: list[Floats] = []
    for stamp in scene.stamps:
        body = stamp.body
        own = bounded(body) if body.extent else lines_of(body, stamp.in_body(scene.window), view)
        lines += map(stamp.placed, own)
    return lines


def _owners(scene: Scene, points: Floats) -> Floats:
    """For each point, the nearest centre, or else the nearest whose copy holds the point."""
    if not len(scene.centers):
        return np.zeros(len(points))
    tree, least = KDTree(points), np.full(len(points), np.inf)
    owners = KDTree(scene.centers).query(points)[1]
    if not scene.stamps and (scene.radii is None or not np.ptp(scene.radii)):
        return owners
    for number, (center, lower, upper) in enumerate(zip(scene.centers, *scene.copy_boxes)):
        near = tree.query_ball_point((lower + upper) / 2, (upper - lower).max() / 2, p=np.inf)
        near = np.array(near, dtype=int)
        distances = np.linalg.norm(points[near] - center, axis=1)
        if scene.radii is None:
            stamp = scene.stamps[number]
            is_held = stamp.body.holds(stamp.in_body(points[near]))
        else:
            is_held = distances <= scene.radii[number]
        wins = is_held & (distances < least[near])
        owners[near[wins]], least[near[wins]] = number, distances[wins]
    return owners


def _surface(extent: Extent) -> tuple[Floats, Floats]:
    """Enough points for the boundary to look solid, and the direction that each came in from."""
    sample, random = extent.sample(6000), np.random.default_rng(0)
    known, pieces = sample.points[sample.on_boundary], sample.pieces[sample.on_boundary]
    chosen = random.integers(len(known), size=150_000)
    trials = known[chosen] + 0.08 * random.normal(size=(len(chosen), 3))
    points = extent.locator.pull_in(trials, pieces[chosen], patience=30)
    lengths = np.linalg.norm(trials - points, axis=1)
    outside = lengths > 0
    points, normals = points[outside], (trials - points)[outside] / lengths[outside, None]
    # Trials may all miss an isolated point. It is drawn as if it faced upwards.
    lone = known[KDTree(points).query(known)[0] > 0.05]
    points, normals = np.vstack([points, lone]), np.vstack([normals, 0 * lone + [0, 0, 1]])
    distinct = np.unique((points * 80).round(), axis=0, return_index=True)[1]
    return extent.frame.from_unit(points[distinct]), normals[distinct]
