"""The points and the lines of a region."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import shapely

from covering.algebra.polynomial import exact
from covering.arrays import Floats, Ints
from covering.errors import InputError
from covering.regions.piece import Point

MAX_POINTS = 1_000_000
MAX_DIMENSION = 12
"""Of a covering."""
LARGEST, LEAST = 1e100, 1e-100
"""The sizes that a coordinate or a weight may have. A smaller coordinate is read as 0."""
_SURE_DIGITS = 15
"""A decimal of so many digits is the one that its float prints as."""


@dataclass(frozen=True, eq=False)
class Marks:
    """Each coordinate counts as the decimal that it prints as.

    A *mark* is a point or a segment. They are numbered through the points, and then through the
    segments of each line in turn.
    """

    points: Floats
    """One a row."""
    lines: tuple[Floats, ...] = ()
    """The vertices of each, two or more."""
    weights: Floats | None = None
    """Of the points, if they were given any."""
    margin: float = 0.0
    """On a map, the true places are within this of the marks. A covering holds all that is."""

    @cached_property
    def segments(self) -> Floats:
        """Both ends of each."""
        along = self.vertices[len(self.points) :]
        lasts = np.cumsum(list(map(len, self.lines)), dtype=int) - 1
        firsts = np.delete(np.arange(len(along)), lasts)
        return np.stack([along[firsts], along[firsts + 1]], axis=1)

    @property
    def ends(self) -> Floats:
        """Both ends of each mark. A point is a segment of no length."""
        return np.vstack([np.stack([self.points] * 2, axis=1), self.segments])

    @cached_property
    def vertices(self) -> Floats:
        """The points, and then those of the lines."""
        return np.vstack([self.points, *self.lines])

    def having(self, points: Any, lines: Sequence[Floats]) -> Marks | None:
        """With the points that a mask or indices choose, and these lines; or None."""
        chosen = self.points[points]
        weights = None if self.weights is None or not len(chosen) else self.weights[points]
        return Marks(chosen, tuple(lines), weights, self.margin) if len(chosen) or lines else None

    @cached_property
    def data(self) -> dict[str, Any]:
        """As they stand in a file: whole multiples of one unit."""
        places, whole = _whole_decimals(self.vertices)
        ends = np.cumsum([len(self.points), *map(len, self.lines)]).tolist()
        data: dict[str, Any] = {
            "unit": str(Fraction(1, 10**places)),
            "margin": str(exact(self.margin)),
        }
        data |= {"points": whole[: ends[0]], "lines": [whole[a:b] for a, b in zip(ends, ends[1:])]}
        return data if self.weights is None else data | {"weights": self.weights.tolist()}

    @staticmethod
    def from_data(data: Any, dimension: int) -> Marks:
        """Raises ValueError, TypeError or OverflowError if they are damaged."""
        above, below = _fraction(data["unit"]).as_integer_ratio()
        points, lines = data["points"], data["lines"]
        rows = [*points, *(row for line in lines for row in line)]
        if max(len(points), len(rows) - len(points)) > MAX_POINTS:
            raise InputError(f"there are more points than the limit of {MAX_POINTS:,}")
        wholes = [whole for row in rows for whole in row]
        is_shaped = set(map(len, rows)) == {dimension} and all(len(line) > 1 for line in lines)
        if not (is_shaped and above and set(map(type, wholes)) == {int}):
            raise ValueError
        vertices = np.array([whole * above / below for whole in wholes]).reshape(-1, dimension)
        ends = np.cumsum([len(points), *map(len, lines)])
        first, *others = np.split(vertices, ends[:-1])
        weights = _stored_weights(data["weights"], len(points)) if "weights" in data else None
        marks = Marks(first, tuple(others), weights, float(_fraction(data["margin"])))
        if max(np.abs(vertices).max(), marks.margin) > LARGEST:
            raise ValueError
        return marks


def _fraction(text: Any) -> Fraction:
    if not re.fullmatch(r"[0-9]{1,400}(/[0-9]{1,400})?", text):
        raise ValueError
    return Fraction(text)


def _stored_weights(listed: Any, count: int) -> Floats:
    weights = np.array(listed, dtype=float)
    if weights.shape != (count,) or not ((weights >= 0) & (weights <= LARGEST)).all():
        raise ValueError
    return weights


def joined(parts: Sequence[Marks | None]) -> Marks | None:
    """Beside points that have weights, the others weigh 1."""
    if len(found := [marks for marks in parts if marks]) < 2:
        return found[0] if found else None
    if sum(len(marks.points) for marks in found) > MAX_POINTS:
        raise InputError(f"there are more points than the limit of {MAX_POINTS:,}")
    weights = [np.ones(len(m.points)) if m.weights is None else m.weights for m in found]
    return Marks(
        np.vstack([marks.points for marks in found]),
        tuple(line for marks in found for line in marks.lines),
        np.concatenate(weights) if any(m.weights is not None for m in found) else None,
        max(marks.margin for marks in found),
    )


def split_like(marks: Marks, vertices: Floats) -> Marks:
    """The marks with other vertices, one for each of theirs."""
    ends = np.cumsum([len(marks.points), *map(len, marks.lines)])
    points, *lines = np.split(vertices, ends[:-1])
    return replace(marks, points=points, lines=tuple(lines))


def as_geometries(lines: Sequence[Floats]) -> np.ndarray:
    """One of shapely's for each line in a plane."""
    if not lines:
        return np.empty(0, dtype=object)
    owners = np.repeat(np.arange(len(lines)), list(map(len, lines)))
    return shapely.linestrings(np.vstack(lines), indices=owners)


def along_edges(geometries: Any, step: float) -> tuple[Floats, Ints]:
    """Places at most `step` apart on shapely's lines and borders, and the index of each one's."""
    finer = np.array(geometries, dtype=object)
    has_length = shapely.length(finer) > 0
    finer[has_length] = shapely.segmentize(finer[has_length], step)
    return shapely.get_coordinates(finer, return_index=True)


def with_lengths(marks: Marks) -> Marks:
    """A line that has no length becomes a point, which weighs nothing."""
    are_still = [bool((line == line[0]).all()) for line in marks.lines]
    if not any(are_still):
        return marks
    places = [line[:1] for line in compress(marks.lines, are_still)]
    lines = tuple(line for line, is_still in zip(marks.lines, are_still) if not is_still)
    weights = None if marks.weights is None else np.append(marks.weights, np.zeros(len(places)))
    return Marks(np.vstack([marks.points, *places]), lines, weights)


def lines_in(geometry: Any) -> list[Floats]:
    """The parts of a shapely geometry that have a length."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [shapely.get_coordinates(part) for part in parts[shapely.length(parts) > 0]]


def counted(marks: Marks) -> list[str]:
    """Such as "4 points" and "1 line"."""
    counts = {"point": len(marks.points), "line": len(marks.lines)}
    return [f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count]


def _whole_decimals(values: Floats) -> tuple[int, list[list[int]]]:
    """A number of decimal places that is enough for all, and the values in units of the last."""
    largest = np.abs(values).max(initial=0)
    for places in range(_SURE_DIGITS + 1):
        scale = 10.0**places
        if largest * scale >= 10**_SURE_DIGITS:
            break
        if ((whole := np.rint(values * scale)) / scale == values).all():
            return places, whole.astype(np.int64).tolist()
    # No float prints with more than 17 digits.
    places = max(0, 16 - Decimal(repr(float(np.abs(values[values != 0]).min()))).adjusted())
    return places, [[int(Decimal(repr(x)).scaleb(places)) for x in row] for row in values.tolist()]


def exact_along(segment: Floats, share: Fraction) -> Point:
    ends = zip(map(exact, segment[0]), map(exact, segment[1]))
    return tuple(a + share * (b - a) for a, b in ends)
