"""What a picture of a covering shows, in the region's plane coordinates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.errors import InputError
from covering.placement.outcome import gaps_in
from covering.plotting import style
from covering.proof.checker import kind_of_bound
from covering.proof.lower_bound import NET_FORMS, places_of
from covering.regions.geography import Projection
from covering.regions.numeric.frame import floats_of
from covering.regions.numeric.stamps import Stamp, stamps_of
from covering.regions.outlines import Geometry
from covering.regions.piece import Piece
from covering.regions.region import Region, pieces_of, projection_of, unit_of
from covering.tasks.result import Result

ROOM = 1.5
"""A picture reaches at most this many times the region's width beyond it."""
MARGIN = 0.05
"""Of the picture's width, as matplotlib leaves by itself."""
TAUT = 1e-4
"""A distance within this share of the radius is drawn as one that sets it."""
_PLACES = 7
"""Centres that agree to so many places of the figure's size have one cell."""


@dataclass(frozen=True)
class Scene:
    pieces: tuple[Piece, ...]
    labels: tuple[str, ...]
    centers: Floats
    radii: Floats | None = None
    """Of the balls to draw, if any."""
    stamps: tuple[Stamp, ...] = ()
    """The copies of another shape."""
    cells: bool = False
    marks: tuple[tuple[Floats, dict[str, Any], float], ...] = ()
    """Points, with their style and their size."""
    projection: Projection | None = None
    """The map, if the plane is one."""
    gaps: Callable[[Geometry], Geometry] | None = None
    """Gives the part of an area that is left uncovered, if that is to be shaded."""
    boxes: tuple[Floats, Floats] | None = None
    """The lower and upper corners of those that a lower bound finds in a plane region."""
    strings: tuple[Floats, Floats] | None = None
    """The slack and the taut ones of the covering's net, as pairs of points."""

    @staticmethod
    def of_region(region: Region) -> Scene:
        projection, labels = projection_of(region), region.variables
        if projection:
            labels = ("longitude", "latitude")
        elif unit := unit_of(region):
            labels = tuple(f"{name} ({unit})" for name in labels)
        nowhere = np.empty((0, region.dimension))
        return Scene(pieces_of(region), labels, nowhere, projection=projection)

    @staticmethod
    def of_result(result: Result, kind: str) -> Scene:
        cells = kind == "cells"
        claim, bare = result.claim, Scene.of_region(result.region)
        shape, centers = claim.problem.shape, np.array(claim.centers, dtype=float)
        size = float(np.clip(40 / len(centers) ** 0.5, 2, 6))
        marks = [
            (centers[result.kept :], style.CENTER, size),
            (centers[: result.kept], style.KEPT, 7.0),
        ]
        if result.witness:
            point = np.array([result.witness], dtype=float)
            point = bare.projection.to_km(point) if bare.projection else point
            marks.append((point, style.WITNESS, 12.0))
        radii, stamps = None, []
        if cells and not claim.problem.is_of_equal_balls:
            raise InputError("cells are drawn for equal balls only: use the kind covering")
        if cells:
            worst, others = _farthest(bare.pieces, centers)
            marks += [(others, style.FARTHEST, 0.8 * size), (worst, style.WORST, 0.9 * size)]
        elif shape.is_ball:
            radii = result.radii
        elif claim.radius_squared is not None:
            stamps = stamps_of(shape, claim.copies)
        return replace(
            _with_bound(bare, result, marks) if kind == "bound" else bare,
            centers=centers,
            radii=radii,
            stamps=tuple(stamps),
            cells=cells,
            marks=tuple(marks),
            gaps=partial(gaps_in, outcome=result) if result.witness and not cells else None,
        )

    @cached_property
    def window(self) -> Floats:
        """The corners of a box around the region. A copy that is unbounded is shown within it."""
        lower, upper = _box_of(self.pieces, len(self.labels))
        room = (upper - lower).max() / 4 or 1.0
        return np.array(list(product(*zip(lower - room, upper + room))))

    @cached_property
    def copy_boxes(self) -> tuple[Floats, Floats]:
        """The lower and the upper corners of boxes that hold about each copy, and its centre."""
        if not self.stamps:
            radii = 0.0 if self.radii is None else self.radii[:, None]
            return self.centers - radii, self.centers + radii
        spans = [np.vstack([s.center, s.placed(s.spanning(self.window))]) for s in self.stamps]
        return np.array([s.min(axis=0) for s in spans]), np.array([s.max(axis=0) for s in spans])

    @cached_property
    def view(self) -> tuple[Floats, Floats] | None:
        """The corners of the picture, if showing every ball would make the region a speck."""
        if not len(self.centers):
            return None
        if not all(stamp.body.extent for stamp in self.stamps):
            return self.window[0], self.window[-1]
        lower, upper = _box_of(self.pieces, len(self.labels))
        room, (starts, ends) = ROOM * (upper - lower).max(), self.copy_boxes
        beyond = np.maximum(lower - self.centers, self.centers - upper).max(axis=1)
        if not room or np.maximum(lower - starts, ends - upper).max() <= room:
            return None
        shown = np.vstack([lower, upper, starts[beyond <= room], ends[beyond <= room]])
        shown = shown.clip(lower - room, upper + room)
        margin = MARGIN * np.ptp(shown, axis=0).max()
        return shown.min(axis=0) - margin, shown.max(axis=0) + margin

    @property
    def hidden(self) -> int:
        """How many centres lie outside the picture."""
        if self.view is None:
            return 0
        lower, upper = self.view
        return int(((self.centers < lower) | (self.centers > upper)).any(axis=1).sum())


def _box_of(pieces: tuple[Piece, ...], dimension: int) -> tuple[Floats, Floats]:
    if all(piece.rings and not piece.signs for piece in pieces):
        points = floats_of([vertex for piece in pieces for ring in piece.rings for vertex in ring])
        return points.min(axis=0), points.max(axis=0)
    from covering.regions.numeric.extent import extent_of  # Plain outlines need no compiled code.

    extent = extent_of(pieces, dimension)
    return extent.frame.from_unit(extent.lower), extent.frame.from_unit(extent.upper)


def _with_bound(scene: Scene, result: Result, marks: list[Any]) -> Scene:
    """Add what the lower bound uses: boxes or a net to the scene, or points to the marks."""
    if (bound := result.claim.lower_bound()) is None:
        raise InputError("this result has no lower bound")
    lower, upper = places_of(data := bound.data)
    if "boxes" in data and result.region.dimension == 2:
        return replace(scene, boxes=(lower, upper))
    if kind_of_bound(data) in NET_FORMS and result.claim.problem.is_of_equal_balls:
        centers = floats_of(result.claim.centers)
        return replace(scene, strings=_strings(lower, "polygon" in data, centers))
    size = float(np.clip(60 / len(lower) ** 0.5, 1.2, 5))
    marks.insert(0, ((lower + upper) / 2, style.BOUND, size))
    return scene


def _strings(border: Floats, has_corners: bool, centers: Floats) -> tuple[Floats, Floats]:
    """From each corner of a cell to its centre. A taut one is as long as the radius."""
    middle, size = border.mean(axis=0), np.ptp(border, axis=0).max()
    border, centers = (border - middle) / size, (centers - middle) / size
    figure = shapely.Polygon(border)
    sites = shapely.multipoints(np.unique(centers.round(_PLACES), axis=0))
    walls = shapely.voronoi_polygons(sites, extend_to=figure, only_edges=True)
    ends = shapely.get_coordinates(shapely.intersection(shapely.get_parts(walls), figure))
    points = np.unique(np.vstack([border, ends]) if has_corners else ends, axis=0)
    lengths = np.linalg.norm(points[:, None] - centers, axis=2)
    nearest = lengths.min(axis=1, keepdims=True)
    point, ball = np.nonzero(lengths <= nearest * (1 + TAUT))
    strings = middle + size * np.stack([points[point], centers[ball]], axis=1)
    is_taut = lengths[point, ball] >= nearest.max(initial=0) * (1 - TAUT)
    return strings[~is_taut], strings[is_taut]


def _farthest(pieces: tuple[Piece, ...], centers: Floats) -> tuple[Floats, Floats]:
    """The points that set the radius, and the farthest point of each cell that has none of them."""
    from covering.regions.numeric.extent import extent_of
    from covering.search.radius.covering_radius import covering_radius

    extent = extent_of(pieces, centers.shape[1])
    centers = extent.frame.to_unit(centers)
    farthest = covering_radius(extent, centers)
    is_worst = farthest.distances >= farthest.radius * (1 - TAUT)
    # A point on a wall belongs to each cell that meets there.
    cells = KDTree(centers).query_ball_point(farthest.points, farthest.distances * (1 + 1e-7))
    first_in = {cell: k for k in reversed(range(len(cells))) for cell in cells[k]}
    firsts = np.unique(list(first_in.values()))
    points = extent.frame.from_unit(farthest.points)
    return points[is_worst], points[firsts[~is_worst[firsts]]]
