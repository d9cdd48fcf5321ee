"""SDPA's file formats: sparse (.dat-s), and dense (.dat) for reading."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from covering.budget import heed_budget
from covering.errors import InputError
from covering.files import FilePath, read_text, write_atomically
from covering.solvers.sdp.program import SemidefiniteProgram

MAX_PACKED_ENTRIES = 10_000_000

_SEPARATORS = re.compile(r"[\s,{}()]+")
_REMARK = re.compile(r"""["*=#%].*""")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)
_GLUED_NUMBER = re.compile(rf"(?>{_NUMBER.pattern})(?![./+-]\d)", re.ASCII)
"""The 2 of "2:" or "2mDIM", but nothing of "1/2" or "1.2.3"."""

Line = tuple[int, list[float], str]
"""A line's number, the numbers that begin it, and the word that follows them."""

Entry = tuple[int, list[float], float]
"""A line's number, [matrix, block, row, column], and the value."""


def read_sdpa(path: FilePath) -> SemidefiniteProgram:
    """Read a program, with any comments, labels, braces and commas. A .dat file may be dense."""
    text = read_text(path)
    try:
        return _parse(_lines(text), may_be_dense=str(path).lower().endswith(".dat"))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _lines(text: str) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), 1):
        heed_budget()
        words = [word for word in _SEPARATORS.split(_REMARK.sub("", line)) if word]
        numeric = list(itertools.takewhile(_NUMBER.fullmatch, words))
        values = [_value(word, number) for word in numeric]
        if words:
            yield number, values, words[len(numeric)] if len(numeric) < len(words) else ""


def _value(word: str, line: int) -> float:
    if not math.isfinite(value := float(word.lower().replace("d", "e"))):
        raise InputError(f"line {line}: a number is too large")
    return value


def _header(lines: Iterator[Line], count: int, what: str, *, is_last: bool = False) -> list[float]:
    """The next `count` numbers. They may span lines, and any text may follow them.

    Bare numbers after the last line's are refused: they may be an entry that took its place.
    """
    found: list[float] = []
    for number, values, word in lines:
        is_continued = bool(found)
        glued = _GLUED_NUMBER.match(word)
        found += [*values, _value(glued[0], number)] if glued else values
        if len(found) > count and (is_continued or is_last) and not word:
            raise InputError(f"line {number}: expected {what}, but found {len(found)} numbers")
        if len(found) >= count:
            return found[:count]
        if word:
            raise InputError(f"line {number}: expected {what}, but found {word[:30]!r}")
    raise InputError(f"the file ends before {what}")


def _count(lines: Iterator[Line], what: str) -> int:
    (value,) = _header(lines, 1, what)
    if value < 1 or not value.is_integer():
        raise InputError(f"{what} must be a positive whole number, not {value:g}")
    return int(value)


def _parse(lines: Iterator[Line], may_be_dense: bool) -> SemidefiniteProgram:
    variables = _count(lines, "the number of variables")
    block_count = _count(lines, "the number of blocks")
    orders = _header(lines, block_count, f"the sizes of {block_count} blocks")
    if not all(order and order.is_integer() for order in orders):
        raise InputError("the size of a block must be a whole number other than 0")
    blocks = tuple(map(int, orders))
    starts = [0, *itertools.accumulate(n * (n + 1) // 2 if n > 0 else -n for n in blocks)]
    if starts[-1] > MAX_PACKED_ENTRIES:
        raise InputError(f"the blocks have more than {MAX_PACKED_ENTRIES:,} entries together")
    costs = _header(lines, variables, f"the {variables} costs", is_last=True)

    rest = list(lines)
    in_full = (variables + 1) * sum(n * n if n > 0 else -n for n in blocks)
    dense = may_be_dense and sum(len(values) for _, values, _ in rest) == in_full
    dense = dense and any(len(values) != 5 for _, values, _ in rest)
    entries = _dense_entries(rest, variables, blocks) if dense else _sparse_entries(rest)
    found: dict[tuple[int, int], float] = {}
    for number, indices, value in entries:
        heed_budget()
        try:
            matrix, block, at, weight = _locate(indices, variables, blocks)
            if found.setdefault((starts[block] + at, matrix), weight * value) != weight * value:
                raise InputError(
                    "this entry, or its mirror image, was given before as another value"
                )
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    if not found:
        raise InputError("the file ends before the entries of the matrices")
    shape = (starts[-1], variables + 1)
    matrices = sparse.csr_array((list(found.values()), np.array(list(found)).T), shape)
    matrices.eliminate_zeros()
    return SemidefiniteProgram(np.array(costs), blocks, matrices)


def _sparse_entries(lines: list[Line]) -> Iterator[Entry]:
    for number, values, word in lines:
        if len(values) != 5:
            found = repr(word[:30]) if word else f"{len(values)} numbers"
            raise InputError(
                f"line {number}: expected 'matrix block row column value', not {found}"
            )
        yield number, values[:4], values[4]


def _dense_entries(lines: list[Line], variables: int, blocks: tuple[int, ...]) -> Iterator[Entry]:
    """The matrices written out by rows, with only the diagonal of a diagonal block."""
    numbers = ((number, value) for number, values, _ in lines for value in values)
    for matrix, (block, n) in itertools.product(range(variables + 1), enumerate(blocks, 1)):
        for row in range(1, abs(n) + 1):
            for column in range(1, n + 1) if n > 0 else [row]:
                number, value = next(numbers)
                yield number, [matrix, block, row, column], value


def _locate(
    indices: list[float], variables: int, blocks: tuple[int, ...]
) -> tuple[int, int, int, float]:
    """The matrix, the block from 0, the packed place and the weight. Either triangle will do."""
    if not all(index == int(index) for index in indices):
        raise InputError("the matrix, block, row and column must be whole numbers")
    matrix, block = map(int, indices[:2])
    row, column = sorted(int(index) - 1 for index in indices[2:])
    if not 0 <= matrix <= variables:
        raise InputError(f"there is no matrix {matrix}: they run from 0 to {variables}")
    if not 1 <= block <= len(blocks):
        raise InputError(f"there is no block {block}: they run from 1 to {len(blocks)}")
    order = blocks[block - 1]
    if row < 0 or column >= abs(order):
        raise InputError(f"the rows and columns of block {block} run from 1 to {abs(order)}")
    if order < 0 and row != column:
        raise InputError(f"block {block} is diagonal, but this entry is off the diagonal")
    at = row if order < 0 else row * order - row * (row + 1) // 2 + column
    return matrix, block - 1, at, 1.0 if row == column else math.sqrt(2.0)


def write_sdpa(program: SemidefiniteProgram, path: FilePath, *, comment: str = "") -> None:
    """Write a program with all the digits of its numbers, below the lines of `comment`."""
    lines = [
        *(f"* {line}" for line in comment.splitlines()),
        str(len(program.costs)),
        str(len(program.blocks)),
        " ".join(map(str, program.blocks)),
        " ".join(map(repr, program.costs.tolist())),
    ]
    entries = program.matrices.tocsc().tocoo()
    blocks, rows, columns, weights = (part[entries.row] for part in program.positions())
    fields = entries.col, blocks + 1, rows + 1, columns + 1, entries.data / weights
    lines += [" ".join(map(repr, entry)) for entry in zip(*(part.tolist() for part in fields))]
    write_atomically(path, "\n".join(lines) + "\n")
