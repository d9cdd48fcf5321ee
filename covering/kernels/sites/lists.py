"""How the kernels see a sparse table of zeros and ones."""

from typing import NamedTuple

from covering.arrays import Ints
from covering.kernels.jit import inline


class Lists(NamedTuple):
    """The columns of each row, or the rows of each column, in rising order."""

    starts: Ints
    members: Ints


@inline
def span(lists: Lists, index: int) -> slice:
    """Where one list lies in `members`."""
    return slice(lists.starts[index], lists.starts[index + 1])


@inline
def length_of(lists: Lists, index: int) -> int:
    return lists.starts[index + 1] - lists.starts[index]
