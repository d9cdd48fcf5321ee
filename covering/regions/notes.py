"""Tell the user of a reading that may not be the one that was meant, or of a damaged file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from covering.errors import InputError


def note(text: str) -> None:
    warnings.warn(text, stacklevel=3)


@contextmanager
def refusing_damage(what: str) -> Iterator[None]:
    """Around code that takes a file's structure on trust."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError):
        raise InputError(f"{what} is damaged") from None
