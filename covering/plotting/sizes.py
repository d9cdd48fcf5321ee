"""The size and the resolution of a picture, as the user gives them."""

import math
import numbers
import re
from dataclasses import dataclass
from typing import Any

from covering.errors import InputError

POINTS = 72
"""In an inch."""
_INCHES = {"in": 1.0, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / POINTS}
_LENGTH = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*(in|cm|mm|pt|)\s*")
_LONGEST_TEXT = 100

USUAL_WIDTH = 6.0
"""In inches. It fits a notebook, and the text block of a page."""
SCREEN_DPI, PRINT_DPI = 150, 300
"""Without a size and with one. Journals ask for 300 or more."""
SIDES_CM = 2, 130
"""A smaller picture has no room for its text. The longer side of an A0 poster is 119 cm."""
DPIS = 20, 2400
"""Type cannot be set at much less, and no press asks for more."""
MOST_PIXELS = 100_000_000
"""They take 400 MB while they are drawn."""


@dataclass(frozen=True)
class Size:
    """In inches. Without a height, the picture gets the one that it needs."""

    width: float
    height: float | None
    dpi: float

    def require_few_pixels(self) -> None:
        """A height that is still open is not counted, since the picture may be a strip."""
        height = self.height or SIDES_CM[0] * _INCHES["cm"]
        if (pixels := self.width * height * self.dpi**2) > MOST_PIXELS:
            raise InputError(
                f"the picture needs {pixels / 1e6:,.0f} million pixels, more than the limit of "
                f"{MOST_PIXELS // 10**6} million: lower --dpi or --size, or draw a .pdf"
            )


def read_size(size: Any, dpi: Any) -> Size:
    """`size` is a width or a pair, such as "8cm", "8x6cm" or (3, 2). Bare numbers are inches."""
    if size is None:
        return Size(USUAL_WIDTH, None, SCREEN_DPI if dpi is None else _read_dpi(dpi))
    if isinstance(size, str):
        sides = re.split("[x×]", size[:_LONGEST_TEXT].lower())
    else:
        sides = list(size) if isinstance(size, list | tuple) else [size]
    lengths = list(map(_length, sides)) if len(sides) in (1, 2) else []
    if not lengths or None in lengths:
        raise InputError(
            "the size must be a width such as 8cm, or a width and a height such as 8x6cm, in "
            f"{', '.join(_INCHES)}; not {size!r:.40}"
        )
    written = [length for length in lengths if length]
    shared_unit = next((unit for _, unit in written if unit), "in")
    width, *height = (_inches(value, unit or shared_unit) for value, unit in written)
    return Size(width, height[0] if height else None, PRINT_DPI if dpi is None else _read_dpi(dpi))


def require_side(inches: float, what: str) -> None:
    least, most = SIDES_CM
    if not least <= round(inches / _INCHES["cm"], 9) <= most:
        raise InputError(f"a side of a picture must be from {least} to {most} cm, but {what}")


def _length(side: Any) -> tuple[float, str] | None:
    if _is_number(side):
        return float(side), ""
    parts = _LENGTH.fullmatch(side[:_LONGEST_TEXT].lower()) if isinstance(side, str) else None
    return (float(parts[1]), parts[2]) if parts else None


def _inches(value: float, unit: str) -> float:
    require_side(value * _INCHES[unit], f"the size has {value:g} {unit}")
    return value * _INCHES[unit]


def _read_dpi(dpi: Any) -> float:
    if not (_is_number(dpi) and DPIS[0] <= dpi <= DPIS[1]):
        raise InputError(f"--dpi must be a number from {DPIS[0]} to {DPIS[1]}, not {dpi!r:.40}")
    return float(dpi)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)
