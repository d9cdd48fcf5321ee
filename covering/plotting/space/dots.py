"""A region's points and lines, and the sites, as beads and thin tubes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_rgb
from scipy.ndimage import binary_erosion

from covering.arrays import Bools, Floats
from covering.plotting import dots
from covering.plotting.places import cut_to_box, points_along
from covering.plotting.scene import Box, Scene
from covering.plotting.space.beads import stamp
from covering.plotting.space.camera import Camera
from covering.plotting.space.casting import Layer
from covering.plotting.space.shading import Painting, Relief
from covering.plotting.style import Look
from covering.regions.numeric.frame import Frame

_LEAST_RADIUS = 0.75
"""In pixels. A smaller bead could fall between the rays."""
_BEAD = 1.25
"""Of a dot in the plane. A bead's rim lies within it."""
_FARTHEST_PALENESS = 0.5
_SITE = 0.55
"""Of the bead of a point."""


class Beads(NamedTuple):
    """Points, or the segments that beads are strung along. Diameters are in points."""

    places: Floats
    diameters: Floats | float
    color: str
    rimmed_color: str | None = None
    """That of the large ones, if they get a rim."""


def beads_of(scene: Scene, across: float, look: Look) -> Iterator[Beads]:
    palette = look.palette
    if sites := scene.sites:
        color, width = dots.site_color(palette), dots.diameter_of(sites.points, across, look)
        yield Beads(sites.points, _SITE * _BEAD * width, color)
        yield Beads(sites.segments, dots.SITE_LINE * look.weight, color)
    if places := scene.places:
        thinning = dots.line_factor(places.segments, across, look)
        yield Beads(places.segments, dots.LINE * thinning, palette.outline)
        yield Beads(places.missed_segments, dots.MISSED_LINE * thinning, palette.marks)
        widths, missed = _BEAD * dots.diameters_of(places, across, look), places.is_missed
        small = dots.small_color(palette)
        yield Beads(places.points[~missed], widths[~missed], small, palette.region)
        yield Beads(places.points[missed], widths[missed], palette.marks, palette.marks)


class Strung(NamedTuple):
    """For each pixel, whether a bead is in front, whether that has a rim, and its colour."""

    is_bead: Bools
    is_rimmed: Bools
    colors: Floats

    def paint(
        self, painting: Painting, relief: Relief, depths: Floats, ink: str, width: float
    ) -> None:
        """Beads that are too small to be lit grow paler with their distance."""
        if (is_plain := self.is_bead & ~self.is_rimmed).any():
            colors, own = self.colors[is_plain], depths[is_plain]
            paleness = _FARTHEST_PALENESS * (own - own.min()) / max(np.ptp(own), 1)
            painting.coat(is_plain, colors + paleness[:, None] * (1 - colors))
        if self.is_rimmed.any():
            lit = relief.lit(self.colors[relief.is_hit], gloss=0.2)
            painting.coat(self.is_rimmed, lit[self.is_rimmed[relief.is_hit]])
            rims = relief.jumps | ~binary_erosion(self.is_rimmed)
            painting.stroke(rims & self.is_rimmed, ink, width)


def add_dots(
    layer: Layer, all_beads: list[Beads], frame: Frame, camera: Camera, box: Box, point: float
) -> Strung:
    """Those in the box, which is in the frame's coordinates. A point has `point` pixels."""
    nowhere = np.zeros(camera.shape, bool)
    strung = Strung(nowhere, nowhere.copy(), np.zeros((*camera.shape, 3), np.float32))
    for beads in all_beads:
        places, diameters = _in_pixels(beads, frame, camera, box)
        is_rimmed = (diameters >= _BEAD * dots.LEAST_RIMMED) & (beads.rimmed_color is not None)
        radii = (diameters * point / 2).clip(_LEAST_RADIUS)
        for own, has_rim in ((~is_rimmed, False), (is_rimmed, True)):
            before = layer.depths.copy()
            for reach in np.unique(radii[own].astype(int)):  # Small ones need few steps.
                alike = own & (radii.astype(int) == reach)
                stamp(layer, places[alike], radii[alike])
            is_new = layer.depths < before
            strung.is_bead[is_new], strung.is_rimmed[is_new] = True, has_rim
            strung.colors[is_new] = to_rgb((has_rim and beads.rimmed_color) or beads.color)
    return strung


def _in_pixels(beads: Beads, frame: Frame, camera: Camera, box: Box) -> tuple[Floats, Floats]:
    places = frame.to_unit(beads.places)
    if places.ndim == 3:
        ends = camera.places(cut_to_box(places, *box).reshape(-1, 3))
        places = points_along(ends.reshape(-1, 2, 3), 0.5)
        return places, np.full(len(places), beads.diameters)
    is_in = ((box[0] <= places) & (places <= box[1])).all(axis=1)
    return camera.places(places[is_in]), np.broadcast_to(beads.diameters, len(places))[is_in]
