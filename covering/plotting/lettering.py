"""Titles and legends that fit the room they have. Widths are in points."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from covering.plotting.room import room_of
from covering.plotting.style import PLAIN, Look

_HINTING = 1.04
"""Text that is fitted to pixels can be so much wider than its outlines."""
_AFTER_A_WORD = r"(?<= )(?<!\bnot )(?<!\bnot a )"
"""Never after "not", so that no line says "proved" of what is not."""
_BREAKS = (r"(?<=[,:;] )", _AFTER_A_WORD + r"(?!\d|(?:k?m|ft|yd|n?mi)\b)", _AFTER_A_WORD, r"(?<=.)")
"""From the best place to the worst: after a clause; after a word, but not before a number or its
unit; after any word; after a letter."""

# These are in sizes of the type.
_HANDLE, _HANDLE_PAD, _COLUMN_PAD = 1.4, 0.4, 1.2
_UNDER_THE_AXIS = 3.5
"""The ticks, their labels and the name of the x axis take so much."""


@lru_cache(maxsize=4096)
def _outline_width(text: str, font: FontProperties) -> float:
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


def text_width(text: str, font: FontProperties) -> float:
    return _HINTING * _outline_width(text, font.copy())  # A key of the cache must not change.


def wrapped(text: str, width: float, font: FontProperties) -> str:
    def fits(line: str) -> bool:
        return text_width(line.rstrip(), font) <= width

    def broken(line: str) -> list[str]:
        """At its clauses, unless that takes a line more."""
        return min(_broken(line, fits, _BREAKS), _broken(line, fits, _BREAKS[1:]), key=len)

    lines = ("".join(filter(str.isprintable, line)) for line in text.split("\n"))
    return "\n".join(part.rstrip() for line in lines for part in broken(line))


def _broken(line: str, fits: Callable[[str], bool], breaks: Sequence[str]) -> list[str]:
    if not breaks or fits(line):
        return [line]
    lines = [""]
    for part in re.split(breaks[0], line):
        if fits(lines[-1] + part):
            lines[-1] += part
        else:
            lines += _broken(part, fits, breaks[1:])
    return list(filter(str.strip, lines))


class _Title(Text):
    """Wraps itself whenever it is measured or drawn, and so follows any later layout."""

    def get_text(self) -> str:
        text = super().get_text()
        if self.axes is None or self.get_parse_math():
            return text
        return wrapped(text, room_of(self.axes)[0], self.get_fontproperties())


def set_title(axes: Any, text: str, look: Look) -> None:
    if not isinstance(axes.title, _Title):
        title = _Title(*axes.title.get_position())
        title.update_from(axes.title)
        title.set_figure(axes.figure)
        title.axes, axes.title = axes, title
    options = {"fontsize": look.type_size, "pad": look.type_size / 2}
    axes.set_title(text, loc="center", **options, **PLAIN)


def set_heading(figure: Any, text: str, look: Look) -> None:
    """Over the whole of a figure that is as wide as `look` says."""
    font = FontProperties(size=look.type_size)
    figure.suptitle(wrapped(text, look.width - look.type_size, font), fontproperties=font, **PLAIN)


def legend_under(axes: Any, keys: Iterable[Artist], look: Look) -> None:
    has_x_axis = axes.axison and axes.name != "3d"
    axes.legend(
        **_legend_options(keys, min(look.inner_width, room_of(axes)[0]), look),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=_UNDER_THE_AXIS if has_x_axis else 0.2,
    )


def legend_of_figure(figure: Any, keys: Iterable[Artist], look: Look) -> None:
    options = _legend_options(keys, look.width - 2 * look.type_size, look)
    figure.legend(**options, loc="outside lower center")


def _legend_options(keys: Iterable[Artist], width: float, look: Look) -> dict[str, Any]:
    """One entry for each label, in the fewest rows that fit the width."""
    handles = {str(key.get_label()): key for key in keys}
    size, font = look.type_size, FontProperties(size=look.type_size)
    handle = (_HANDLE + _HANDLE_PAD) * size
    labels = [wrapped(label, width - handle, font) for label in handles]
    widths = [handle + max(text_width(line, font) for line in own.split("\n")) for own in labels]

    def fits(columns: int) -> bool:
        """Matplotlib fills column after column, and the first ones get the odd entries."""
        rows, odd = divmod(len(widths), columns)
        starts = [column * rows + min(column, odd) for column in range(columns + 1)]
        needed = sum(max(widths[start:end]) for start, end in zip(starts, starts[1:]))
        return needed + (columns - 1) * _COLUMN_PAD * size <= width

    fitting = filter(fits, range(1, len(labels) + 1))
    return {
        "handles": list(handles.values()),
        "labels": labels,
        "ncols": min(fitting, key=lambda columns: -(-len(labels) // columns), default=1),
        "prop": font,
        "frameon": False,
        "borderpad": 0,
        "labelspacing": 0.3,
        "handlelength": _HANDLE,
        "handletextpad": _HANDLE_PAD,
        "columnspacing": _COLUMN_PAD,
    }
