"""The figure that a picture stands on: its height, its layout and its file."""

import io
import sys
import warnings
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from covering.errors import InputError
from covering.plotting.room import room_of
from covering.plotting.sizes import POINTS, Size, require_side

VECTOR_FORMATS = ("svg", "pdf", "eps")
NOTEBOOK_DPI = 90
_LEAST_NOTEBOOK_PIXELS = 480
"""Across. The type of a narrow picture could not be read with fewer."""
_TRUETYPE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}
"""Publishers refuse the Type 3 fonts that matplotlib embeds by default."""

# These are in points.
_SETTLED = 0.25
_LEAST_PICTURE = 12
"""Of a side of the axes, once the text has its room."""

_MOST_ROUNDS = 12
"""Two or three are the rule, but a title may wrap back and forth for ever."""
_ROOM_FOR_TEXT = 1.0
"""In inches for each row, at the first try."""


class Page(Figure):
    """A figure whose `savefig` keeps its size, and embeds fonts that publishers take."""

    saved_dpi: float | str = "figure"

    def savefig(self, fname: Any, **options: Any) -> None:
        # `PdfPages` embeds its fonts only when it closes, by the settings of that moment.
        pdf = sys.modules.get("matplotlib.backends.backend_pdf")
        is_a_page = pdf is not None and isinstance(fname, pdf.PdfPages)
        settings: Any = {"savefig.bbox": None} | ({} if is_a_page else _TRUETYPE)
        options.setdefault("dpi", self.saved_dpi)
        with rc_context(settings):
            super().savefig(fname, **options)


class _NotebookPage(Page):
    """Shown once, where a plain figure that ends a cell is shown twice."""

    def _ipython_display_(self) -> None:
        from IPython.display import Image, display
        from matplotlib import pyplot

        dpi = max(NOTEBOOK_DPI, _LEAST_NOTEBOOK_PIXELS / self.get_figwidth())
        display(Image(rendered(self, "png", dpi)))
        pyplot.close(self)


class _SettledLayout(ConstrainedLayoutEngine):
    """Wrapped titles depend on the layout, so one round is not enough."""

    def execute(self, fig: Figure) -> Any:
        def corners() -> Any:
            boxes = [axes.get_position(original=True).get_points() for axes in fig.axes]
            return np.reshape(boxes, (-1, 2)) * fig.get_size_inches() * POINTS

        for _ in range(_MOST_ROUNDS):
            before, grids = corners(), super().execute(fig)
            if np.abs(corners() - before).max(initial=0) < _SETTLED:
                break
        return grids


def new_page(size: Size, for_pyplot: bool) -> Page:
    """A picture for a file needs no display. Any other belongs to pyplot, which can show it."""
    options: dict[str, Any] = {
        "figsize": (size.width, size.height or size.width),
        "layout": _SettledLayout(w_pad=2 / POINTS, h_pad=2 / POINTS),
    }
    if for_pyplot:
        from matplotlib import pyplot

        kind = _NotebookPage if "inline" in pyplot.get_backend() else Page
        page: Any = pyplot.figure(FigureClass=kind, **options)
    else:
        page = Page(**options)
    page.saved_dpi = size.dpi
    return page


def lay_out(page: Figure, size: Size, aspect: float) -> None:
    """If the height is open, make the first axes `aspect` times as high as they are wide."""
    first: Any = page.axes[0]
    rows, columns = first.get_gridspec().get_geometry()
    if size.height is None:
        page.set_figheight(rows * (aspect * size.width / columns + _ROOM_FOR_TEXT))
        for _ in range(_MOST_ROUNDS):
            require_side(max(page.get_figheight(), 1), "this one needs to be higher")
            if not _has_room(page):
                page.set_figheight(page.get_figheight() + 2 * rows * _ROOM_FOR_TEXT)
                continue
            width, height = room_of(first)
            lack = max(aspect * width, 2 * _LEAST_PICTURE) - height
            if abs(lack) < 2 * _SETTLED:
                return
            page.set_figheight(page.get_figheight() + rows * lack / POINTS)
    if not _has_room(page) or min(room_of(first)) < _LEAST_PICTURE:
        raise InputError("the text leaves no room for the picture: raise --size or shorten --title")


def _has_room(page: Any) -> bool:
    """Lays the page out. Matplotlib only warns if it cannot."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "constrained_layout not applied")
        try:
            page.get_layout_engine().execute(page)
        except UserWarning as warning:
            if "constrained_layout" not in str(warning):
                raise
            return False
    return True


def rendered(figure: Figure, extension: str, dpi: float) -> bytes:
    """In the figure's own size, to the nearest pixel. One with no layout is cut to its content."""
    picture, inches = io.BytesIO(), figure.get_size_inches()
    box = "tight" if figure.get_layout_engine() is None else None
    if extension not in VECTOR_FORMATS:
        Size(inches[0], inches[1], dpi).require_few_pixels()
        # Matplotlib cuts off a part of a pixel, even one that only rounding has made.
        width, height = ((inches * dpi).round() + 1e-6) / dpi
        figure.set_size_inches(width, height, forward=False)
    try:
        with rc_context({"savefig.bbox": box} | _TRUETYPE):
            figure.savefig(picture, format=extension, dpi=dpi)
    finally:
        figure.set_size_inches(inches[0], inches[1], forward=False)
    return picture.getvalue()
