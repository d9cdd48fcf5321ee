"""Pictures in two dimensions."""

from collections.abc import Iterator
from copy import copy
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.collections import Collection, EllipseCollection, LineCollection, PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.plotting import dots, graticule, scatter, ticks
from covering.plotting.colors import paler, told_apart
from covering.plotting.places import Sites
from covering.plotting.scene import Box, Scene, widened, within
from covering.plotting.style import FEW, Look, Mark, is_postscript
from covering.regions.atlas import Atlas
from covering.regions.numeric.footprints import footprints
from covering.regions.numeric.tracing import GRID, Tracing, trace, trace_piece
from covering.regions.outlines import Geometry, geometry_of, polygons_in
from covering.tasks.printing import share_text

_ROOM_FOR_A_NUMBER = 3
"""Between centres, in sizes of the type."""
_NARROWEST = 0.25
"""Of the longer side of a picture."""
_OVER_A_DOT = 1.3
"""The triangles of a lower bound are so much larger if they stand on dots."""
_BALL_TINT, _SHAPE_TINT = 0.1, 0.2


def draw(axes: Any, scene: Scene, view: Box, look: Look) -> list[Artist]:
    """Returns the keys of a legend."""
    lower, upper = widened(view, _NARROWEST)
    across = look.across(upper - lower)
    if scene.projection:
        lower = lower - [0, graticule.room_for_bar(across, look)]
    axes.set(xlim=(lower[0], upper[0]), ylim=(lower[1], upper[1]), aspect="equal")
    ticks.dress(axes, look, scene.labels)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(ticks.RoundTicks())
    if scene.places:
        axes.ticklabel_format(useOffset=False)  # One point far from the origin would get one.
    if isinstance(scene.projection, Atlas):
        graticule.draw_atlas(axes, scene.projection, look)
    elif scene.projection and look.has_axes:
        graticule.draw(axes, scene.projection, look)

    tracing, spacing = trace(scene.pieces), look.spacing(within(scene.centers, view), across)
    width, keys = look.line_width(spacing), []
    if scene.pieces:
        _region(axes, tracing, look)
    if scene.places:
        keys += [] if tracing.areas.is_empty else [dots.area_key(look)]
        keys += scatter.draw_places(axes, scene.places, across, look)
    if scene.sites:
        keys += scatter.draw_sites(axes, scene.sites.within((lower, upper)), across, look)
        keys += _area_of_sites(axes, scene.sites, (lower, upper), look)
    if scene.gaps and not tracing.areas.is_empty:
        gaps = scene.gaps(tracing.areas)
        if not (scene.places and gaps.is_empty):  # Only points or lines may be uncovered.
            keys.append(_gaps(axes, gaps, tracing.areas, look))
    if scene.has_copies:
        _copies(axes, scene, look, width)
    if scene.cells:
        _walls(axes, scene, tracing, color=look.palette.copies[0], linewidth=width)
        has_room = spacing >= _ROOM_FOR_A_NUMBER * look.type_size and look.has_axes
        if has_room and len(scene.centers) <= FEW:
            _numbers(axes, scene.centers, look)
    keys += _lower_bound(axes, scene, look, width)
    for mark, marker in look.markers(scene.marks, across, spacing).items():
        if scene.places and mark is Mark.BOUND:
            marker["markersize"] *= _OVER_A_DOT
        axes.plot(*scene.marks[mark].T, **marker)
    return [*map(look.key, scene.marks), *keys]


def _area_of_sites(axes: Any, sites: Sites, view: Box, look: Look) -> Iterator[Artist]:
    """It is hatched faintly, so that the region shows through. It may be unbounded."""
    if not sites.pieces:
        return
    traced = [
        trace_piece(piece, np.array(view)) if piece.signs else geometry_of(piece.rings)
        for piece in sites.pieces
    ]
    if not (area := shapely.union_all(traced)).intersects(shapely.box(*view[0], *view[1])):
        return
    path, color = _path(area), dots.site_color(look.palette)
    hatched: dict[str, Any] = {"fill": False, "edgecolor": paler(color, 0.6), "hatch": 3 * "\\"}
    axes.add_artist(PathPatch(path, linewidth=0, zorder=1.3, **hatched))
    edge: dict[str, Any] = {"edgecolor": color, "linewidth": 0.7 * look.weight, "linestyle": "--"}
    axes.add_artist(PathPatch(path, fill=False, zorder=1.5, **edge))
    yield Patch(label="area of sites", linewidth=0.6, **hatched)


def _region(axes: Any, tracing: Tracing, look: Look) -> None:
    path, ink, weight = _path(tracing.areas), look.palette.outline, look.weight
    # `add_patch` would find the limits edge by edge, in Python.
    axes.add_artist(PathPatch(path, facecolor=look.palette.region, linewidth=0, zorder=1))
    edge: dict[str, Any] = {"edgecolor": ink, "linewidth": 0.9 * weight, "joinstyle": "round"}
    axes.add_artist(PathPatch(path, fill=False, zorder=3, **edge))
    _lines(axes, tracing.curves, color=ink, linewidth=1.4 * weight, zorder=3)

    # Specks in a row read as a line. One that stands alone needs a dot large enough to see.
    specks = tracing.specks
    drawn = np.vstack([shapely.get_coordinates([tracing.areas, tracing.curves]), specks])
    cell, tree = float(np.ptp(drawn, axis=0).max()) / GRID or 1.0, KDTree(drawn)
    close, around = (tree.query_ball_point(specks, r * cell, return_length=True) for r in (2, 12))
    for chosen, size in ((close == around, 4.2), (close != around, 1.4)):
        dots = {"marker": "o", "linestyle": "", "markeredgewidth": 0, "color": ink}
        axes.plot(*specks[chosen].T, markersize=size * weight, zorder=4, **dots)


def _copies(axes: Any, scene: Scene, look: Look, width: float) -> None:
    outlines: Collection
    if scene.radii is not None:
        colors, tint, sides = [look.palette.copies[0]], _BALL_TINT, 2 * scene.radii
        outlines = EllipseCollection(
            sides, sides, 0, units="xy", offsets=scene.centers, offset_transform=axes.transData
        )
    else:
        # Straight sides do not show which copy they belong to, as arcs do. So colours tell.
        copies = footprints(scene.stamps, scene.window)
        neighbours = map(shapely.STRtree(copies).query, copies)
        colors, tint = told_apart(neighbours, len(copies), look.palette), _SHAPE_TINT
        outlines = PathCollection(list(map(_path, copies)), joinstyle="miter")
    outlines.set(facecolor="none", edgecolor=colors, linewidth=width, zorder=2.2)
    axes.add_collection(outlines, autolim=False)
    axes.add_artist(_Tint(outlines, to_rgba_array(colors, tint)))


class _Tint(Artist):
    """Fills the copies. It is left out of PostScript, where it would hide the region."""

    zorder = 1.4

    def __init__(self, outlines: Collection, colors: Floats) -> None:
        super().__init__()
        self._outlines, self._colors = outlines, colors
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        if self.get_visible() and not is_postscript(self):
            filled: Any = copy(self._outlines)
            filled.stale_callback = None
            filled.set(facecolor=self._colors, edgecolor="none")
            filled.draw(renderer)


def _walls(axes: Any, scene: Scene, tracing: Tracing, **options: Any) -> None:
    lower, upper = axes.viewLim.get_points() if scene.places else scene.box
    frame = shapely.box(*lower, *upper)
    sites = shapely.multipoints(scene.centers)
    walls = shapely.voronoi_polygons(sites, extend_to=frame, only_edges=True)
    _lines(
        axes,
        walls & (frame if scene.places or tracing.areas.is_empty else tracing.areas),
        **options,
    )


def _numbers(axes: Any, centers: Floats, look: Look) -> None:
    """Each on the side of its centre that faces the middle, so that none leaves the frame."""
    middle = np.mean(axes.get_xlim()), np.mean(axes.get_ylim())
    for number, center in enumerate(centers):
        signs = np.where(center > middle, -1, 1)
        place = {
            "ha": "left" if signs[0] > 0 else "right",
            "va": "baseline" if signs[1] > 0 else "top",
        }
        offset = tuple(2 * look.weight * signs)
        axes.annotate(
            str(number), center, offset, textcoords="offset points", size=look.type_size, **place
        )


def _lower_bound(axes: Any, scene: Scene, look: Look, width: float) -> Iterator[Artist]:
    """Draws its boxes or its net, and gives their keys."""
    marks, ink = look.palette.marks, look.palette.outline
    if scene.boxes is not None:
        rings = shapely.get_exterior_ring(shapely.box(*scene.boxes[0].T, *scene.boxes[1].T))
        _lines(axes, shapely.multilinestrings(rings), color=marks, linewidth=width, zorder=4)
        yield Patch(fill=False, edgecolor=marks, linewidth=0.6, label="box of the lower bound")
    slack = {"color": ink, "linewidth": 0.7 * width, "linestyle": ":", "label": "slack string"}
    taut = {"color": marks, "linewidth": 1.4 * width, "label": "taut string"}
    kinds: tuple[dict[str, Any], ...] = slack, taut
    for strings, kind in zip(scene.strings or (), kinds):
        if len(strings):
            axes.add_collection(LineCollection(list(strings), capstyle="round", zorder=4, **kind))
            yield Line2D([], [], **kind)


def _gaps(axes: Any, gaps: Geometry, area: Geometry, look: Look) -> Artist:
    marks = look.palette.marks
    hatched: dict[str, Any] = {"facecolor": paler(marks, 0.65), "edgecolor": marks, "hatch": "////"}
    axes.add_artist(PathPatch(_path(gaps), zorder=2, linewidth=0, **hatched))
    share = f": {share_text(gaps.area / area.area)}" if look.has_axes else ""  # A panel has many.
    return Patch(label=f"uncovered{share}", linewidth=0, **hatched)


def _path(geometry: Geometry) -> Path:
    polygons = list(polygons_in(geometry)) or shapely.Polygon()
    rings = shapely.get_rings(shapely.orient_polygons(polygons))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(r), closed=True) for r in rings))


def _lines(axes: Any, geometry: Geometry, **options: Any) -> None:
    lines = [shapely.get_coordinates(line) for line in shapely.get_parts(geometry) if line]
    if lines:
        axes.add_collection(LineCollection(lines, capstyle="round", **options))
