"""Solids on matplotlib's axes. They are painted as the axes are drawn, to follow the view."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Affine2D, Bbox
from scipy.ndimage import maximum_filter

from covering.arrays import Floats, Ints
from covering.plotting import dots
from covering.plotting.colors import paler
from covering.plotting.pasting import paste
from covering.plotting.places import Places, Sites
from covering.plotting.room import room_in_pixels
from covering.plotting.scene import Box, Scene, widened, within
from covering.plotting.sizes import POINTS
from covering.plotting.space import frame
from covering.plotting.space.camera import Camera, corners_of, projected
from covering.plotting.space.painter import UNCOVERED_PALENESS, Painter
from covering.plotting.style import FEW, Look, Mark, is_postscript

_NARROWEST = 0.35
"""Of the longest side of the box."""
_OVERHANG = 1.3
"""If the user zooms in, solids are painted on so many times the room of the axes."""
_RAYS_A_PIXEL = 2
"""Along each side. Their mean smooths the edges."""
_ENOUGH_RAYS, _MOST_RAYS = 1300, 2400
"""Along the picture. Past the first a pixel gets fewer. The second bounds the memory."""
_SUNKEN, _SUNKEN_IN_A_TUBE = 1.0, 3.5
"""In points. A mark that lies no deeper is on the surface, or on a curve within its tube."""


def draw(axes: Any, scene: Scene, view: Box, look: Look) -> list[Artist]:
    """Returns the keys of a legend."""
    box = widened(view, _NARROWEST)
    frame.dress(axes, box, scene.labels, look)
    across = float(np.linalg.norm(box[1] - box[0]))
    spacing = look.spacing(within(scene.centers, view), across)
    painter = Painter(scene, look, look.line_width(spacing), across)
    axes.add_artist(Solids(painter, look.markers(scene.marks, across, spacing)))

    keys = list(map(look.key, scene.marks))
    if scene.pieces and any(len(points) <= FEW for points in scene.marks.values()):
        ghost = _ghostly(
            look.legible().marker(Mark.CENTER) | {"markerfacecolor": look.palette.outline}
        )
        ghost["label"] = "pale if hidden"
        keys.append(Line2D([], [], **ghost))
    if scene.places and scene.pieces:
        keys.append(dots.area_key(look, "solid"))
    keys += _keys_of_places(scene.places, scene.sites and scene.sites.within(box), across, look)
    if scene.gaps and scene.pieces:
        color = paler(look.palette.marks, UNCOVERED_PALENESS)
        keys.append(Patch(facecolor=color, linewidth=0, label="uncovered"))
    starts, ends = scene.copy_boxes
    meets = ((starts < box[1]) & (ends > box[0])).all(axis=1)
    if scene.has_copies and ((starts < box[0]) | (ends > box[1]))[meets].any():
        color = paler(look.palette.copies[0], 0.85)
        keys.append(Patch(facecolor=color, linewidth=0, label="cut by the frame"))
    return keys


def _keys_of_places(
    places: Places | None, sites: Sites | None, across: float, look: Look
) -> Iterator[Artist]:
    if places:
        largest = dots.diameters_of(places, across, look).max(initial=0)
        yield from dots.keys_of(places, largest >= dots.LEAST_RIMMED, look)
    if sites:
        yield from dots.site_keys(sites, ".", look)
    if sites and sites.pieces:
        yield Patch(fill=False, edgecolor=dots.site_color(look.palette), label="solid of sites")


class Solids(Artist):
    """The region, the copies and the marks, each hidden by what stands in front of it."""

    zorder = 0.5

    def __init__(self, painter: Painter, markers: dict[Mark, dict[str, Any]]) -> None:
        super().__init__()
        self._painter, self._markers = painter, markers
        self._painted: tuple[Floats, Floats, Floats] | None = None
        """The last view, with its pixels and the region's depths. Saving draws a figure twice."""
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        lower, upper = self._painter.frame.to_unit(np.array(frame.limits_of(axes)))
        corners, to_display = corners_of(lower, upper), self._to_display()
        room = room_in_pixels(axes).expanded(_OVERHANG, _OVERHANG)
        shown = projected(to_display, corners)[:, :2].clip(room.min, room.max)
        start, sides = shown.min(axis=0), np.ptp(shown, axis=0)
        if not (self.get_visible() and sides.all()):
            return
        counts = _numbers_of_rays(sides * renderer.get_image_magnification())
        to_image = np.diag([*counts / sides, 1, 1])
        to_image[:2, 3] = -start * counts / sides - 0.5
        camera = Camera.seeing(corners, to_image @ to_display, (counts[1], counts[0]))
        point = to_image[0, 0] * axes.figure.dpi / POINTS

        view: Floats = np.concatenate(
            [camera.places(corners).ravel(), lower, upper, [point], counts]
        )
        if self._painted is None or not np.allclose(view, self._painted[0], rtol=1e-3, atol=1e-3):
            self._painted = view, *self._painter.paint(camera, (lower, upper), point)
        _, image, depths = self._painted
        paste(renderer, image, Bbox([start, start + sides]), is_postscript(self))
        from_image = Affine2D(to_image[np.ix_([0, 1, 3], [0, 1, 3])]).inverted()
        for line in self._marks(camera, depths, (lower, upper), point):
            line.set(figure=axes.figure, transform=from_image)
            line.draw(renderer)
        self.stale = False

    def _to_display(self) -> Floats:
        """From unit coordinates, with a third that grows with the distance from the eye."""
        unit = self._painter.frame
        to_data = np.diag([float(unit.scale)] * 3 + [1.0])
        to_data[:3, 3] = np.array(unit.origin, dtype=float)
        return frame.to_display(self.axes) @ to_data

    def _marks(self, camera: Camera, depths: Floats, box: Box, point: float) -> list[Line2D]:
        """In the pixels of the image. Those that the region hides are pale, or if many left out."""
        painter, ghosts, seen = self._painter, [], []
        has_tubes = any(len(piece.equalities) > 1 for piece in painter.scene.pieces)
        sunken = (_SUNKEN_IN_A_TUBE if has_tubes else _SUNKEN) * painter.look.weight * point
        # A mark on a silhouette or an edge is seen if any pixel beside it leaves it free.
        farthest = maximum_filter(depths, 3) if self._markers else depths
        for mark, marker in self._markers.items():
            points = within(painter.frame.to_unit(painter.scene.marks[mark]), box)
            places = camera.places(points)
            columns, rows = (
                places[:, :2].round().astype(int).clip(0, np.array(depths.shape[::-1]) - 1).T
            )
            is_seen = places[:, 2] <= farthest[rows, columns] + sunken
            seen.append(Line2D(*places[is_seen, :2].T, **marker))
            if len(points) <= FEW:
                ghosts.append(Line2D(*places[~is_seen, :2].T, **_ghostly(marker)))
        return ghosts + seen


def _numbers_of_rays(pixels: Floats) -> Ints:
    """Across and up, for a picture of so many pixels."""
    longer = pixels.max()
    rays = min(max(min(_RAYS_A_PIXEL * longer, _ENOUGH_RAYS), longer), _MOST_RAYS)
    return np.ceil(pixels * rays / longer).astype(int)


def _ghostly(marker: dict[str, Any]) -> dict[str, Any]:
    face = marker["markerfacecolor"]
    edge = marker["markeredgecolor"] if face == "white" else face
    pale = {"markerfacecolor": paler(face, 0.7), "markeredgecolor": paler(edge, 0.3)}
    return marker | pale | {"markersize": 0.75 * marker["markersize"]}
