"""A scene in space as pixels: an opaque region, in copies that are of glass where they hide it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.colors import to_rgb, to_rgba_array
from scipy.spatial import KDTree

from covering.arrays import Bools, Floats
from covering.plotting.colors import paler, told_apart
from covering.plotting.dots import site_color
from covering.plotting.scene import Box, Scene
from covering.plotting.space.beads import add_beads
from covering.plotting.space.camera import Camera
from covering.plotting.space.casting import Layer, cast
from covering.plotting.space.dots import Beads, add_dots, beads_of
from covering.plotting.space.shading import Painting, Relief, borders
from covering.plotting.space.solids import (
    Solid,
    cut_to,
    solids_in,
    solids_of_copies,
    solids_of_region,
)
from covering.plotting.style import Look
from covering.regions.numeric.extent import Extent, extent_of, frame_around
from covering.regions.numeric.frame import Frame

_NEIGHBOURS = 14
"""A cell in space has about so many."""
_CLEAR, _MILKY = 0.22, 0.85
"""The opacity of glass that faces the eye, and of glass that is seen edge-on."""
_BESIDE = 0.92
"""The opacity of a copy that has no part of the region behind it."""
_IN_FRONT = 0.01
"""In pixels. A face of a copy that lies in a face of the region counts as in front of it."""
UNCOVERED_PALENESS = 0.25
_HAZE_OF_SITES = 0.06


@dataclass(frozen=True)
class Painter:
    scene: Scene
    look: Look
    line_width: float
    """In points, of the copies and the cells."""
    across: float
    """The length that the picture's width shows."""

    @cached_property
    def _extent(self) -> Extent | None:
        return extent_of(self.scene.pieces, 3) if self.scene.pieces else None

    @cached_property
    def frame(self) -> Frame:
        return self._extent.frame if self._extent else frame_around(np.array(self.scene.view), None)

    @cached_property
    def _beads(self) -> list[Beads]:
        return list(beads_of(self.scene, self.across, self.look))

    @cached_property
    def _copies(self) -> list[Solid]:
        return solids_of_copies(self.scene, self.frame)

    @cached_property
    def _sites(self) -> KDTree:
        return KDTree(self.frame.to_unit(self.scene.centers))

    @cached_property
    def _colors(self) -> Floats:
        """Of each copy or cell. Balls show by their form which is which, and need only one."""
        count, palette = len(self.scene.centers), self.look.palette
        if self.scene.radii is not None:
            names = [palette.copies[0]] * count
        else:
            ranks = list(range(1, min(_NEIGHBOURS + 1, count) + 1))
            names = told_apart(self._sites.query(self._sites.data, ranks)[1], count, palette)
        return to_rgba_array([paler(name, 0.45) for name in names])[:, :3].astype(np.float32)

    def paint(self, camera: Camera, box: Box, point: float) -> tuple[Floats, Floats]:
        """What lies in the box, and the depths of the pieces. A point has `point` pixels."""
        palette, weight = self.look.palette, self.look.weight * point
        region = Layer.empty(camera.shape)
        if self._extent:
            region = cast(cut_to(solids_of_region(self._extent), box), camera)
            add_beads(region, self._extent, camera, box, radius=1.4 * weight)
        of_pieces = region.depths.copy()
        strung = add_dots(region, self._beads, self.frame, camera, box, point)
        relief, painting = Relief.of(region), Painting(camera.shape)
        is_solid, copies = relief.is_hit & ~strung.is_bead, list(cut_to(self._copies, box))
        colors = np.full(relief.normals.shape, to_rgb(palette.region), np.float32)
        if self.scene.cells:
            rows, columns = np.nonzero(relief.is_hit)
            points = camera.points(columns, rows, region.depths[rows, columns])
            region.owners[rows, columns] = self._sites.query(points)[1]
            colors = self._colors[region.owners[rows, columns]]
            # So little of a colour must be strong to show.
            strung.colors[strung.is_bead] = colors[strung.is_bead[relief.is_hit]] ** 2
        elif self.scene.gaps and self._extent:
            is_missed = _uncovered(region, copies, camera)[relief.is_hit]
            colors[is_missed] = to_rgb(paler(palette.marks, UNCOVERED_PALENESS))
        painting.coat(relief.is_hit, relief.lit(colors, gloss=0.2))
        strung.paint(painting, relief, region.depths, palette.outline, 0.4 * weight)
        if self.scene.cells:
            walls = borders(region.owners, is_solid)
            painting.stroke(walls, palette.outline, 0.7 * self.line_width * point)
        if copies:
            self._glaze(painting, cast(copies, camera), region, strung.is_bead, point)
        edges = (relief.jumps & is_solid) | borders(region.faces, is_solid)
        painting.stroke(edges, palette.outline, 0.7 * weight)
        if self.scene.sites and self.scene.sites.pieces:
            sites = cast(solids_in(self.scene.sites.pieces, self.frame, box), camera)
            self._outline(painting, sites, region, weight)
        return painting.pixels(), of_pieces

    def _outline(self, painting: Painting, sites: Layer, region: Layer, weight: float) -> None:
        """A solid of sites is only a haze with edges, so that it hides nothing."""
        relief, color = Relief.of(sites), site_color(self.look.palette)
        is_seen = relief.is_hit & (sites.depths <= region.depths + _IN_FRONT)
        painting.coat(is_seen, to_rgb(color), _HAZE_OF_SITES)
        edges = relief.jumps | borders(sites.faces, relief.is_hit)
        painting.stroke(edges & is_seen, color, 0.6 * weight)

    def _glaze(
        self, painting: Painting, copies: Layer, region: Layer, is_bead: Bools, point: float
    ) -> None:
        """Only the nearest surface of all the copies is drawn, so they hide each other."""
        relief = Relief.of(copies)
        is_seen = relief.is_hit & (copies.depths <= region.depths + _IN_FRONT)
        glass = _CLEAR + (_MILKY - _CLEAR) * (1 - relief.normals[:, 2]) ** 2
        glass += (_MILKY - glass) * relief.highlights()
        # Points and lines lie within the copies, which are then of glass all over.
        is_glass = np.isfinite(region.depths[relief.is_hit]) | (self.scene.places is not None)
        opacity = np.where(is_glass, glass, _BESIDE)
        opacity[copies.faces[relief.is_hit] < 0] = _CLEAR  # A ball that is cut is no box.
        colors, own = relief.lit(self._colors[copies.owners[relief.is_hit]]), is_seen[relief.is_hit]
        painting.coat(is_seen, colors[own], opacity[own])
        edges = relief.jumps | borders(copies.owners, is_seen) | borders(copies.faces, is_seen)
        edges = (edges & is_seen) | borders(is_seen, relief.is_hit & ~is_bead)
        palette = self.look.palette
        ink = palette.outline if self.scene.stamps else palette.copies[0]
        painting.stroke(edges, ink, 0.7 * self.line_width * point, 0.6 if self.scene.stamps else 1)


def _uncovered(region: Layer, copies: list[Solid], camera: Camera) -> Bools:
    """The pixels at which the region's surface lies in no copy."""
    is_missed = np.isfinite(region.depths)
    for solid in copies:
        places = camera.places(solid.hull)
        lower, upper = places.min(axis=0), places.max(axis=0)
        window = camera.window(lower, upper)
        depths = region.depths[window]
        rows, columns = np.nonzero(is_missed[window] & (lower[2] <= depths) & (depths <= upper[2]))
        points = camera.points(
            columns + window[1].start, rows + window[0].start, depths[rows, columns]
        )
        is_held = np.all([face.values(points) >= -1e-9 for face in solid.faces], axis=0)
        is_missed[window][rows[is_held], columns[is_held]] = False
    return is_missed
