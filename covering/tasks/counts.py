"""The counts of a sweep, and the names of its files."""

import itertools
import re
from collections.abc import Iterable, Iterator
from numbers import Integral
from pathlib import Path
from typing import Any

from covering.errors import InputError
from covering.files import FilePath

MOST_COUNTS = 1000
_ITEM = re.compile(r"\s*([0-9]{1,9})\s*(?:\.\.\s*([0-9]{1,9})\s*)?")


def read_counts(counts: Any, least: int = 1) -> list[int]:
    """Rising and without repeats, from numbers or from text such as "1..4, 8, 12"."""
    if isinstance(counts, str):
        counts = _counts_in(counts)
    if not isinstance(counts, Iterable):
        raise InputError(f'the counts must be several, as range(1, 13) or "1..12", not {counts!r}')
    listed = list(itertools.islice(counts, MOST_COUNTS + 1))
    if len(listed) > MOST_COUNTS:
        raise InputError(f"a sweep takes at most {MOST_COUNTS:,} counts")
    if not listed:
        raise InputError("a sweep needs at least one count")
    for count in listed:
        if isinstance(count, bool) or not isinstance(count, Integral) or int(count) < least:
            raise InputError(f"each count must be a whole number, at least {least}, not {count!r}")
    return sorted(set(map(int, listed)))


def _counts_in(text: str) -> Iterator[int]:
    if re.fullmatch(r"\s*[1-9][0-9]{0,2}(,[0-9]{3})+\s*", text):
        raise InputError(
            f"{text} may be one count or several: drop the commas, or add a space after each"
        )
    for item in text.split(","):
        if not (match := _ITEM.fullmatch(item)):
            raise InputError(f"the counts must be written as 7, 1..12 or 4,8,12, not {text!r}")
        first, last = int(match[1]), int(match[2] or match[1])
        if last < first:
            raise InputError(f"the range {item.strip()} is empty: write {last}..{first}")
        yield from range(first, last + 1)


def numbered(path: FilePath, count: int, largest: int) -> Path:
    """With the count before the suffix, padded so that the names sort."""
    path = Path(path)
    if not path.name:
        raise InputError(f"cannot write {path}: give the name of a file")
    return path.with_name(f"{path.stem}-{count:0{len(str(largest))}}{path.suffix}")
