"""Local search for a set cover with a given number of columns.

Each step swaps one chosen column for one that covers a random open row, and the rows that stay open
gain weight. This is the vertex weighting tabu search of Zhang, Lü, Su, Li, Fang and Ma (2020).
"""

from typing import NamedTuple

import numpy as np

from covering.arrays import Ints
from covering.kernels.jit import bare, inline, kernel
from covering.kernels.sites.lists import Lists, length_of, span

_NONE = -1
_HUGE = 2**62
_CHOSEN, _OPEN, _STEP, _RANDOM, _WORK = range(5)
"""The places in `Walk.counters`."""


class Walk(NamedTuple):
    """A choice of columns. A row is *open* if none of them covers it."""

    weights: Ints
    covers: Ints
    """For each row, how many chosen columns cover it."""
    owners: Ints
    """The sum of those columns, which names the column if there is one."""
    open_rows: Ints
    open_places: Ints
    chosen: Ints
    scores: Ints
    """The weight that a chosen column alone covers, or the open weight that another would."""
    moved_at: Ints
    """The step at which each column was last taken or dropped."""
    regained: Ints
    """Zeros between steps. Of a chosen column's score, what the column on trial covers too."""
    touched: Ints
    counters: Ints


def new_walk(weights: Ints, scores: Ints, seed: int) -> Walk:
    """With no column chosen. `scores` has the weight that each one covers."""
    rows, columns = len(weights), len(scores)
    return Walk(
        weights=weights,
        covers=np.zeros(rows, np.int32),
        owners=np.zeros(rows, np.int64),
        open_rows=np.arange(rows),
        open_places=np.arange(rows),
        chosen=np.zeros(columns, np.int64),
        scores=scores,
        moved_at=np.zeros(columns, np.int64),
        regained=np.zeros(columns, np.int64),
        touched=np.zeros(columns + 1, np.int64),
        counters=np.array([0, rows, 2, seed, 0]),
    )


def chosen_of(walk: Walk) -> Ints:
    return walk.chosen[: walk.counters[_CHOSEN]].copy()


def open_rows_of(walk: Walk) -> Ints:
    return walk.open_rows[: walk.counters[_OPEN]].copy()


@kernel
def swap_columns(
    rows: Lists, columns: Lists, walk: Walk, taken: Ints, count: int, work: int
) -> int:
    """Take the columns `taken`, and search until at most `count` cover, or about `work` entries
    are read. Returns how many were. No row may be empty, and `count` is at least 1."""
    counters = walk.counters
    counters[_WORK] = 0
    for column in taken:
        _take(rows, columns, walk, column)
    while counters[_CHOSEN] > count:
        _drop(rows, columns, walk, _cheapest(walk, _HUGE))
    while counters[_OPEN] and counters[_WORK] < work:
        counters[_STEP] += 1
        row = walk.open_rows[_random_below(counters, counters[_OPEN])]
        if counters[_CHOSEN] < count:
            _take(rows, columns, walk, _richest(walk, rows.members[span(rows, row)]))
            continue
        entering, leaving = _best_swap(columns, walk, rows.members[span(rows, row)])
        _take(rows, columns, walk, entering)
        _drop(rows, columns, walk, leaving)
        for row in walk.open_rows[: counters[_OPEN]]:
            walk.weights[row] += 1
            _add_to_scores(rows, walk, row, 1)
    return counters[_WORK]


@bare
def _best_swap(columns: Lists, walk: Walk, candidates: Ints) -> tuple[int, int]:
    """The one that leaves the least weight open, and of those the one that has waited longest.
    A column that the last step has moved stays, if there is any other choice."""
    scores, regained, moved_at = walk.scores, walk.regained, walk.moved_at
    recent = walk.counters[_STEP] - 1
    cheapest = _cheapest(walk, recent)
    best, best_age, entering, leaving = _HUGE, _HUGE, candidates[0], cheapest
    for column in candidates:
        if moved_at[column] >= recent or -scores[column] > best:
            continue
        walk.touched[0], touched = cheapest, 1
        for row in columns.members[span(columns, column)]:
            if walk.covers[row] == 1:
                owner = walk.owners[row]
                if regained[owner] == 0:
                    walk.touched[touched] = owner
                    touched += 1
                regained[owner] += walk.weights[row]
        walk.counters[_WORK] += length_of(columns, column) + 4
        for other in walk.touched[:touched]:
            change = scores[other] - regained[other] - scores[column]
            age = moved_at[other] + moved_at[column]
            regained[other] = 0
            is_free = moved_at[other] < recent or other == cheapest
            if is_free and (change < best or (change == best and age < best_age)):
                best, best_age, entering, leaving = change, age, column, other
    return entering, leaving


@bare
def _cheapest(walk: Walk, recent: int) -> int:
    """The chosen column of least score that has not moved since the step `recent`, or else any."""
    best = _NONE
    walk.counters[_WORK] += walk.counters[_CHOSEN]
    for column in walk.chosen[: walk.counters[_CHOSEN]]:
        if walk.moved_at[column] < recent and (best == _NONE or _is_before(walk, column, best, 1)):
            best = column
    return walk.chosen[0] if best == _NONE else best


@bare
def _richest(walk: Walk, candidates: Ints) -> int:
    best = candidates[0]
    for column in candidates:
        if _is_before(walk, column, best, -1):
            best = column
    return best


@inline
def _is_before(walk: Walk, column: int, other: int, sign: int) -> bool:
    """By score, rising or falling as `sign` says, and then by age."""
    lead = sign * (walk.scores[other] - walk.scores[column])
    return lead > 0 or (lead == 0 and walk.moved_at[column] < walk.moved_at[other])


@bare
def _take(rows: Lists, columns: Lists, walk: Walk, column: int) -> None:
    counters, score = walk.counters, walk.scores[column]
    for row in columns.members[span(columns, column)]:
        if walk.covers[row] == 0:
            _add_to_scores(rows, walk, row, -walk.weights[row])
            counters[_OPEN] -= 1
            last, place = walk.open_rows[counters[_OPEN]], walk.open_places[row]
            walk.open_rows[place], walk.open_places[last] = last, place
        elif walk.covers[row] == 1:
            walk.scores[walk.owners[row]] -= walk.weights[row]
        walk.covers[row] += 1
        walk.owners[row] += column
    walk.scores[column], walk.moved_at[column] = score, counters[_STEP]
    walk.chosen[counters[_CHOSEN]] = column
    counters[_CHOSEN] += 1


@bare
def _drop(rows: Lists, columns: Lists, walk: Walk, column: int) -> None:
    counters, score = walk.counters, walk.scores[column]
    for row in columns.members[span(columns, column)]:
        walk.covers[row] -= 1
        walk.owners[row] -= column
        if walk.covers[row] == 0:
            _add_to_scores(rows, walk, row, walk.weights[row])
            walk.open_rows[counters[_OPEN]], walk.open_places[row] = row, counters[_OPEN]
            counters[_OPEN] += 1
        elif walk.covers[row] == 1:
            walk.scores[walk.owners[row]] += walk.weights[row]
    walk.scores[column], walk.moved_at[column] = score, counters[_STEP]
    counters[_CHOSEN] -= 1
    for place in range(counters[_CHOSEN]):
        if walk.chosen[place] == column:
            walk.chosen[place] = walk.chosen[counters[_CHOSEN]]
            break


@inline
def _add_to_scores(rows: Lists, walk: Walk, row: int, weight: int) -> None:
    for column in rows.members[span(rows, row)]:
        walk.scores[column] += weight
    walk.counters[_WORK] += length_of(rows, row)


@inline
def _random_below(counters: Ints, limit: int) -> int:
    """By the linear congruence of drand48, so that a walk carries its own generator."""
    counters[_RANDOM] = (counters[_RANDOM] * 0x5DEECE66D + 11) & (2**48 - 1)
    return (counters[_RANDOM] >> 17) % limit
