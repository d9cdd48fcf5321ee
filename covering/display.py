"""What all displays in a notebook share: text, formulas, tables and pictures.

A class inherits `Displayed` and lists its blocks. A `str` in a block is always shown as text.
"""

from __future__ import annotations

import base64
import html
import importlib
import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from covering.budget import Budget

MOST_CHARACTERS = 600
"""Of one text: about six lines."""
MOST_ROWS = 40
"""Of one table: about a screen."""
MOST_PICTURE_BYTES = 300_000
"""A notebook stores each picture, and should stay small enough to mail."""
SECONDS_TO_DRAW = 5
"""After so long, a drawing is given up at its next step that heeds a budget."""

_Item = TypeVar("_Item")
_MARKDOWN_SYNTAX = re.compile(
    r"[\\`*_\[\]<>&|$~#@{}^]|:(?=//)|(?<=www)\.|^[-+=](?!\d)|(?<=\d)[.)](?= |$)", re.IGNORECASE
)


@dataclass(frozen=True)
class Math:
    """LaTeX that this package wrote, on one line and without $ or |. Never a user's own text."""

    latex: str


Phrase = str | Math | tuple[str | Math, ...]
"""Text and formulas that follow each other on a line."""
Row = Sequence[Phrase]


@dataclass(frozen=True)
class Line:
    """A paragraph, which starts with `title` in bold."""

    phrase: Phrase = ""
    title: str = ""

    def markdown(self) -> str:
        title = f"**{_markdown(self.title)}** " if self.title else ""
        return (title + _markdown(self.phrase)).strip()

    def html(self) -> str:
        title = f"<b>{_html(self.title)}</b> " if self.title else ""
        return f"<p>{title}{_html(self.phrase)}</p>"


@dataclass(frozen=True)
class Table:
    """Rows of equal length, of which the first `MOST_ROWS` are shown."""

    rows: Sequence[Row]
    header: Row = ()
    left_out: int = 0
    """How many more rows there are."""

    def markdown(self) -> str:
        if not self.rows:
            return ""
        width = len(self.rows[0])
        header = self.header or [""] * width  # Markdown has no table without one.
        lines = [" | ".join(map(_markdown, row)) for row in [header, *self._shown()]]
        lines.insert(1, " | ".join([":--"] * width))
        return "\n".join(f"| {line} |" for line in lines)

    def html(self) -> str:
        def row(tag: str, cells: Row) -> str:
            inside = "".join(f"<{tag} style='text-align: left'>{_html(c)}</{tag}>" for c in cells)
            return f"<tr>{inside}</tr>" if cells else ""

        body = "".join(row("td", cells) for cells in self._shown())
        return f"<table>{row('th', self.header)}{body}</table>" if body else ""

    def _shown(self) -> list[Row]:
        shown = list(self.rows[:MOST_ROWS])
        if more := len(self.rows) - len(shown) + self.left_out:
            shown.append([f"… and {more:,} more", *[""] * (len(shown[0]) - 1)])
        return shown


def tabulated(items: Sequence[_Item], row: Callable[[_Item], Row], header: Row = ()) -> Table:
    """A table with a row for each item. Only those that are shown are made."""
    shown = items[:MOST_ROWS]
    return Table(list(map(row, shown)), header, len(items) - len(shown))


def sizes_table(sizes: Mapping[str, int]) -> Table:
    return Table([[f"{count:,}" for count in sizes.values()]], header=list(sizes))


def sizes_text(sizes: Mapping[str, int]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in sizes.items())


@dataclass(frozen=True)
class Picture:
    """Of a region, a result or a list of results. It is left out if it cannot be drawn."""

    subject: Any

    def encoded(self) -> str | None:
        """The PNG file in base 64."""
        png = b""
        try:
            # The one import that points up the layers: what is drawn lies below `plotting`.
            plotting = importlib.import_module("covering.plotting.plot")
            with Budget(SECONDS_TO_DRAW).abandoning():
                png = plotting.png_of(self.subject)
        except Exception:  # The rest of the display is still worth showing.
            return None
        return base64.b64encode(png).decode() if 0 < len(png) <= MOST_PICTURE_BYTES else None

    def markdown(self) -> str:
        return f"![picture](data:image/png;base64,{png})" if (png := self.encoded()) else ""

    def html(self) -> str:
        png = self.encoded()
        return f"<img alt='picture' src='data:image/png;base64,{png}'>" if png else ""


Block = Line | Table | Picture


class Displayed:
    """An object that a notebook shows as its `_blocks`, or as its `repr` if those fail."""

    def _blocks(self) -> Iterable[Block]:
        raise NotImplementedError

    def _ipython_display_(self) -> None:
        """Markdown, and then each picture as an output of its own.

        Left to IPython, HTML would be sent too. Every viewer prefers that, but VS Code does not
        typeset LaTeX in it, and JupyterLab strips MathML from a notebook that is not trusted.
        """
        from IPython.display import display

        with warnings.catch_warnings(action="ignore"):
            blocks = self._blocks_or_repr()
            pictures = [block.encoded() for block in blocks if isinstance(block, Picture)]
        text = "\n\n".join(block.markdown() for block in blocks if not isinstance(block, Picture))
        display({"text/markdown": text, "text/plain": repr(self)}, raw=True)
        for png in filter(None, pictures):
            display({"image/png": png, "text/plain": "<picture>"}, raw=True)

    def _repr_markdown_(self) -> str:
        with warnings.catch_warnings(action="ignore"):
            return "\n\n".join(block.markdown() for block in self._blocks_or_repr())

    def _repr_html_(self) -> str:
        with warnings.catch_warnings(action="ignore"):
            return f"<div>{''.join(block.html() for block in self._blocks_or_repr())}</div>"

    def _blocks_or_repr(self) -> list[Block]:
        try:
            return list(self._blocks())
        except Exception:  # A traceback here would read as if the computation had failed.
            return [Line(repr(self))]


def shortened(text: str, most: int = MOST_CHARACTERS) -> str:
    """On one line, without control characters, and with … at the end if it was cut."""
    line = "".join(c if c.isprintable() else " " for c in text[:most])
    return line if len(text) <= most else f"{line[:-1]}…"


def _markdown(phrase: Phrase) -> str:
    if isinstance(phrase, tuple):
        return "".join(map(_markdown, phrase))
    if isinstance(phrase, Math):
        return f"${phrase.latex.strip()}$"
    escaped = _MARKDOWN_SYNTAX.sub(lambda found: f"&#{ord(found[0])};", shortened(phrase))
    # MathJax searches the finished page for $ and \, but finds no formula across elements.
    return re.sub("&#36;|&#92;", r"<span>\g<0></span>", escaped)


def _html(phrase: Phrase) -> str:
    if isinstance(phrase, tuple):
        return "".join(map(_html, phrase))
    if isinstance(phrase, Math):
        return rf"\({html.escape(phrase.latex)}\)"
    escaped = html.escape(shortened(phrase))
    is_like_latex = "$" in escaped or "\\" in escaped
    return (
        f"<span class='tex2jax_ignore mathjax_ignore'>{escaped}</span>"
        if is_like_latex
        else escaped
    )
