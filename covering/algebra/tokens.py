"""Split a typed formula into tokens, in the spellings that people use."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from covering.errors import InputError

MAX_LENGTH = 200_000
FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
"""From the wide forms of East Asian keyboards to ASCII."""

_QUOTED_BEFORE, _QUOTED_AFTER = 30, 20
_RADICALS = {"√": "sqrt", "∛": "cbrt"}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_SPELLINGS = {
    "^": ["**"],
    "<=": ["≤", "⩽", "≦", "=<"],
    ">=": ["≥", "⩾", "≧"],
    "==": ["="],
    "!=": ["≠"],
    "-": ["−", "–"],
    "*": ["×", "·", "⋅", "∗"],
    "/": ["÷"],
    "(": ["[", "{"],
    ")": ["]", "}"],
    "and": ["&", "&&", "∧", ",", ";"],
    "or": ["|", "∨"],
    "not": ["~", "¬"],
    "+": [],
    "<": [],
    ">": [],
}
_OPERATORS = {typed: name for name, others in _SPELLINGS.items() for typed in [name, *others]}
_SYMBOLS = sorted((typed for typed in _OPERATORS if not typed.isalpha()), key=len, reverse=True)
_TOKEN = re.compile(
    r"(?P<space>[\s\ufeff\u200b]+)"
    r"|(?P<decimal_comma>(?<=[0-9]),(?=[0-9]))"
    r"|(?P<function>[√∛]|(?:sqrt|abs)\b|(?:[Ss]qrt|[Aa]bs|cbrt|[Mm]in|[Mm]ax)(?=\s*[(\[{]))"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<superscript>[{_SUPERSCRIPTS}]+)"
    rf"|(?P<name>[^\W\d_{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*)"
    rf"|(?P<operator>{'|'.join(map(re.escape, _SYMBOLS))})"
)


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "function", "operator", "end"]
    text: str
    position: int


def error_at(formula: str, position: int, problem: str) -> InputError:
    """One line that quotes the formula, with a mark before the place."""
    start, end = max(0, position - _QUOTED_BEFORE), position + _QUOTED_AFTER
    before = ("…" if start else "") + formula[start:position]
    after = formula[position:end] + ("…" if end < len(formula) else "")
    quoted = "".join(c if c.isprintable() else " " for c in f"{before}▶{after}")
    return InputError(f"{problem}, at column {position + 1}: {quoted}")


def tokenize(formula: str, known: Collection[str] = ()) -> list[Token]:
    """`known` are names of variables, which may occur in the formula only as parts of `xy`."""
    if len(formula) > MAX_LENGTH:
        raise InputError(f"the formula is longer than the limit of {MAX_LENGTH:,} characters")
    formula = formula.translate(FULL_WIDTH)
    tokens = _split_products(_scanned(formula), known)
    _refuse_double_meanings(formula, tokens, known)
    return [*tokens, Token("end", "", len(formula))]


@lru_cache(maxsize=2)  # A formula is read once for its names, and again for its value.
def _scanned(formula: str) -> list[Token]:
    tokens: list[Token] = []
    takes_arguments = [False]  # For each open bracket, whether it is that of min or max.
    position = 0
    while position < len(formula):
        match = _TOKEN.match(formula, position)
        if formula.startswith("=>", position):
            raise error_at(formula, position, "write >= to compare; an implication needs a region")
        text = unicodedata.normalize("NFKC", match[0]).replace("−", "-") if match else ""
        if match is None or (match.lastgroup == "name" and not text.isidentifier()):
            raise error_at(formula, position, f"unexpected character {formula[position]!r}")
        if match.lastgroup == "decimal_comma" and not takes_arguments[-1]:
            raise error_at(formula, position, "write decimals with a point, not a comma")
        if _OPERATORS.get(match[0]) == "(":
            takes_arguments.append(bool(tokens) and tokens[-1].text in ("min", "max"))
        elif _OPERATORS.get(match[0]) == ")" and len(takes_arguments) > 1:
            takes_arguments.pop()
        if match.lastgroup == "superscript":
            tokens += [Token("operator", "^", position), Token("number", text, position)]
        elif match.lastgroup == "function":
            tokens.append(Token("function", _RADICALS.get(text, text.lower()), position))
        elif match.lastgroup == "number":
            tokens.append(Token("number", text, position))
        elif match[0].lower() in _OPERATORS:
            tokens.append(Token("operator", _OPERATORS[match[0].lower()], position))
        elif match.lastgroup == "name":
            tokens.append(Token("name", text, position))
        position = match.end()
    return tokens


def _split_products(tokens: list[Token], known: Collection[str]) -> list[Token]:
    """Read `xy` as x y, and `x1x2` or `x_1x_2` as two factors, where each is a variable."""
    names = {token.text for token in tokens if token.kind == "name"} | {"x", "y", "z", *known}
    result = []
    for token in tokens:
        is_open = token.kind == "name" and token.text not in known
        parts = re.findall(r"[^\W\d_](?:_?\d+)?", token.text) if is_open else []
        if (
            len(parts) > 1
            and "".join(parts) == token.text
            and all(p in names or len(p) > 1 for p in parts)
        ):
            result += [replace(token, text=part) for part in parts]
        else:
            result.append(token)
    return result


def _refuse_double_meanings(formula: str, tokens: list[Token], known: Collection[str]) -> None:
    names = {token.text for token in tokens if token.kind == "name"}.union(known)
    for k, token in enumerate(tokens):
        letter = re.search("([eE])[-+]", token.text) if token.kind == "number" else None
        if letter and letter[1] in names:
            problem = f"{letter[1]} is also a variable: write a *, or this number in full"
            raise error_at(formula, token.position, problem)
        if formula[token.position] == "," and _is_bounded_pair(tokens[max(0, k - 3) : k + 3]):
            problem = "give each variable its own bounds, or use 'and'"
            raise error_at(formula, token.position, problem)


def _is_bounded_pair(tokens: list[Token]) -> bool:
    """As in 0 < x, y < 1, which may bound each variable on one side or on both."""
    shape = " ".join(t.text.rstrip("=") if t.kind == "operator" else t.kind for t in tokens)
    return shape in ("number < name and name <", "number > name and name >")
