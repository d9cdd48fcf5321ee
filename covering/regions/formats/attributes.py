"""What the columns beside the coordinates say of each site: its radius and its angle."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from covering.budget import heed_budget
from covering.errors import InputError
from covering.regions.formats.features import Record, listed
from covering.regions.formats.lengths import UNIT_NAMES, Length, is_unit, read_positive_length
from covering.regions.formats.numbers import decimal_mark, read_number
from covering.regions.formats.tables.headings import names_radius, words_in
from covering.regions.notes import note
from covering.regions.shapes.turn import Turn

T = TypeVar("T")

_DEGREES = ("deg", "degs", "degree", "degrees")
_RADIANS = ("rad", "rads", "radian", "radians")
_DEGREE_SIGN = re.compile(r"(?i)\s*([°º]|deg(rees?)?)$")
_MAY_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


def headings_of(records: Sequence[Record]) -> list[str]:
    """Features may differ in the attributes that they have."""
    distinct = dict.fromkeys(record.headings for record in records)
    return list(dict.fromkeys(heading for headings in distinct for heading in headings if heading))


def is_needed(heading: str, radii: str | None) -> bool:
    """Whether the column may be read here. Some formats are quicker to read without the others."""
    is_radius = radii is not None and _without_unit(heading) == _without_unit(_split(radii)[0])
    return is_radius or heading == "id" or _is_unit_column(heading) or _is_angle(heading)


def is_ours(records: Sequence[Record]) -> bool:
    """Whether they come from a result or an export."""
    return "proved" in records[0].headings


def read_radii(records: Sequence[Record], column: str) -> tuple[Length, ...]:
    """`column` may end in a unit, as range:mi does."""
    name, unit = _split(column)
    headings = headings_of(records)
    heading = _heading_called(name, headings)
    in_heading = _unit_in(heading)
    units = next(filter(_is_unit_column, headings), "")

    def read(cell: str, record: Record) -> Length:
        length = read_positive_length(cell)
        if length.unit:
            return length
        require_plain_decimal(cell, record)
        beside = record.cell(units)
        implied = in_heading or (beside if is_unit(beside) or is_ours(records) else None)
        return Length(length.value, unit or implied or None, is_stated=bool(unit))

    radii = _read_column(records, heading, read)
    bare = [record for record, radius in zip(records, radii) if not radius.unit]
    if bare and len(bare) < len(radii):
        advice = f"add one, or name it as in {name[:40]}:km"
        raise InputError(f"{bare[0].place}: the radius has no unit, but others have: {advice}")
    return radii


def note_unused_radii(records: Sequence[Record], variables: Sequence[str]) -> None:
    if is_ours(records):
        return
    for heading in headings_of(records):
        if names_radius(heading) and heading not in variables:
            advice = "--radii takes the radii of checked or kept centres from a column"
            note(f"the column {heading[:40]!r} is not used: {advice}")
            return


def has_unequal_radii(records: Sequence[Record]) -> bool:
    """Of a result or an export."""
    heading = next(filter(names_radius, records[0].headings), "")
    return is_ours(records) and len({record.cell(heading) for record in records}) > 1


def angle_heading(records: Sequence[Record]) -> str | None:
    return next(filter(_is_angle, headings_of(records)), None)


def read_turns(records: Sequence[Record], heading: str) -> tuple[Turn, ...]:
    in_degrees = any(word in _DEGREES for word in words_in(heading)) or "°" in heading
    angles = _read_column(records, heading, lambda cell, _: read_angle(cell, in_degrees=in_degrees))
    in_radians = (a for a, r in zip(angles, records) if not _DEGREE_SIGN.search(r.cell(heading)))
    if not in_degrees and (largest := max(map(abs, in_radians), default=0)) > 2.01 * math.pi:
        note(f"angles such as {largest:g} are read as radians; for degrees call them angle_deg")
    return tuple(map(Turn.by, angles))


def read_angle(angle: Any, *, in_degrees: bool = False) -> float:
    """In radians, which it is given in unless it has a degree sign."""
    if isinstance(angle, str) and _DEGREE_SIGN.search(angle):
        angle, in_degrees = _DEGREE_SIGN.sub("", angle), True
    return math.radians(read_number(angle) % 360) if in_degrees else float(read_number(angle))


def _read_column(
    records: Sequence[Record], heading: str, read: Callable[[str, Record], T]
) -> tuple[T, ...]:
    values = []
    for record in records:
        heed_budget()
        try:
            if not (cell := record.cell(heading)):
                raise InputError("it is blank")
            if any(record.values[len(record.headings) :]):
                raise InputError("the row has more cells than the header; is a comma in a number?")
            values.append(read(cell, record))
        except InputError as problem:
            raise InputError(f"{record.place}, column {heading[:40]!r}: {problem}") from None
    return tuple(values)


def require_plain_decimal(cell: str, record: Record) -> None:
    """1,500 is a decimal only beside others with a comma, and 1.500 is none there."""
    if not (doubtful := _MAY_BE_THOUSANDS.fullmatch(cell)):
        return
    others = [value for value in record.values if isinstance(value, str) and value != cell]
    marks = set(filter(None, map(decimal_mark, others))) or {"."}
    if doubtful[1] not in marks:
        raise InputError(f"the {doubtful[1]!r} in {cell} may mark decimals or thousands")


def _split(column: str) -> tuple[str, str | None]:
    name, _, unit = column.rpartition(":")
    return (name.strip(), unit.strip()) if name and is_unit(unit.strip()) else (column, None)


def _heading_called(name: str, headings: list[str]) -> str:
    """As it is spelt, or else without regard to case, or else without a unit that it adds."""
    is_bare = _unit_in(name) is None
    for fits in (
        lambda heading: heading == name,
        lambda heading: words_in(heading) == words_in(name),
        lambda heading: is_bare and _without_unit(heading) == _without_unit(name),
    ):
        if len(found := list(filter(fits, headings))) == 1:
            return found[0]
    stem, _, unit = name.rpartition(":")
    if stem in headings:
        raise InputError(f"{unit[:40]!r} is not one of the units {UNIT_NAMES}")
    others = f"only {listed(headings)}" if headings else "as the centres have no named columns"
    raise InputError(f"there is no column {name[:60]!r}, {others}")


def _unit_in(heading: str) -> str | None:
    """As in radius_km and Range (mi)."""
    return next(filter(is_unit, words_in(heading)[1:]), None)


def _without_unit(heading: str) -> list[str]:
    """A result's `radii` are the column `radius` of its export."""
    words = (word for word in words_in(heading) if word != _unit_in(heading))
    return ["radius" if word == "radii" else word for word in words]


def _is_unit_column(heading: str) -> bool:
    return words_in(heading) in (("unit",), ("units",))


def _is_angle(heading: str) -> bool:
    words = [word for word in words_in(heading) if word not in (*_DEGREES, *_RADIANS, "in")]
    return words in (["angle"], ["angles"])
