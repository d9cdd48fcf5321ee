"""Angles as people write them: 50°01'30"N, 50 01 30 N, N 50° 1.5', 10.05 E."""

import re
from fractions import Fraction
from typing import NamedTuple

from covering.errors import InputError
from covering.regions.formats.numbers import is_number

_MARKS = str.maketrans("º˚′’‘´″”“−–", "°°''''\"\"\"--")
_NUMBER = r"\d{1,3}(?:[.,]\d{1,30})?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWO])?\s*(?P<sign>[-+])?(?P<degrees>{_NUMBER})"
    rf"(?:(?:\s*(?:°|deg|[d:])\s*|\s+|-)(?P<minutes>{_NUMBER})"
    rf"(?:(?:\s*['m:]\s*|\s+|-)(?P<seconds>{_NUMBER})(?:\s*(?:\"|''?)|(?-i:s))?|\s*['m])?"
    r"|\s*(?:°|deg))?\s*(?P<after>[NSEWO]|north|south|east|west)?",
    re.IGNORECASE,
)
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)? ?[NSEW])")
"""As in aviation: 500130N. It can be a northing too, so it needs a heading that says degrees."""
_LONGEST = 100


class Angle(NamedTuple):
    degrees: Fraction
    axis: int | None
    """0 for a longitude and 1 for a latitude, if a hemisphere's letter says which."""


def is_angle(text: str) -> bool:
    """Whether the text can be an angle, under a heading that says it is one."""
    return _match(text) is not None


def is_marked_angle(text: str) -> bool:
    """Whether the text is an angle and no plain number, nor a name such as N1 or a time."""
    angle = _match(text)
    if angle is None or is_number(text) or _PACKED.fullmatch(text):
        return False
    has_letter = angle["before"] or angle["after"]
    is_fine = angle["minutes"] or not angle["degrees"].isdigit() or angle["after"]
    return "°" in angle[0] or bool(has_letter and is_fine)


def read_angle(text: str) -> Angle:
    angle = _match(text)
    if angle is None:
        raise InputError(f"{text[:40]!r} is not a number")
    letter = (angle["before"] or angle["after"] or " ")[0].upper()
    parts = [angle[name] for name in ("degrees", "minutes", "seconds") if angle[name]]
    values = [Fraction(part.replace(",", ".")) for part in parts]
    if letter == "O":
        raise InputError(f"in {text!r}, O may mean east or west: write E or W")
    if any(value >= 60 for value in values[1:]) and values[-1] != 60:
        raise InputError(f"{text!r} has more than 60 minutes or seconds")
    if not all(map(str.isdigit, parts[:-1])) or (angle["sign"] == "-" and letter in "NE"):
        raise InputError(f"{text!r} is not an angle that can be read in one way")
    size = sum((value / 60**place for place, value in enumerate(values)), Fraction(0))
    is_negative = angle["sign"] == "-" or letter in "SW"
    return Angle(-size if is_negative else size, None if letter == " " else int(letter in "NS"))


def from_clock(seconds: float) -> str:
    """Such as 50:01:30, which is what was typed when a spreadsheet took an angle for a time."""
    minutes, microseconds = divmod(round(abs(seconds) * 10**6), 60 * 10**6)
    rest = f"{microseconds / 10**6:09.6f}".rstrip("0").removesuffix(".")
    return f"{'-' if seconds < 0 else ''}{minutes // 60}:{minutes % 60:02}:{rest}"


def split_pair(text: str) -> list[str] | None:
    """The two coordinates in one cell, such as `50.025, 10.05` or `50°01'N 10°03'E`."""
    if len(text) > _LONGEST:
        return None
    text = text.strip("()[] ")
    for gap in re.finditer(r"\s*[,;/]\s*|\s+", text):
        halves = [text[: gap.start()], text[gap.end() :]]
        letters = {any(map(str.isalpha, half)) for half in halves}
        if all(map(is_marked_angle, halves)) and len(letters) == 1:
            return halves
        if all(is_number(half) and "." in half and "," not in half for half in halves):
            return halves
    return None


def _match(text: str) -> re.Match[str] | None:
    if packed := _PACKED.fullmatch(text):
        text = " ".join(packed.groups())
    angle = _ANGLE.fullmatch(text.translate(_MARKS).strip()) if len(text) < _LONGEST else None
    return None if angle is None or (angle["before"] and angle["after"]) else angle
