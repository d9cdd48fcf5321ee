"""The one exception that blames the input."""

from collections.abc import Iterator
from contextlib import contextmanager

BEYOND_FLOATS = (
    "a number in the problem, or one that arises from it, is outside the range of floats, "
    "about 1e-308 to 1e308: use other units"
)


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the cause."""


def flag(option: str) -> str:
    """How a message names an option, such as --sos-degree for sos_degree."""
    return f"--{option.replace('_', '-')}"


@contextmanager
def within_floats() -> Iterator[None]:
    """Around a task. Formulas are exact, so a number is refused only once its float is needed."""
    try:
        yield
    except OverflowError as overflow:
        raise InputError(BEYOND_FLOATS) from overflow
