"""The box around a scene in space, with its ticks and labels.

Matplotlib's own labels stand off by a share of the box, and so collide or leave a small figure.
These are placed by their real sizes.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator, MaxNLocator
from matplotlib.transforms import Bbox, IdentityTransform

from covering.arrays import Floats
from covering.plotting.colors import paler
from covering.plotting.lettering import text_width
from covering.plotting.room import room_in_pixels
from covering.plotting.scene import Box
from covering.plotting.sizes import POINTS
from covering.plotting.space.camera import corners_of, projected
from covering.plotting.style import PLAIN, Look
from covering.plotting.ticks import plain_numbers

ELEVATION, AZIMUTH = 22, -58
_MATPLOTLIB_VIEW = 30, -60, 0
"""Axes that still have it get ours. Any other was the user's choice."""
_MOST_STEPS = 5
_FITTINGS = 3
"""Each changes the zoom, and with it the ticks."""
_EDGES = [(a, b) for a, b in combinations(range(8), 2) if (a ^ b).bit_count() == 1]
"""Between corners, whose numbers have a bit for each axis."""

# These are in sizes of the type.
_TICK, _PAD, _LINE_HEIGHT = 0.35, 0.25, 1.15
_BETWEEN = 0.6
"""Between labels that stand side by side."""
_SHORTEST_AXIS = 2
"""One that is seen almost end-on gets no labels."""


def dress(axes: Any, box: Box, labels: Sequence[str], look: Look) -> None:
    if (axes.elev, axes.azim, axes.roll) == _MATPLOTLIB_VIEW:
        axes.view_init(ELEVATION, AZIMUTH)
    axes.set_proj_type("ortho")
    axes.set(**{f"{name}lim": limits for name, limits in zip("xyz", zip(*box))})
    axes.set_box_aspect(box[1] - box[0])
    axes.grid(False)
    axes.patch.set_visible(False)
    for axis, label in zip((axes.xaxis, axes.yaxis, axes.zaxis), labels):
        axis.set_label_text(label, **PLAIN)
        axis.set_tick_params(color="none", label1On=False, label2On=False)
        for part in (axis, axis.label, axis.line, axis.pane, axis.get_offset_text()):
            part.set_visible(False)
        plain_numbers(axis)
    axes.add_artist(Frame(look, axes.get_box_aspect()))


def limits_of(axes: Any) -> Box:
    lower, upper = np.sort([axes.get_xlim(), axes.get_ylim(), axes.get_zlim()]).T
    return lower, upper


def to_display(axes: Any) -> Floats:
    """The homogeneous matrix to pixels, with a third that grows with the distance."""
    flat, on_screen = np.eye(4), [0, 1, 3]
    flat[np.ix_(on_screen, on_screen)] = axes.transData.get_affine().get_matrix()
    return flat @ axes.get_proj()


def aspect_of(axes: Any) -> float:
    """The height of the box over its width, as it is seen. A title needs it to be at most 1."""
    width, height = np.ptp(_corners(axes), axis=0)
    return float(min(height / width, 1))


def _corners(axes: Any) -> Floats:
    return projected(to_display(axes), corners_of(*limits_of(axes)))[:, :2]


class Frame(Artist):
    """Follows the axes' view, limits, names and fixed ticks, and `set_axis_off`."""

    zorder = 0

    def __init__(self, look: Look, box_aspect: Floats) -> None:
        super().__init__()
        self._look, self._font = look, FontProperties(size=look.type_size)
        self._box_aspect = box_aspect
        """The one that we last gave the axes. Any other was the user's choice, and stays."""
        self.set_in_layout(False)

    @property
    def _em(self) -> float:
        """The size of the type in pixels."""
        figure: Any = self.figure
        return float(self._look.type_size * figure.dpi / POINTS)

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        if np.array_equal(axes.get_box_aspect(), self._box_aspect):
            self._fill_room(axes)
        for part in self.parts() if self.get_visible() else ():
            part.draw(renderer)

    def _fill_room(self, axes: Any) -> None:
        """Zoom until the box and its labels just fit. Only now are the layout and view known."""
        (lower, upper), zoom = limits_of(axes), 1.0
        notify, axes.stale_callback = axes.stale_callback, None  # A window would draw for ever.
        axes.set_box_aspect(upper - lower)
        room = room_in_pixels(axes).get_points()
        room[:, 1] = axes.bbox.intervaly  # The title and the legend stand at the square.
        for _ in range(_FITTINGS):
            corners, used = _corners(axes), self.get_window_extent().get_points()
            box, middle = np.array([corners.min(axis=0), corners.max(axis=0)]), corners.mean(axis=0)
            zoom *= max(((room - (used - box) - middle) / (box - middle)).min(), 0.5)
            axes.set_box_aspect(upper - lower, zoom=zoom)
        self._box_aspect, axes.stale_callback = axes.get_box_aspect(), notify
        # What the user has added to the axes must follow.
        axes.M = axes.get_proj()
        for artist in [*axes.collections, *axes.patches]:
            artist.do_3d_projection()

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        corners = _corners(self.axes)
        texts = (self._box_of(part) for part in self.parts() if isinstance(part, Text))
        return Bbox.union([Bbox([corners.min(axis=0), corners.max(axis=0)]), *texts])

    def parts(self) -> list[Artist]:
        """The lines and the texts, in pixels."""
        axes: Any = self.axes
        if not getattr(axes, "_axis3don", True):  # Matplotlib has no public way to ask.
            return []
        seen = projected(to_display(axes), corners_of(*limits_of(axes)))
        behind = [edge for edge in _EDGES if seen[:, 2].argmin() not in edge]
        faint = paler(self._look.palette.outline, 0.75)
        parts: list[Artist] = [self._line(seen[list(edge), :2], faint) for edge in behind]
        taken: list[Bbox] = []
        for number in (2, 0, 1):
            for part in self._axis(number, seen[:, :2]):
                if isinstance(part, Text):
                    if (
                        (box := self._box_of(part))
                        .padded(_BETWEEN * self._em, 0)
                        .count_overlaps(taken)
                    ):
                        continue  # At a corner, where two axes meet.
                    taken.append(box)
                parts.append(part)
        for part in parts:
            part.set(figure=self.figure, transform=IdentityTransform())
        return parts

    def _axis(self, number: int, corners: Floats) -> Iterator[Artist]:
        """Along the edge of the box's outline that is lowest, or furthest left."""
        axes: Any = self.axes
        axis, em = (axes.xaxis, axes.yaxis, axes.zaxis)[number], self._em
        edges = np.array([(a, b) for a, b in _EDGES if b - a == 4 >> number])
        along = corners[edges[0, 1]] - corners[edges[0, 0]]
        if np.hypot(*along) < _SHORTEST_AXIS * em:
            return
        outward = np.array([along[1], -along[0]]) / np.hypot(*along)
        outward *= np.copysign(1, outward @ [-0.1, -1])
        edge = edges[(corners[edges].mean(axis=1) @ outward).argmax()]
        ends = corners_of(*limits_of(axes))[edge]
        ink, reach = self._look.palette.outline, 0.0
        yield self._line(corners[edge], ink)

        for ticks in _choices_of_ticks(axis):
            points = np.tile(ends[0], (len(ticks), 1))
            points[:, number] = ticks
            places = projected(to_display(axes), points)[:, :2]
            labels = axis.get_major_formatter().format_ticks(ticks)
            texts = [self._text(own, at, outward) for own, at in zip(labels, places)]
            boxes = [self._box_of(text).padded(_PAD * em) for text in texts]
            if not any(first.overlaps(second) for first, second in pairwise(boxes)):
                break
        for at, text, box in zip(places, texts, boxes):
            yield self._line(np.array([at, at + _TICK * em * outward]), ink)
            yield text
            reach = max(reach, ((box.corners() - at) @ outward).max() - _TICK * em)
        reach += _BETWEEN * em * abs(outward[0]) / 2
        name = f"{axis.get_label_text()} {axis.get_major_formatter().get_offset()}".strip()
        yield self._text(
            name, corners[edge].mean(axis=0) + reach * outward, outward, upright=number == 2
        )

    def _line(self, points: Floats, color: str) -> Line2D:
        return Line2D(*points.T, color=color, linewidth=self._look.type_size / 14)

    def _text(self, words: str, at: Floats, outward: Floats, upright: bool = False) -> Text:
        """Beyond a tick at this place. A long name of the vertical axis runs along it."""
        text = Text(text=words, fontproperties=self._font, ha="center", va="center", **PLAIN)
        text.set_rotation(90 if upright and len(words) > 2 else 0)
        clear = (_TICK + _PAD) * self._em + self._box_of(text).size @ np.abs(outward) / 2
        text.set_position(tuple(at + clear * outward))
        return text

    def _box_of(self, text: Text) -> Bbox:
        width = text_width(text.get_text(), self._font) / self._look.type_size
        half = self._em * np.array([width, _LINE_HEIGHT])[:: -1 if text.get_rotation() else 1] / 2
        return Bbox([text.get_position() - half, text.get_position() + half])


def _choices_of_ticks(axis: Any) -> Iterator[Floats]:
    """Ever fewer."""
    low, high = sorted(axis.get_view_interval())
    for step in range(_MOST_STEPS):
        if isinstance(axis.get_major_locator(), AutoLocator):
            locator = MaxNLocator(_MOST_STEPS - step, steps=[1, 2, 5, 10], min_n_ticks=2)
            ticks = np.array(locator.tick_values(low, high))
        else:
            ticks = axis.get_majorticklocs()[:: step + 1]
        yield (ticks := ticks[(low <= ticks) & (ticks <= high)])
    yield ticks[len(ticks) // 2 :][:1]
