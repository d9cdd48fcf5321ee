"""XML, read a piece at a time. The parser opens nothing but what it is given."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from covering.budget import heed_budget
from covering.errors import InputError
from covering.regions.formats.features import MAX_ITEMS, require_few_items

_CHUNK = 2**18
_DEEPEST = 200
_MOST_IN_A_PIECE = MAX_ITEMS // 10
"""An element with attributes takes several times the memory of a cell."""

Ancestors = tuple[Element, ...]
"""The elements around one, outermost first, with their attributes and without their content."""


def is_xml(text: str) -> bool:
    """The first cell of a table may hold markup too, but the table goes on after it."""
    if re.match(r"\s*<([?!]|(\w+:)?(kml|gpx)\b)", text):
        return True
    return bool(re.match(r"\s*<[A-Za-z]", text)) and text.rstrip().endswith(">")


def root_tag(text: str) -> str:
    without_prologue = re.match(r"(?s)(?:\s|<!--.*?-->|<[?!][^>]*>|]>)*+<([^\s/>]+)", text)
    return _local(without_prologue[1]) if without_prologue else ""


def pieces(
    data: str | bytes, tags: Collection[str], what: str
) -> Iterator[tuple[Ancestors, Element]]:
    """Each outermost element with one of these tags, whole, after its ancestors.

    Names lose their prefixes, which Google Earth leaves undeclared and other programs vary.
    """
    text: Any = data.lstrip() if isinstance(data, str) else data
    opening, closing = ("<", "</") if isinstance(data, str) else (b"<", b"</")
    require_few_items(text.count(opening) - text.count(closing), "XML elements")
    cutter = _Cutter(tags)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = cutter.start, cutter.end
    parser.CharacterDataHandler = cutter.data
    parser.EntityDeclHandler = _refuse_entity
    for start in range(0, len(text), _CHUNK):
        heed_budget()
        try:
            parser.Parse(text[start : start + _CHUNK], start + _CHUNK >= len(text))
        except expat.ExpatError as problem:
            cause = expat.ErrorString(problem.code)
            raise InputError(f"not valid {what} at line {problem.lineno}: {cause}") from None
        yield from cutter.ready
        cutter.ready.clear()


class _Cutter:
    """Builds a tree for each wanted element, and none for the document."""

    def __init__(self, tags: Collection[str]) -> None:
        self.ready: list[tuple[Ancestors, Element]] = []
        self._tags = tags
        self._ancestors: Ancestors = ()
        self._builder = TreeBuilder()
        self._depth = 0  # Within the piece that is being built.
        self._size = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = _local(name)
        if attributes:
            attributes = {_local(key): value for key, value in attributes.items()}
        if self._depth or tag in self._tags:
            self._builder.start(tag, attributes)
            self._depth += 1
            self._size += 1
        else:
            self._ancestors += (Element(tag, attributes),)
        if self._size > _MOST_IN_A_PIECE or len(self._ancestors) > _DEEPEST:
            raise InputError("the XML nests too deeply, or one of its elements is too large")

    def data(self, text: str) -> None:
        if self._depth:
            self._builder.data(text)

    def end(self, name: str) -> None:
        if not self._depth:
            self._ancestors = self._ancestors[:-1]
            return
        element = self._builder.end(_local(name))
        self._depth -= 1
        if not self._depth:
            self.ready.append((self._ancestors, element))
            self._builder, self._size = TreeBuilder(), 0


@lru_cache(maxsize=1024)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _refuse_entity(*declaration: object) -> None:
    raise InputError("the XML declares entities, which are not read")
