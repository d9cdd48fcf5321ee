"""The polynomials that stand for a region in a certificate."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from covering.algebra.heeding import heedful, heeding_in_thread
from covering.algebra.polynomial import Polynomial
from covering.regions.piece import Piece, Ring

_ROOM = 1.05
"""The bounding ball's squared radius is this much larger, as the region's is only computed."""
_DIRECTIONS = 2000
_DEFINITE = 0.02
"""A form counts as definite when its least size on the sphere is this share of its greatest."""
_MANY_VERTICES = 5000
"""Fewer are triangulated in a moment; 200,000 take about 7 s."""


def basic_pieces(pieces: Sequence[Piece]) -> tuple[Piece, ...]:
    """The same union without outlines: each becomes convex parts, bounded by half-planes."""
    basic: list[Piece] = []
    for piece in pieces:
        parts = map(_half_planes, heedful(_convex_parts(piece.rings))) if piece.rings else [()]
        basic.extend(Piece(piece.inequalities + sides, piece.equalities) for sides in parts)
    return tuple(basic)


def opposed_products(piece: Piece) -> tuple[Polynomial, ...]:
    """Each linear inequality times the one that faces it most directly.

    Linear generators stop one short of an even total degree, where these products are negative.
    """
    linear = [g for g in piece.inequalities if g.degree == 1]
    if not linear:
        return ()
    axes = range(linear[0].dimension)
    normals = np.array([[float(g.derivative(i).constant_term) for i in axes] for g in linear])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    cosines = normals @ normals.T
    pairs = {
        (min(first, second), max(first, second))
        for first, row in enumerate(cosines)
        for second in np.flatnonzero((row < row.min() + 1e-9) & (row < 0)).tolist()
    }
    return tuple((linear[first] * linear[second]).normalized() for first, second in sorted(pairs))


def is_archimedean(piece: Piece, dimension: int) -> bool:
    """Whether the leading forms of some even degree add up to a negative definite one.

    That makes the quadratic module archimedean. A wrong answer costs only a redundant generator
    or a higher degree, so sampled directions decide.
    """
    directions = np.random.default_rng(0).standard_normal((_DIRECTIONS, dimension))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    directions = np.vstack([directions, np.eye(dimension)])

    def is_negative(polynomials: Sequence[Polynomial]) -> bool:
        total = Polynomial.sum(dimension, polynomials)
        if total.degree % 2:
            return False
        top = {m: value for m, value in total.coefficients.items() if len(m) == total.degree}
        values = Polynomial.of(dimension, top).values(directions)
        return bool(values.max() < _DEFINITE * values.min() < 0)

    alone = [*piece.inequalities, *piece.equalities, *(-h for h in piece.equalities)]
    degrees = {g.degree for g in piece.inequalities}
    together = [[g for g in piece.inequalities if g.degree == degree] for degree in degrees]
    return any(map(is_negative, [*([g] for g in alone), *together]))


def bounding_ball(dimension: int, radius: float) -> Polynomial:
    """M − |x|², for a multiple M of 1/16."""
    bound = Fraction(math.floor(16 * _ROOM * radius**2) + 1, 16)
    squares = Polynomial.sum(dimension, (x * x for x in Polynomial.variables(dimension)))
    return (bound - squares).normalized()


def _half_planes(ring: Ring) -> tuple[Polynomial, ...]:
    """The sides of a convex anticlockwise ring."""
    x, y = Polynomial.variables(2)
    sides = (
        ((y - a[1]) * (b[0] - a[0]) - (x - a[0]) * (b[1] - a[1])).normalized()
        for a, b in heedful(zip(ring, ring[1:] + ring[:1]))
    )
    return tuple(dict.fromkeys(sides))


def bends(ring: Ring) -> Iterator[Fraction]:
    """At each vertex: positive where the ring turns left, and 0 where it goes straight on."""
    for a, b, c in heedful(zip(ring, ring[1:] + ring[:1], ring[2:] + ring[:2])):
        yield (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])


def _is_convex(ring: Ring) -> bool:
    return all(bend >= 0 for bend in bends(ring))


def triangulated(area: Any) -> Any:
    """Anticlockwise triangles between the vertices of a shapely geometry."""
    import shapely

    mesh = partial(shapely.constrained_delaunay_triangles, area)
    is_long = shapely.get_num_coordinates(area) > _MANY_VERTICES
    return shapely.orient_polygons(heeding_in_thread(mesh) if is_long else mesh())


def _convex_parts(rings: tuple[Ring, ...]) -> list[Ring]:
    """Triangles, merged across their shared edges while they stay convex."""
    if all(map(_is_convex, rings)):
        return list(rings)
    import shapely

    vertices = {tuple(map(float, point)): point for ring in rings for point in ring}
    area = shapely.build_area(shapely.MultiLineString([[*ring, ring[0]] for ring in rings]))
    triangles = triangulated(area).geoms
    parts = [tuple(vertices[point] for point in t.exterior.coords[:3]) for t in heedful(triangles)]
    # Each directed edge maps to its part, written so that the part starts with that edge.
    part_of = {turned[:2]: turned for part in heedful(parts) for turned in _turns(part)}
    for a, b in heedful(list(part_of)):
        if (a, b) in part_of and (b, a) in part_of:
            merged = part_of[a, b][1:] + part_of[b, a][1:]
            if _is_convex(merged):
                del part_of[a, b], part_of[b, a]
                part_of.update((turned[:2], turned) for turned in _turns(merged))
    return sorted({min(_turns(part)) for part in heedful(part_of.values())})


def _turns(ring: Ring) -> list[Ring]:
    return [ring[start:] + ring[:start] for start in range(len(ring))]
