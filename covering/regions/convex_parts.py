"""Outlines cut into convex parts, so that inequalities alone describe them."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from covering.algebra.heeding import heedful, heeding_in_thread
from covering.algebra.polynomial import Polynomial
from covering.regions.piece import Piece, Ring

_MANY_VERTICES = 5000
"""Fewer are triangulated in a moment; 200,000 take about 7 s."""


def basic_pieces(pieces: Sequence[Piece]) -> tuple[Piece, ...]:
    """The same union without outlines: each becomes convex parts, bounded by half-planes."""
    basic: list[Piece] = []
    for piece in pieces:
        parts = map(_half_planes, heedful(_convex_parts(piece.rings))) if piece.rings else [()]
        basic.extend(Piece(piece.inequalities + sides, piece.equalities) for sides in parts)
    return tuple(basic)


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
