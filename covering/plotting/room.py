"""The room that axes have. Those with equal scales fill only a part of it."""

from functools import partial
from typing import Any

from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.transforms import Bbox

from covering.plotting.sizes import POINTS


def room_in_pixels(axes: Any) -> Bbox:
    return axes.get_position(original=True).transformed(axes.figure.transSubfigure)


def room_of(axes: Any) -> tuple[float, float]:
    """Its width and its height, in points."""
    box = room_in_pixels(axes)
    return box.width * POINTS / axes.figure.dpi, box.height * POINTS / axes.figure.dpi


def claim_margins(axes: Any) -> None:
    """Have layouts keep margins for the text around all of the room.

    They would count the room that the axes leave empty as a margin. Once the axes had grown into
    it, the text would be clipped, or lie on a neighbour.
    """
    axes.get_tightbbox = partial(_box_with_margins, axes)


def _box_with_margins(axes: Any, *arguments: Any, **options: Any) -> Bbox | None:
    measure, legend = partial(type(axes).get_tightbbox, axes, *arguments), axes.get_legend()
    if not (options.get("for_layout_only") and axes.get_visible()):
        return measure(**options)
    artists = axes.get_default_bbox_extra_artists()
    used = measure(**options | {"bbox_extra_artists": [a for a in artists if a is not legend]})
    room, figure, spec = room_in_pixels(axes), axes.figure, axes.get_subplotspec()
    if spec is not None and isinstance(figure.figure.get_layout_engine(), TightLayoutEngine):
        # That layout measures from the grid, even if the axes have been moved.
        room = spec.get_position(figure).transformed(figure.transSubfigure)
    outwards = room.get_points() - axes.bbox.get_points()
    boxes = [Bbox(used.get_points() + outwards)]
    if legend in artists:  # It is centred, so a larger picture would only move it down.
        box = legend.get_tightbbox(arguments[0] if arguments else options.get("renderer"))
        boxes += [box, box.translated(0, outwards[0, 1])]
    return Bbox.union(boxes)
