"""Pick a file's features by their attributes. Names and values are compared, and never run."""

import difflib
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Any

from covering.errors import InputError
from covering.regions.formats.attributes import headings_of
from covering.regions.formats.features import Record, Where, cell_text, listed
from covering.regions.notes import note

_MOST_COMPARED = 20_000
"""Values among which near ones are sought. That takes about a second."""


def read_where(given: Any) -> Where:
    """From "NAME=VALUE", a list of those, or a mapping of names to a value or a list of them."""
    if isinstance(given, Mapping):
        pairs = [(name, value) for name, values in given.items() for value in _listed(values)]
    else:
        pairs = [] if given is None else list(map(_pair, _listed(given)))
    where: dict[str, list[str]] = {}
    for name, value in pairs:
        where.setdefault(str(name).strip(), []).append(cell_text(value))
    return where


def words_for(where: Where) -> str:
    return " and ".join(f"{name}={' or '.join(values)}" for name, values in where.items())


def refuse_without_attributes(where: Where, what: str) -> None:
    if where:
        raise InputError(f"--where picks features by their attributes, but {what} has none")


def is_asked(heading: str, where: Where) -> bool:
    return folded(heading) in map(folded, where)


def picked(records: Sequence[Record], where: Where) -> list[int]:
    """The positions of the records that have one of the values of every name."""
    headings = headings_of(records)
    wanted: dict[str, list[str]] = {}
    for name, values in where.items():
        wanted.setdefault(attribute_called(name, headings), []).extend(values)
    chosen = set(range(len(records)))
    for heading, values in wanted.items():
        cells = [record.cell(heading) for record in records]
        distinct = list(dict.fromkeys(cells))
        fitting = {cell for value in values for cell in _values(heading, value, distinct)}
        chosen &= {index for index, cell in enumerate(cells) if cell in fitting}
    if not chosen:
        raise InputError(f"no feature has all of {words_for(where)[:200]}")
    return sorted(chosen)


def _listed(values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    if not (items := list(values)):
        raise InputError("--where has an empty list, which picks nothing")
    return items


def _pair(text: Any) -> tuple[str, str]:
    name, sign, value = str(text).partition("=")
    if not (isinstance(text, str) and sign and name.strip()) or name.endswith(("<", ">", "!")):
        raise InputError(f"--where takes NAME=VALUE, not {str(text)[:60]!r}")
    return _unquoted(name), _unquoted(value)


def _unquoted(text: str) -> str:
    """People quote as in SQL: "NAME" = 'Quillby'."""
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def attribute_called(name: str, headings: list[str]) -> str:
    if not any(headings):
        refuse_without_attributes({name: []}, "this outline")
    alike = [heading for heading in headings if folded(heading) == folded(name)]
    if name not in headings and len(alike) != 1:
        raise InputError(f"there is no attribute {name[:60]!r}, only {listed(alike or headings)}")
    return name if name in headings else alike[0]


def _values(heading: str, value: str, cells: list[str]) -> list[str]:
    """Those that are spelt so; or else but for case and spaces; or else the same number."""
    keys: list[Callable[[str], object]] = [str, folded, _as_number]
    matches = [[cell for cell in cells if key(cell) == key(value)] for key in keys]
    if not (found := next(filter(None, matches), None)):
        raise InputError(f"no feature has {heading[:60]}={value[:60]!r}: {_advice(value, cells)}")
    if others := [cell for cell in matches[-1] if cell not in found]:
        note(f"{heading[:60]}={value[:60]!r} leaves out the features with {listed(others)}")
    return found


def _advice(value: str, cells: list[str]) -> str:
    by_key, key = {folded(cell[:200]): cell for cell in cells[:_MOST_COMPARED]}, folded(value)
    near = difflib.get_close_matches(key[:200], by_key)
    near += [other for other in by_key if key and key in other and other not in near]
    if near:
        return f"near values are {listed(by_key[other] for other in near)}"
    return f"the values are {listed(sorted(cells))}"


def folded(text: str) -> str:
    """Without regard to case, spacing or the way in which an accent is encoded."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _as_number(text: str) -> Decimal | str:
    with suppress(InvalidOperation):
        if (number := Decimal(text)).is_finite():
            return number
    return folded(text)
