"""Names and numbers as formulas. A name may hold any character, and is never read as LaTeX."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from covering.explanation.page import Math

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_COMMANDS = {name: rf"\{name} " for name in _GREEK.split()}
_COMMANDS |= {
    unicodedata.lookup(
        f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name.upper().replace('MB', 'M')}"
    ): command
    for name, command in _COMMANDS.items()
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030c", "`'^~=.\"v"))
_INDEXED = re.compile(r"([^\W\d_]+)(?:_?([0-9]+)|_([A-Za-z0-9]+))?")
DIGITS_UNBROKEN, _LETTERS_UNBROKEN = 40, 24
"""A longer number or name may break across lines, and is no part of a built-up fraction."""


def symbols_of(names: Sequence[str]) -> list[Math]:
    """Names that would look alike, such as x1 and x_1, are set letter for letter."""
    typeset = list(map(_as_symbol, names))
    counts = Counter(typeset)
    return [
        Math(name, latex if latex and counts[latex] == 1 else _verbatim(name))
        for name, latex in zip(names, typeset)
    ]


def _as_symbol(name: str) -> str | None:
    if not (parts := _INDEXED.fullmatch(name)) or len(name) > _LETTERS_UNBROKEN:
        return None
    stem, index = parts[1], parts[2] or parts[3]
    if stem in _COMMANDS:
        stem = _COMMANDS[stem]
    elif not stem.isascii():
        return None
    elif len(stem) > 1:
        stem = rf"\mathit{{{stem}}}"
    return f"{stem}_{{{index}}}" if index else stem


def _verbatim(name: str) -> str:
    """In the typewriter font, which has all of ASCII. Other letters are given by their code."""

    def character(letter: str) -> str:
        base, *marks = list(unicodedata.normalize("NFD", letter))
        if letter.isascii():
            return letter if letter.isalnum() else rf"\symbol{{{ord(letter)}}}"
        if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
            return rf"\textrm{{\{_ACCENTS[marks[0]]}{{{base}}}}}"
        return f"[U+{ord(letter):04X}]"

    chunks = (name[k : k + _LETTERS_UNBROKEN] for k in range(0, len(name), _LETTERS_UNBROKEN))
    boxes = (rf"\texttt{{{''.join(map(character, chunk))}}}" for chunk in chunks)
    return r"\allowbreak ".join(boxes)


def fraction(value: Fraction | int) -> Math:
    above, below = (_digits(Decimal(part)) for part in (abs(value.numerator), value.denominator))
    sign = "-" if value < 0 else ""
    if value.denominator == 1:
        return sign + above
    if max(len(above.text), len(below.text)) > DIGITS_UNBROKEN:
        return sign + Math(
            f"{above.text}/{below.text}", rf"({above.latex}/\allowbreak {below.latex})"
        )
    return sign + Math(f"{above.text}/{below.text}", rf"\frac{{{above.latex}}}{{{below.latex}}}")


def decimal(value: Fraction) -> Math:
    """Exactly: a number that is no decimal stays a fraction."""
    places = value.denominator.bit_length()
    scaled, rest = divmod(value.numerator * 10**places, value.denominator)
    if rest:
        return fraction(value)
    sign, digits, _ = Decimal(scaled).as_tuple()
    return _digits(Decimal((sign, digits, -places)))


def point(coordinates: Sequence[Fraction]) -> Math:
    return "(" + Math(", ", r",\allowbreak ").join(map(decimal, coordinates)) + ")"


def _digits(number: Decimal) -> Math:
    """By way of Decimal, since Python refuses to print an integer of more than 4,300 digits."""
    text = format(number, "f")
    text = text.rstrip("0").rstrip(".") if "." in text else text
    chunks = (text[k : k + DIGITS_UNBROKEN] for k in range(0, len(text), DIGITS_UNBROKEN))
    return Math(text, r"\allowbreak ".join(chunks))
