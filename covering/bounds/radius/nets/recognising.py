"""Find the convex polygon or the disk that a region is, however it is given.

A region that is all but such a polygon, as any is on a map, gets one that is a little smaller.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
import shapely
from scipy.spatial import ConvexHull, QhullError

from covering.arrays import Floats
from covering.bounds.radius.nets.figures import Disk, Figure, Polygon
from covering.bounds.radius.question import Question
from covering.budget import Budget
from covering.kernels.geometry.plane import ENDING, SHARP
from covering.proof import checker
from covering.proof.chart import power_of_ten_below, rounded
from covering.proof.polytope import homogeneous
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.frame import Frame
from covering.regions.piece import Point
from covering.regions.region import projection_of
from covering.search.radius.plane import Plane

STRAIGHT, NEARLY_STRAIGHT = 1e-12, 1e-3
"""In unit coordinates, a corner that stands out less is left out. The second is for a map, and for
an outline with too many corners."""
FEW_SIDES = 16
"""An outline that keeps more sides than this even then is a curve, and is left to the trees."""
SHRINKINGS = (0, 1e-12, 1e-10, 1e-8, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 2e-3, 5e-3, 1e-2)
"""The shares by which a hull is shrunk in turn, until it lies in the region."""
MOST_CUTS = 150
"""Of a polygon that lies in a union, and in none of its pieces."""
MOST_VERTICES = 20_000
"""Of an outline. The exact test of more would take seconds."""
SIMPLE_DENOMINATOR, FOUND_TO = 10**5, 1e-11
"""A corner that is found in floats is taken for such a fraction, if it is this near to one."""
ROOT_DIGITS = 20
"""Of a disk's radius that is no fraction."""


def figure_of(question: Question, budget: Budget) -> Figure | None:
    if question.region.dimension != 2 or question.left_out or not question.is_solid:
        return None
    rings = [ring for piece in question.extent.original for ring in piece.rings]
    if rings:
        return _polygon(question, budget) if sum(map(len, rings)) <= MOST_VERTICES else None
    return _disk(question) or _polygon(question, budget)


def _disk(question: Question) -> Disk | None:
    extent = question.extent
    points = np.vstack(extent.landmarks)
    for index, piece in enumerate(question.checked_pieces):
        for frame in filter(None, map(_circle, piece.g)):
            offsets = points - extent.frame.exact_to_unit([frame.origin])
            reach = np.linalg.norm(offsets, axis=1).max() * float(extent.frame.scale / frame.scale)
            if reach < 1 + SHRINKINGS[-1] and checker.holds_disk(piece, frame.origin, frame.scale):
                return Disk(frame, index)
    return None


def _circle(g: dict[Any, Any]) -> Frame | None:
    """If g >= 0 is a disk, its centre and its radius, which is rounded down unless it is exact."""
    curvature = Fraction(-g.get((0, 0), 0))
    if curvature <= 0 or g.get((1, 1)) != -curvature or g.keys() - {(), (0,), (1,), (0, 0), (1, 1)}:
        return None
    x, y = (g.get((axis,), 0) / (2 * curvature) for axis in range(2))
    square = g.get((), 0) / curvature + x * x + y * y
    if square <= 0:
        return None
    below = square.denominator * 10**ROOT_DIGITS
    return Frame((x, y), Fraction(math.isqrt(int(square * below**2)), below))


def _polygon(question: Question, budget: Budget) -> Polygon | None:
    extent, projection = question.extent, projection_of(question.region)
    corners = _hull(extent, [*_vertices(question)], on_a_map=projection is not None)
    if not (corners and _is_nearly(extent, extent.frame.exact_to_unit(corners))):
        return None
    for share in SHRINKINGS:
        shrunk = _shrunk(corners, share, extent.frame.scale)
        if budget.spent:
            break
        if projection and not projection.holds_polygon(np.array(shrunk, dtype=float)):
            continue
        with suppress(checker.InvalidProof):  # Rounding has made a corner flat.
            cell = _cell(shrunk)
            if (inside := _inside(cell, question.checked_pieces, budget)) is not None:
                return Polygon(shrunk, inside)
    return None


def _vertices(question: Question) -> Iterator[Point]:
    """Among them are all corners of the region. They are exact where they can be."""
    extent, frame, has_others = question.extent, question.extent.frame, False
    for index, piece in enumerate(extent.original):
        if not piece.signs:
            yield from (vertex for ring in piece.rings for vertex in ring)
        elif piece.rings or any(sign.polynomial.degree > 1 for sign in piece.signs):
            has_others = True
        elif not piece.equalities:
            yield from _linear_vertices(question.checked_pieces[index], frame)
    if has_others:
        arcs = Plane.of(extent).arcs
        arcs = arcs[arcs[:, ENDING] == SHARP]
        ends = arcs[:, 0:2] + arcs[:, 2:4] + arcs[:, 4:6]
        for end in ends[_seem_inside(extent, ends)].tolist():
            yield tuple(_simple(x, frame) for x in frame.exact_from_unit(end))


def _simple(value: Fraction, frame: Frame) -> Fraction:
    simple = value.limit_denominator(SIMPLE_DENOMINATOR)
    return simple if abs(simple - value) < FOUND_TO * frame.scale else value


def _linear_vertices(piece: checker.Piece, frame: Frame) -> list[Point]:
    (x, y), reach = frame.origin, 4 * frame.scale
    box = [(x + a * reach, y + b * reach) for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    cell = _cell(box)
    for line in _lines(piece):
        if 1 not in (signs := cell.signs(line)):
            return []
        if -1 in signs:
            cell = cell.halves(line)[0]
    return [(Fraction(x, w), Fraction(y, w)) for (x, y, w), _ in cell.vertices]


def _cell(corners: Iterable[Point]) -> checker.Cell:
    return checker.Cell.of([(x, y, w) for w, x, y in (homogeneous([1, *c]) for c in corners)])


def _lines(piece: checker.Piece) -> Iterator[list[int]]:
    """Those of its linear inequalities, and of its outline's edges."""
    for g in piece.g:
        if g and max(map(len, g)) == 1:
            yield list(homogeneous([g.get(monomial, 0) for monomial in ((0,), (1,), ())]))
    for ring in piece.rings:
        yield from (list(checker.line_through(a, b)) for a, b in zip(ring, [*ring[1:], ring[0]]))


def _hull(extent: Extent, vertices: list[Point], on_a_map: bool) -> list[Point]:
    """The corners of their convex hull, anticlockwise. Empty if it has too many, or no area."""
    try:
        points = extent.frame.exact_to_unit(vertices) if vertices else np.zeros((1, 2))
        order = ConvexHull(points).vertices
    except QhullError:
        return []
    # The ends of a line stay when it is simplified, so they had better be a true corner.
    order = np.roll(order, -np.linalg.norm(points[order] - points[order].mean(0), axis=1).argmax())
    border = shapely.LineString(points[[*order, order[0]]])
    exact = {tuple(points[k]): vertices[k] for k in order}
    choices = [(STRAIGHT, checker.MAX_SIDES), (NEARLY_STRAIGHT, FEW_SIDES)]
    for tolerance, most in choices[1:] if on_a_map else choices:
        kept = shapely.get_coordinates(border.simplify(tolerance, preserve_topology=False))[:-1]
        if 3 <= len(kept) <= most:
            corners = [exact[tuple(point)] for point in kept]
            first = corners.index(min(corners))
            return corners[first:] + corners[:first]
    return []


def _is_nearly(extent: Extent, corners: Floats) -> bool:
    """By floats: whether the region is between the polygon shrunk and grown by the most allowed."""
    middle, most = corners.mean(axis=0), SHRINKINGS[-1]
    grown = shapely.Polygon(corners).buffer(most)
    if not shapely.contains_xy(grown, extent.points).all():
        return False
    shares = np.linspace(0, 1, 20)[:, None, None]
    border = corners + shares * (np.roll(corners, -1, axis=0) - corners)
    probes = middle + (1 - most) * shares * (border.reshape(-1, 2) - middle)
    return bool(_seem_inside(extent, probes.reshape(-1, 2)).all())


def _seem_inside(extent: Extent, points: Floats) -> np.ndarray:
    locator, found = extent.locator, np.zeros(len(points), bool)
    for index in range(len(extent.original)):
        is_near = locator.satisfies(points, index, FOUND_TO)
        if locator.rings[index]:
            is_near &= shapely.dwithin(locator.outline(index), shapely.points(points), FOUND_TO)
        found |= is_near
    return found


def _shrunk(corners: list[Point], share: float, scale: Fraction) -> tuple[Point, ...]:
    """Towards their mean, and rounded to decimals."""
    if not share:
        return tuple(corners)
    unit = power_of_ten_below(share * float(scale)) / 1000
    middle, part = (
        [sum(axis, Fraction(0)) / len(corners) for axis in zip(*corners)],
        Fraction(repr(share)),
    )
    moved = ([x + part * (at - x) for x, at in zip(corner, middle)] for corner in corners)
    return tuple(tuple(rounded(x, unit) for x in corner) for corner in moved)


def _inside(polygon: checker.Cell, pieces: list[checker.Piece], budget: Budget) -> Any:
    """The checker's tree, or None."""
    cuts = itertools.count()

    def tree(cell: checker.Cell) -> Any:
        for index, piece in enumerate(pieces):
            if cell.lies_in(piece):
                return index
        if len(pieces) == 1 or next(cuts) >= MOST_CUTS or budget.spent:
            return None
        lines = (line for piece in pieces for line in _lines(piece) if len(cell.signs(line)) == 2)
        if (line := next(lines, None)) is None:
            return None
        first, second = cell.halves(line)
        if (above := tree(first)) is None or (below := tree(second)) is None:
            return None
        return [line, above, below]

    return tree(polygon)
