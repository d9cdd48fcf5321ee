"""What a picture of a covering shows, in the region's plane coordinates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import product

import numpy as np

from covering.arrays import Floats
from covering.errors import InputError
from covering.placement.outcome import gaps_in, gaps_of
from covering.plotting.evidence import farthest_points, strings_of
from covering.plotting.places import Places, Sites
from covering.plotting.style import Mark
from covering.proof.checker import kind_of_bound
from covering.proof.lower_bound import NET_FORMS, places_of
from covering.regions.atlas import Maps
from covering.regions.marks import Marks
from covering.regions.numeric.frame import floats_of
from covering.regions.numeric.stamps import Stamp, stamps_of
from covering.regions.outlines import Geometry
from covering.regions.permitted import Permitted
from covering.regions.piece import Piece
from covering.regions.region import Region, points_of, projection_of, unit_of
from covering.tasks.naming import copies_noun, shown_unit
from covering.tasks.result import Result

# These are shares of the region's width.
ROOM = 0.5
"""A picture reaches at most so far beyond the region. One ball on a segment needs as much."""
NEAR = 0.15
"""A centre so close to the region's box is shown even if its copy does not reach the box."""
MARGIN = 0.03
_LEAST_WIDTH = 1e-12
"""Of the coordinates of points. Floats could not tell the sides of a smaller frame apart."""
_LEAST_AROUND_A_PLACE = 1.0
"""In kilometres. The least circle that covers one place is narrower than a millimetre."""

Box = tuple[Floats, Floats]
"""Lower and upper corners."""


@dataclass(frozen=True)
class Scene:
    pieces: tuple[Piece, ...]
    labels: tuple[str, ...]
    centers: Floats
    radii: Floats | None = None
    """Of the balls to draw, if any."""
    stamps: tuple[Stamp, ...] = ()
    """The copies of another shape."""
    noun: str = ""
    """What the copies are called."""
    cells: bool = False
    marks: dict[Mark, Floats] = field(default_factory=dict)
    """No array is empty. Later ones are drawn over earlier ones."""
    projection: Maps | None = None
    """The map, if the plane is one."""
    unit: str = "km"
    """Of the map's scale bar."""
    gaps: Callable[[Geometry], Geometry] | None = None
    """Gives the part of an area that is left uncovered, if that is to be shaded."""
    boxes: Box | None = None
    """Those that a lower bound finds in a plane region."""
    strings: tuple[Floats, Floats] | None = None
    """The slack and the taut ones of the covering's net, as pairs of points."""
    places: Places | None = None
    """The region's points and lines."""
    sites: Sites | None = None

    @staticmethod
    def of_region(region: Region, unit: str | None = None) -> Scene:
        projection, labels, unit = projection_of(region), region.variables, unit or unit_of(region)
        if projection:
            labels = ("longitude", "latitude")
        elif unit:
            labels = tuple(f"{name} ({unit})" for name in labels)
        nowhere, whole = np.empty((0, region.dimension)), points_of(region)
        scene = Scene(whole.pieces, labels, nowhere, projection=projection, unit=unit or "")
        return replace(scene, places=Places.of(whole.marks)) if whole.marks else scene

    @staticmethod
    def of_result(result: Result, kind: str) -> Scene:
        claim, cells = result.claim, kind == "cells"
        bare = Scene.of_region(result.region, shown_unit(claim.problem)[0])
        shape, centers = claim.problem.shape, floats_of(claim.centers)
        scene = _with_bound(bare, result) if kind == "bound" else bare
        scene = _with_sites(scene, claim.problem.sites, centers)
        marks = {Mark.CENTER: centers[result.kept :], Mark.KEPT: centers[: result.kept]}
        radii, stamps = None, []
        if cells and not claim.problem.is_of_equal_balls:
            raise InputError("cells are drawn for equal balls only: use the kind covering")
        if cells:
            worst, others = farthest_points(claim.problem, centers)
            marks |= {Mark.FARTHEST: others, Mark.WORST: worst}
        elif shape.is_ball:
            radii = result.radii
        elif claim.radius_squared is not None:
            stamps = stamps_of(shape, claim.copies)
        if result.witness:
            point = np.array([result.witness], dtype=float)
            mark = Mark.UNREACHED if claim.problem.sites else Mark.WITNESS
            marks[mark] = bare.projection.to_km(point) if bare.projection else point
        has_gaps = result.witness or (claim.problem.is_partial and not result.proved)
        if has_gaps and not cells:
            scene = _with_gaps(scene, result)
        return replace(
            scene,
            centers=centers,
            radii=radii,
            stamps=tuple(stamps),
            noun=copies_noun(claim.problem),
            cells=cells,
            marks={mark: points for mark, points in (scene.marks | marks).items() if len(points)},
        )

    @property
    def dimension(self) -> int:
        return len(self.labels)

    @property
    def has_copies(self) -> bool:
        return self.radii is not None or bool(self.stamps)

    @cached_property
    def box(self) -> Box:
        """Around the region."""
        if self.places is None:
            return self._box_of_pieces()
        points = np.vstack([self.places.vertices, *(self._box_of_pieces() if self.pieces else ())])
        return points.min(axis=0), points.max(axis=0)

    def _box_of_pieces(self) -> Box:
        if all(piece.rings and not piece.signs for piece in self.pieces):
            points = floats_of([at for piece in self.pieces for ring in piece.rings for at in ring])
            return points.min(axis=0), points.max(axis=0)
        from covering.regions.numeric.extent import extent_of  # Outlines need no compiled code.

        extent = extent_of(self.pieces, self.dimension)
        return extent.frame.from_unit(extent.lower), extent.frame.from_unit(extent.upper)

    @property
    def _width(self) -> float:
        """Of the region. A point takes that of its balls."""
        of_balls = 0.0 if self.radii is None else 2 * self.radii.max()
        if self.projection:
            of_balls = max(of_balls, _LEAST_AROUND_A_PLACE)
        width = float(np.ptp(self.box, axis=0).max() or of_balls or 1.0)
        return max(width, _LEAST_WIDTH * float(np.abs(self.box).max())) if self.places else width

    @cached_property
    def window(self) -> Floats:
        """All corners of a box that holds any picture. An unbounded copy is drawn within it."""
        (lower, upper), room = self.box, 2 * ROOM * self._width
        return np.array(list(product(*zip(lower - room, upper + room))))

    @cached_property
    def copy_boxes(self) -> Box:
        """Boxes that hold about each copy, and its centre."""
        if not self.stamps:
            radii = 0.0 if self.radii is None else self.radii[:, None]
            return self.centers - radii, self.centers + radii
        spans = [np.vstack([s.center, s.placed(s.spanning(self.window))]) for s in self.stamps]
        return np.array([s.min(axis=0) for s in spans]), np.array([s.max(axis=0) for s in spans])

    @cached_property
    def view(self) -> Box:
        """The region, and the copies that stand at it. A far site does not make it a speck."""
        (lower, upper), (starts, ends), width = self.box, self.copy_boxes, self._width
        is_bounded = all(stamp.body.extent for stamp in self.stamps)
        room = (ROOM if is_bounded else NEAR) * width
        beyond = np.maximum(lower - self.centers, self.centers - upper).max(axis=1)
        takes_part = (beyond <= room) & ((starts <= upper) & (ends >= lower)).all(axis=1)
        near = self.centers[beyond <= NEAR * width]
        if self.sites:
            around = lower - NEAR * width, upper + NEAR * width
            near = np.vstack([near, within(self.sites.points, around)])
        shown = np.vstack([lower, upper, near, starts[takes_part], ends[takes_part]])
        shown = shown.clip(lower - room, upper + room)
        return shown.min(axis=0) - MARGIN * width, shown.max(axis=0) + MARGIN * width

    def hidden(self, view: Box) -> int:
        """How many centres lie outside a picture."""
        return len(self.centers) - len(within(self.centers, view))

    def hidden_sites(self, view: Box) -> int:
        """How many listed sites that were not chosen do."""
        return len(self.sites.points) - len(within(self.sites.points, view)) if self.sites else 0


def within(points: Floats, box: Box) -> Floats:
    return points[((box[0] <= points) & (points <= box[1])).all(axis=1)]


def widened(box: Box, least_share: float) -> Box:
    """With no side shorter than this share of the longest, which would leave no room for ticks."""
    sides = box[1] - box[0]
    more = (least_share * sides.max() - sides).clip(0) / 2
    return box[0] - more, box[1] + more


def _with_sites(scene: Scene, permitted: Permitted | None, centers: Floats) -> Scene:
    if permitted is None:
        return scene
    listed, places = permitted.listed, scene.places
    if places and listed is not None and np.array_equal(listed, places.points):
        return replace(scene, places=replace(places, are_sites=True))
    return replace(scene, sites=Sites.of(permitted, centers))


def _with_gaps(scene: Scene, result: Result) -> Scene:
    places, has_curves = scene.places, any(piece.equalities for piece in scene.pieces)
    if not places and has_curves and scene.dimension == 2 and result.claim.problem.is_partial:
        places = Places.of(Marks(np.empty((0, 2))))
    if places:
        gaps = gaps_of(result)
        places = replace(places, missed_segments=gaps.segments)
        if gaps.is_missed is not None and len(places.points):
            places = replace(places, is_missed=gaps.is_missed)
    return replace(scene, places=places, gaps=partial(gaps_in, outcome=result))


def _with_bound(scene: Scene, result: Result) -> Scene:
    """Add what the lower bound uses: boxes, a net or points."""
    if (bound := result.claim.lower_bound()) is None:
        return scene
    lower, upper = places_of(data := bound.data)
    if "boxes" in data and result.region.dimension == 2:
        return replace(scene, boxes=(lower, upper))
    if kind_of_bound(data) in NET_FORMS and result.claim.problem.is_of_equal_balls:
        centers = floats_of(result.claim.centers)
        return replace(scene, strings=strings_of(lower, "polygon" in data, centers))
    return replace(scene, marks={Mark.BOUND: (lower + upper) / 2})
