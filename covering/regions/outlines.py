"""Polygons with holes and several parts: between shapely's geometry and exact rings."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from covering.algebra.polynomial import exact
from covering.arrays import Floats
from covering.budget import heed_budget
from covering.errors import InputError
from covering.regions.crowding import is_crowded, require_uncrowded
from covering.regions.piece import Point, Ring

MAX_VERTICES = 200_000
MAX_COORDINATE = 1e15

Geometry = Any
"""A shapely geometry."""


def polygons_in(geometry: Geometry) -> Iterator[Geometry]:
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from polygons_in(part)
    elif geometry.geom_type == "Polygon" and not geometry.is_empty:
        yield geometry


def ring_arrays(polygon: Geometry) -> list[Floats]:
    """The closed rings of a polygon, with the shell first."""
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]


def require_few_vertices(count: int) -> None:
    if count > MAX_VERTICES:
        raise InputError(
            f"the outline has {count:,} vertices, more than the limit of {MAX_VERTICES:,}: "
            "simplify it"
        )


def polygon_of(rings: Sequence[Any]) -> Geometry:
    """The polygon with this shell and these holes, open or closed, with any third coordinate.

    It may be invalid, and a ring may have collapsed to a line or a point.
    """
    try:
        loops = [np.array([p[:2] for p in ring], dtype=float) for ring in rings if len(ring)]
        if not len(rings[0]) or any(ring.shape[1:] != (2,) for ring in loops):
            raise ValueError
    except (TypeError, ValueError, KeyError, IndexError, OverflowError):
        raise InputError("an outline is a list of rings, and a ring a list of [x, y]") from None
    require_few_vertices(sum(map(len, loops)))
    if not all((np.abs(ring) <= MAX_COORDINATE).all() for ring in loops):
        raise InputError(f"coordinates must be finite and at most {MAX_COORDINATE:g} in size")
    shell, *holes = (ring if len(ring) > 3 else np.resize(ring, (4, 2)) for ring in loops)
    return shapely.Polygon(shell, holes)


def merged(parts: Sequence[Geometry]) -> Geometry:
    """The union of valid polygons, the same whatever their order, direction and first vertex."""
    require_few_vertices(int(shapely.get_num_coordinates(parts).sum()))
    return shapely.normalize(shapely.remove_repeated_points(_united(parts)))


def _united(parts: Sequence[Geometry]) -> Geometry:
    """A heap of parts is united by halves, in which most of its crossings vanish."""
    if len(parts) > 2 and is_crowded(parts):
        middle = len(parts) // 2
        parts = [*polygons_in(_united(parts[:middle])), *polygons_in(_united(parts[middle:]))]
    require_uncrowded(parts)
    whole = shapely.MultiPolygon(parts)
    return whole if whole.is_valid else shapely.union_all(parts)


def nested(filled: Sequence[Geometry]) -> list[Geometry]:
    """The polygons that rings bound, each given as its area. A ring inside another is a hole."""
    if len(filled) == 1:
        return list(filled)
    filled = list(dict.fromkeys(shapely.normalize(filled)))
    areas = [p if p.is_valid else shapely.make_valid(p, method="structure") for p in filled]
    inner, outer = shapely.STRtree(areas).query(areas, predicate="within")
    depth = np.bincount(inner, minlength=len(filled))  # Each ring lies within itself.
    holes: dict[int, list[Geometry]] = {int(i): [] for i in np.flatnonzero(depth % 2)}
    for hole, shell in zip(inner, outer):
        if shell in holes and depth[hole] == depth[shell] + 1:
            holes[shell].append(filled[hole].exterior)
    return [shapely.Polygon(filled[shell].exterior, inside) for shell, inside in holes.items()]


def rings_of(geometry: Geometry) -> tuple[Ring, ...]:
    """Exact open rings, shells anticlockwise. Parts without area are left out."""
    polygons = shapely.orient_polygons(list(polygons_in(shapely.normalize(geometry))))
    rings = (ring for polygon in polygons for ring in ring_arrays(polygon))
    return tuple(tuple(map(_exact_vertex, ring[:-1].tolist())) for ring in rings)


def _exact_vertex(vertex: list[float]) -> Point:
    heed_budget()
    return exact(vertex[0]), exact(vertex[1])


def geometry_of(rings: Sequence[Ring]) -> Geometry:
    """The inverse of `rings_of`."""
    return shapely.MultiPolygon(nested([polygon_of([ring]) for ring in rings]))
