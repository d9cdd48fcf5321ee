"""`covering.plot`: what is to be drawn, whether it can be, and its file."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from covering.errors import InputError, within_floats
from covering.files import FilePath, require_writable, write_atomically
from covering.plotting import page, radii, shares, titles
from covering.plotting.colors import read_colors
from covering.plotting.compose import Composer
from covering.plotting.panel import MOST_PICTURES
from covering.plotting.scene import Scene
from covering.plotting.sizes import Size, read_size
from covering.regions.region import Region
from covering.tasks.result import Result

KINDS = ("covering", "cells", "bound", "history", "radii")
FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "eps", "tif", "tiff", "webp")
LONGEST_TITLE = 2000
"""In characters. A caption of this length fills a column."""
_NOTEBOOK_WIDTH, _NOTEBOOK_PANEL_WIDTH = 3.6, 6.0
"""In inches."""


@within_floats()
def plot(
    subject: Any,
    path: FilePath | None = None,
    *,
    kind: str = "covering",
    title: str | None = None,
    ax: Any = None,
    size: Any = None,
    colors: Any = None,
    dpi: float | None = None,
) -> Figure:
    """Draw a region, a result or a list of results, into the file `path` if given.

    kind: "covering" for the copies over the region, "cells" for each centre's cell and the farthest
        points, "bound" for the net, points or boxes that prove the lower bound, "history" for the
        squared radius and the infeasibility at each iteration, or "radii" for the radius and its
        lower bound against the count, or for budgets the covered share. For a list, the first
        three give a panel.
    title: in place of the usual one; "" for none.
    ax: matplotlib axes to draw on; a pair for a history, and one for each result of a panel.
    size: a width such as "8cm", or with a height "8x6cm" or a pair. Bare numbers are inches.
    colors: the palette "sand", "sky" or "grey", or colours by role, as in {"copies": "navy"}.
        The roles are region, outline, copies and marks.
    dpi: of a file of pixels, and of solids in any file. It is 300 if there is a size, else 150.

    Returns the figure.
    """
    if kind not in KINDS:
        raise InputError(f"the kind of picture must be one of {', '.join(KINDS)}, not {kind!r}")
    if title is not None and len(title := str(title)) > LONGEST_TITLE:
        raise InputError(f"the title is longer than the limit of {LONGEST_TITLE:,} characters")
    if size is not None and ax is not None:
        raise InputError("axes that are given keep their figure's size: drop size, or ax")
    own_size, palette = read_size(size, dpi), read_colors(colors)
    _require_picture(path)
    extension = "" if path is None else Path(path).suffix[1:].lower()
    if ax is None and extension not in ("", *page.VECTOR_FORMATS):
        own_size.require_few_pixels()
    new_figure = partial(page.new_page, own_size, for_pyplot=path is None)
    figure = _composed(subject, kind, Composer(own_size, palette, title, ax, new_figure))
    if path is not None:
        write_atomically(path, page.rendered(figure, extension, own_size.dpi))
    return figure


@within_floats()
def png_of(subject: Any) -> bytes:
    """A small picture of a region, a result or a list of results, for a notebook's display.

    It has no title, since the display says the same in words.
    """
    is_panel = len(results := _results_in(subject)) > 1
    size = Size(_NOTEBOOK_PANEL_WIDTH if is_panel else _NOTEBOOK_WIDTH, None, page.NOTEBOOK_DPI)
    composer = Composer(size, read_colors(None), "", None, partial(page.new_page, size, False))
    figure = _composed(results or subject, "covering", composer)
    return page.rendered(figure, "png", size.dpi)


def _composed(subject: Any, kind: str, composer: Composer) -> Figure:
    results, is_single = _results_in(subject), isinstance(subject, Result)
    if not (results or is_single):
        if kind != "covering":
            raise InputError(f"a picture of the {kind} needs a result, not a region")
        require_drawable(region := Region(subject), None)
        return composer.scene(Scene.of_region(region), titles.name_of(region))
    results = results or [subject]
    if kind == "radii" and any(result.claim.problem.is_partial for result in results):
        shares.require_comparable(results)
        return composer.shares(results)
    if kind == "radii":
        radii.require_comparable(results)
        return composer.radii(results)
    if len(results) > MOST_PICTURES:
        raise InputError(
            f"{len(results):,} results are more than the limit of {MOST_PICTURES} in one picture: "
            "draw some of them, or the kind radii"
        )
    if kind == "history":
        if not (runs := [result for result in results if result.history]):
            raise InputError(f"{_lacks(results, 'history')}: only spg and newton record one")
        return composer.history(
            runs, titles.full_title(subject) if is_single else titles.heading(runs)
        )
    for result in results:
        require_drawable(result.region, None)
    if kind == "bound" and not any(result.claim.lower_bound() for result in results):
        raise InputError(_lacks(results, "lower bound"))
    if not is_single:
        return composer.panel(results, kind)
    scene = Scene.of_result(subject, kind)
    hidden = scene.hidden(scene.view), scene.hidden_sites(scene.view)
    return composer.scene(scene, titles.full_title(subject, *hidden))


def _results_in(subject: Any) -> list[Result]:
    """Those of a list or a tuple. One of vertices or of numbers has none, and is a region."""
    if not isinstance(subject, list | tuple):
        return []
    results = [own for own in subject if isinstance(own, Result)]
    if not subject:
        raise InputError("there is nothing to draw: the list is empty")
    if 0 < len(results) < len(subject):
        raise InputError("only results can be drawn together, but the list holds other things too")
    return results


def _lacks(results: Sequence[Result], what: str) -> str:
    return f"this result has no {what}" if len(results) == 1 else f"no result has a {what}"


def require_drawable(region: Region, path: FilePath | None) -> None:
    if region.dimension not in (1, 2, 3):
        raise InputError(
            f"a picture needs 1, 2 or 3 dimensions, and this region has {region.dimension}"
        )
    _require_picture(path)


def _require_picture(path: FilePath | None) -> None:
    if path is None:
        return
    if Path(path).suffix[1:].lower() not in FORMATS:
        raise InputError(f"cannot draw to {path}: the name must end in .{', .'.join(FORMATS)}")
    require_writable(path)
