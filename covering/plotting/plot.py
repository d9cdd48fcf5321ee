"""`covering.plot`: the figure, its title and its file."""

import io
import math
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from covering.errors import InputError, within_floats
from covering.files import FilePath, require_writable, write_atomically
from covering.plotting import history, plane, radii, style
from covering.plotting.scene import Scene
from covering.regions.region import Region
from covering.tasks.naming import counted
from covering.tasks.printing import bound_line, headline
from covering.tasks.result import Result

KINDS = ("covering", "cells", "bound", "history", "radii")
FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "eps", "tif", "tiff", "webp")
DPI = 150


@within_floats()
def plot(
    subject: Any,
    path: FilePath | None = None,
    *,
    kind: str = "covering",
    title: str | None = None,
    ax: Any = None,
) -> Figure:
    """Draw a result or a region, into the file `path` if given, and return the figure.

    kind: "covering" for the copies over the region, "cells" for each centre's cell and the farthest
        points, "bound" for the net, points or boxes that prove the lower bound, or "history" for
        the squared radius and the infeasibility at each iteration.
    ax: matplotlib axes to draw on; a pair of them for a history.
    """
    if results := _results_in(subject, kind):
        _require_picture(path)
        figure = _draw_several(results, kind, title, ax, path)
        if path is not None:
            write_atomically(path, _rendered(figure, Path(path).suffix[1:].lower(), DPI))
        return figure
    result = subject if isinstance(subject, Result) else None
    region = result.region if result else Region(subject)
    if kind not in KINDS:
        raise InputError(f"the kind of picture must be one of {', '.join(KINDS)}, not {kind!r}")
    if kind != "covering" and result is None:
        raise InputError(f"a picture of the {kind} needs a result, not a region")
    is_usual_title = title is None
    if title is None:
        name = region.name if len(region.name) <= 60 else region.name[:59] + "…"
        title = f"{name}\n{headline(result)}" if result else name
        if result and (floor := bound_line(result)):
            title += f"\n{floor}"

    if result and kind == "history":
        if not result.history:
            raise InputError("this result has no history: only spg and newton record one")
        _require_picture(path)
        top, lower = _figure(path, 5.0).subplots(2, sharex=True) if ax is None else ax
        history.draw(top, lower, result)
    else:
        require_drawable(region, path)
        scene = Scene.of_result(result, kind) if result else Scene.of_region(region)
        top = _draw_scene(scene, ax, path)
        if scene.hidden and is_usual_title:
            title += f"\n{counted(scene.hidden, 'centre')} outside the picture"
    top.set_title("\n".join(map(_wrapped, title.split("\n"))), fontsize=11, **style.PLAIN)
    if path is not None:
        write_atomically(path, _rendered(top.figure.figure, Path(path).suffix[1:].lower(), DPI))
    return top.figure.figure


def png_of(subject: Any) -> bytes:
    """A small picture of a region, a result or a list of results, for a notebook."""
    figure = Figure((4, 4), layout="constrained")
    if results := _results_in(subject, "covering"):
        _draw_panel(figure, results, "covering")
    else:
        region = subject.region if isinstance(subject, Result) else Region(subject)
        require_drawable(region, None)
        plot(subject, title="", ax=figure.add_subplot(projection=_projection(region)))
    return _rendered(figure, "png", 90)


def _projection(region: Region) -> str:
    return "3d" if region.dimension == 3 else "rectilinear"


def _results_in(subject: Any, kind: str) -> list[Result]:
    """Empty for a single subject. A list of numbers or vertices is a region."""
    if isinstance(subject, Result):
        return [subject] if kind == "radii" else []
    is_list = isinstance(subject, list | tuple)
    return list(subject) if is_list and all(isinstance(own, Result) for own in subject) else []


def _draw_several(
    results: list[Result], kind: str, title: str | None, ax: Any, path: FilePath | None
) -> Figure:
    figure = _figure(path, 5.0) if ax is None else ax.figure.figure
    if kind == "radii":
        radii.draw(ax or figure.add_subplot(), results)
    else:
        _draw_panel(figure, results, kind)
    figure.suptitle(_wrapped(results[0].region.name if title is None else title), **style.PLAIN)
    return figure


def _draw_panel(figure: Figure, results: list[Result], kind: str) -> None:
    columns = math.ceil(len(results) ** 0.5)
    for number, result in enumerate(results, 1):
        place = math.ceil(len(results) / columns), columns, number
        axes = figure.add_subplot(*place, projection=_projection(result.region))
        plot(result, kind=kind, title=str(len(result.claim.centers)), ax=axes)
        axes.set_axis_off()


def _wrapped(line: str) -> str:
    """Never after "not", which would leave a line that says "proved"."""
    glued = "".join(filter(str.isprintable, line)).replace(", not ", ", not\0")
    return textwrap.fill(glued, 64).replace("\0", " ")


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


def _draw_scene(scene: Scene, axes: Any, path: FilePath | None) -> Any:
    dimension = len(scene.labels)
    projection = "3d" if dimension == 3 else "rectilinear"
    if axes is None:
        axes = _figure(path, 2.8 if dimension == 1 else 6.0).add_subplot(projection=projection)
    elif dimension == 3 and axes.name != projection:
        raise InputError('a region in 3 dimensions needs axes made with projection="3d"')
    _drawer(dimension)(axes, scene)
    axes.set_xlabel(scene.labels[0], **style.PLAIN)
    if sum(len(points) > 0 for points, *_ in scene.marks) > 1 or scene.strings:
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=0 if dimension == 3 else 4,
            ncols=4,
            frameon=False,
            fontsize=9,
            handlelength=1.2,
            handletextpad=0.4,
            columnspacing=1.2,
        )
    return axes


def _drawer(dimension: int) -> Callable[[Any, Scene], None]:
    """The others are imported only when used: they load compiled code, which outlines need not."""
    if dimension == 2:
        return plane.draw
    from covering.plotting import line, space

    return line.draw if dimension == 1 else space.draw


def _figure(path: FilePath | None, height: float) -> Figure:
    """A picture for a file needs no display. Any other belongs to pyplot, which can show it."""
    if path is not None:
        return Figure((6, height), layout="constrained")
    from matplotlib import pyplot

    kind = _NotebookFigure if "inline" in pyplot.get_backend() else Figure
    return pyplot.figure(figsize=(6, height), layout="constrained", FigureClass=kind)


class _NotebookFigure(Figure):
    """Shown once, where a plain figure that ends a cell is shown twice."""

    def _ipython_display_(self) -> None:
        from IPython.display import Image, display
        from matplotlib import pyplot

        display(Image(_rendered(self, "png", 90)))
        pyplot.close(self)


def _rendered(figure: Figure, extension: str, dpi: int) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format=extension, dpi=dpi, bbox_inches="tight")
    return picture.getvalue()
