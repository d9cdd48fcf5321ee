"""JSON as people save it: with comments, or as several values in a row."""

import json
import re
from decimal import Decimal
from typing import Any

from covering.budget import collector_paused
from covering.errors import InputError
from covering.regions.formats.features import require_few_items
from covering.regions.notes import note


def without_comments(text: str) -> str:
    """Lines that start with # or // become blank, so that line numbers stay right.

    This is for JSON, WKT and formulas, in which no quoted text runs over several lines.
    """
    return re.sub(r"(?m)^[ \t]*(#|//).*", "", text)


def looks_like_json(text: str) -> bool:
    """A formula may start with a bracket too, but it goes on to a comparison."""
    return bool(re.match(r"""[\s\x1e]*+(\[?\s*\{\s*["'}/]|\[(?![A-Za-z])[^<>=≤≥]*+$)""", text))


@collector_paused()
def read_json(text: str) -> Any:
    """Decimals stay exact. Several values, one after another, are read as a list."""
    if not re.match(r'\s*\{\s*"format":\s*"covering/', text):  # Any result of ours must open.
        require_few_items(sum(map(text.count, ",[{")), "JSON values")
    # Calls back into Python are also where Ctrl-C is heard.
    decoder = json.JSONDecoder(parse_float=lambda text: Decimal(text), object_pairs_hook=_object)
    text = text.replace("\x1e", " ").rstrip()
    values, position = [], 0
    try:
        while position < len(text):
            while text[position].isspace():
                position += 1
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except json.JSONDecodeError as problem:
        place = f"line {problem.lineno}, column {problem.colno}"
        raise InputError(f"not valid JSON at {place}: {problem.msg}") from None
    except (ValueError, RecursionError, ArithmeticError):
        raise InputError("the JSON nests too deeply, or holds an overlong number") from None
    return values[0] if len(values) == 1 else values


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for key in {key for key, value in pairs if value != members[key]}:
            note(f"the JSON repeats the key {key[:40]!r}, and only its last value is read")
    return members
