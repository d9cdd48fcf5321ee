"""Pictures in two dimensions."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PatchCollection, PathCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.plotting import graticule, style
from covering.plotting.scene import Scene
from covering.regions.numeric.footprints import footprints
from covering.regions.numeric.tracing import GRID, trace
from covering.regions.outlines import Geometry, polygons_in
from covering.tasks.printing import share_text

MOST_NUMBERED = 40


def draw(axes: Any, scene: Scene) -> None:
    tracing = trace(scene.pieces)
    path = _path(tracing.areas)
    # `add_patch` would find the limits edge by edge, in Python.
    axes.update_datalim(path.vertices)
    axes.add_artist(PathPatch(path, facecolor=style.REGION_FILL, linewidth=0, zorder=1))
    axes.add_artist(
        PathPatch(path, fill=False, edgecolor=style.INK, linewidth=1.3, joinstyle="round", zorder=3)
    )
    _lines(axes, tracing.curves, color=style.INK, linewidth=2, zorder=3)
    drawn = np.vstack([shapely.get_coordinates([tracing.areas, tracing.curves]), tracing.specks])
    _specks(axes, tracing.specks, drawn)

    if scene.gaps and not tracing.areas.is_empty:
        _gaps(axes, scene.gaps(tracing.areas), tracing.areas)
    width = 1.0 if len(scene.centers) <= 100 else 0.4
    if scene.radii is not None:
        circles = [Circle(tuple(center), r) for center, r in zip(scene.centers, scene.radii)]
        tint = to_rgba(style.BALL, 0.1)
        axes.add_collection(
            PatchCollection(circles, facecolor=tint, edgecolor=style.BALL, linewidth=width)
        )
    if scene.stamps:
        _copies(axes, footprints(scene.stamps, scene.window), width)
    if scene.cells:
        frame = shapely.envelope(shapely.multipoints(drawn))
        walls = shapely.voronoi_polygons(
            shapely.multipoints(scene.centers), extend_to=frame, only_edges=True
        )
        within = frame if tracing.areas.is_empty else tracing.areas
        _lines(axes, walls & within, color=style.BALL, linewidth=width)
        if len(scene.centers) <= MOST_NUMBERED:
            for number, center in enumerate(scene.centers):
                axes.annotate(str(number), center, (4, 4), textcoords="offset points", fontsize=9)
    if scene.boxes is not None:
        rings = shapely.get_exterior_ring(shapely.box(*scene.boxes[0].T, *scene.boxes[1].T))
        _lines(axes, shapely.multilinestrings(rings), color=style.ALERT, linewidth=0.4, zorder=4)
    for strings, look in zip(scene.strings or (), (style.SLACK, style.TAUT)):
        if len(strings):
            axes.add_collection(LineCollection(list(strings), capstyle="round", zorder=4, **look))
    for marks in scene.marks:
        style.mark(axes, *marks)
    axes.set_aspect("equal")
    axes.autoscale_view()
    if scene.view is not None:
        xlim, ylim = zip(*scene.view)
        axes.set(xlim=xlim, ylim=ylim)
    _widen_slivers(axes)
    axes.set_ylabel(scene.labels[1], **style.PLAIN)
    if scene.projection:
        graticule.draw(axes, scene.projection)


def _copies(axes: Any, copies: list[Geometry], width: float) -> None:
    """Straight sides do not show which copy they belong to, as arcs do. So colours tell."""
    colors = [style.COPIES[number] for number in _color_numbers(copies)]
    axes.add_collection(
        PathCollection(
            list(map(_path, copies)),
            facecolor=[to_rgba(color, 0.2) for color in colors],
            edgecolor=colors,
            linewidth=1.2 * width,
            joinstyle="miter",
        )
    )


def _color_numbers(copies: list[Geometry]) -> list[int]:
    """Each copy takes the colour that its neighbours have least, and then the one used least."""
    tree, count = shapely.STRtree(copies), len(style.COPIES)
    numbers, used = np.full(len(copies), count), np.zeros(count)
    for index, copy in enumerate(copies):
        nearby = np.bincount(numbers[tree.query(copy)], minlength=count + 1)[:count]
        numbers[index] = np.lexsort((used, nearby))[0]
        used[numbers[index]] += 1
    return numbers.tolist()


def _gaps(axes: Any, gaps: Geometry, area: Geometry) -> None:
    label = f"gaps: {share_text(gaps.area / area.area)}"
    axes.add_artist(PathPatch(_path(gaps), label=label, zorder=2, **style.GAPS))


def _path(geometry: Geometry) -> Path:
    polygons = list(polygons_in(geometry)) or shapely.Polygon()
    rings = shapely.get_rings(shapely.orient_polygons(polygons))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(r), closed=True) for r in rings))


def _lines(axes: Any, geometry: Geometry, **options: Any) -> None:
    lines = [shapely.get_coordinates(line) for line in shapely.get_parts(geometry) if line]
    if lines:
        axes.add_collection(LineCollection(lines, capstyle="round", **options))


def _specks(axes: Any, specks: Floats, drawn: Floats) -> None:
    """Specks in a row read as a line. One that stands alone needs a dot large enough to see."""
    cell = float(np.ptp(drawn, axis=0).max()) / GRID or 1.0
    tree = KDTree(drawn)
    close, around = (tree.query_ball_point(specks, r * cell, return_length=True) for r in (2, 12))
    for chosen, size in ((close == around, 6.0), (close != around, 2.0)):
        dots = {"marker": "o", "linestyle": "", "markeredgewidth": 0, "color": style.INK}
        axes.plot(*specks[chosen].T, markersize=size, zorder=4, **dots)


def _widen_slivers(axes: Any) -> None:
    """With equal axes, a flat region would leave no room for ticks."""
    limits = axes.get_xlim(), axes.get_ylim()
    longest = np.ptp(limits, axis=1).max()
    for own, set_limits in zip(limits, (axes.set_xlim, axes.set_ylim)):
        if np.ptp(own) < longest / 4:
            set_limits(np.mean(own) + np.array([-1, 1]) * longest / 8)
