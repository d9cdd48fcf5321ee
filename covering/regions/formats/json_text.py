"""JSON as people save it: with comments, or as several values in a row."""

import json
import re
from decimal import Decimal
from typing import Any

from covering.errors import InputError


def without_comments(text: str) -> str:
    """Lines that start with # or // become blank, so that line numbers stay right."""
    return re.sub(r"(?m)^[ \t]*(#|//).*", "", text)


def looks_like_json(text: str) -> bool:
    """A formula may start with a bracket too, but it goes on to a comparison."""
    return bool(re.match(r"""[\s\x1e]*(\[?\s*\{\s*["'}/]|\[[^<>=≤≥]*$)""", text))


def read_json(text: str) -> Any:
    """Decimals stay exact. Several values, one after another, are read as a list."""
    decoder = json.JSONDecoder(parse_float=Decimal)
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
