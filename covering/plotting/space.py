"""Pictures in three dimensions: the surface, coloured by cell, and the balls' silhouettes."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.plotting import style
from covering.plotting.scene import Scene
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

    owners = (
        KDTree(scene.centers).query(surface)[1] if len(scene.centers) else np.zeros(len(surface))
    )
    colors = colormaps["cividis"](0.3 + 0.7 * ((0.8 + 0.382 * owners) % 1))
    colors[:, :3] *= 0.5 + 0.5 * np.abs(normals @ (0.75 * eye + [0, 0, 0.43]))[:, None]
    size = 14 if len(surface) > 100 else 40
    axes.scatter(
        *surface.T, c=colors, s=size, linewidths=0, depthshade=False, rasterized=True, zorder=1
    )

    turn = np.linspace(0, 2 * np.pi, 121)[:, None]
    circle = np.cos(turn) * right + np.sin(turn) * np.cross(eye, right)
    shown = [surface, scene.centers]
    if scene.radius:
        for center in scene.centers:
            axes.plot(
                *(center + scene.radius * circle).T, color=style.BALL, linewidth=0.9, zorder=2
            )
        shown += [scene.centers - scene.radius, scene.centers + scene.radius]
    for shape in scene.shapes:
        shown.append(scene.points_of(shape, 3000))
        axes.plot(*shown[-1].T, ".", color=style.BALL, markersize=1, alpha=0.5, zorder=2)
    for marks in scene.marks:
        style.mark(axes, *marks)

    everything = np.vstack(shown if scene.view is None else scene.view)
    middle = (everything.min(axis=0) + everything.max(axis=0)) / 2
    half = np.ptp(everything, axis=0).max() * 0.55 or 1.0
    axes.set(**{f"{name}lim": (at - half, at + half) for name, at in zip("xyz", middle)})
    axes.set_box_aspect((1, 1, 1), zoom=0.92)
    axes.locator_params(nbins=5)
    axes.set_ylabel(scene.labels[1], **style.PLAIN)
    axes.set_zlabel(scene.labels[2], **style.PLAIN)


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
